// Picks a beam's best children. A child's key is its rank and then its index, so no two tie.
//
// Each COUNT makes a histogram of the keys in a range, and narrows the range to the bin that holds
// the last child to keep. Once that bin has only a few, MARK keeps all keys below it, and one
// block decides on those few. In both, a warp takes a tile of children at a time.

constexpr int WORDS_IN_TILE = TILE / WARP;

// Calls `visit(word, offset)` for this lane's children in a tile, with each key less `turn.low`.
template <class Visit>
__device__ void each_key(const Turn& turn, unsigned tile, Visit visit) {
    unsigned children = unsigned(turn.children), first = tile * TILE + lane_number();
    unsigned ranks[WORDS_IN_TILE];
    const unsigned* own = turn.ranks + first;
#pragma unroll
    for (int word = 0; word < WORDS_IN_TILE; word++) ranks[word] = own[word * WARP];
    Key base = first - turn.low;
#pragma unroll
    for (int word = 0; word < WORDS_IN_TILE; word++, base += WARP) {
        visit(word, Key(ranks[word]) * children + base);
    }
}

// By one block, once all children have ranks. It fills up the last tile.
__device__ inline void open_range(Turn& turn, Tally& tally) {
    unsigned children = unsigned(turn.count) * turn.level->unplaced, width = turn.level->width;
#pragma unroll 1
    for (unsigned spare = threadIdx.x; spare < -children % TILE; spare += blockDim.x) {
        turn.ranks[children + spare] = PRUNED;
    }
    if (threadIdx.x) return;
    unsigned survivors = tally.survivors, lowest = ~tally.lowest_inverted, highest = tally.highest;
    tally.survivors = tally.lowest_inverted = tally.highest = 0;
    *turn.survivors++ = int(survivors), turn.children = children;
    if (survivors > width) {
        turn.low = Key(lowest) * children, turn.span = Key(highest - lowest + 1) * children - 1;
        turn.quota = width, turn.stage = COUNT;
    } else {
        turn.low = Key(PRUNED) * children, turn.span = 0;
        turn.quota = 0, turn.stage = survivors ? MARK : OVER;
    }
}

// A bin holds two to the power of this many keys.
__device__ inline int bin_bits(Key span) { return 64 - __clzll(Index(span / BINS)); }

__device__ inline void count_ranks(const Turn& turn, Team team, unsigned stop, Tally& tally) {
    unsigned* bins = shared_rest<unsigned>();
    Key span = turn.span;
    int bits = bin_bits(span);
#pragma unroll 1
    for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) bins[bin] = 0;
    __syncthreads();
#pragma unroll 1
    for (unsigned tile = unsigned(turn.done) + team.warp(); tile < stop; tile += team.warps()) {
        each_key(turn, tile, [&](int, Key offset) {
            if (offset <= span) atomicAdd(&bins[offset >> bits], 1u);
        });
    }
    __syncthreads();
#pragma unroll 1
    for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) {
        if (bins[bin]) atomicAdd(&tally.bins[bin], bins[bin]);
    }
}

// By one block.
__device__ inline void narrow_range(Turn& turn, Tally& tally) {
    Stretch own(BINS);
    unsigned quota = unsigned(turn.quota), before = own.sum_before(tally.bins, shared().sums);
#pragma unroll 1
    for (unsigned bin = own.start; bin < own.stop; bin++) {
        unsigned inside = tally.bins[bin];
        if (before < quota && quota <= before + inside) {
            Key size = Key(1) << bin_bits(turn.span);
            turn.low += bin * size, turn.span = smaller(size - 1, turn.span - bin * size);
            turn.quota = quota - before, turn.stage = inside > MOST_UNDECIDED ? COUNT : MARK;
        }
        before += inside, tally.bins[bin] = 0;
    }
}

// Leaves each tile's own count of marks in `marked_before`.
__device__ inline void mark_children(const Turn& turn, Team team, unsigned stop, Tally& tally) {
    Key span = turn.span;
#pragma unroll 1
    for (unsigned tile = unsigned(turn.done) + team.warp(); tile < stop; tile += team.warps()) {
        unsigned own = 0;
        each_key(turn, tile, [&](int word, Key offset) {
            unsigned marks = __ballot_sync(ALL_LANES, Index(offset) < 0);
            if (lane_number() == word) own = marks;
            if (offset <= span) tally.undecided[atomicAdd(&tally.undecided_count, 1u)] = offset;
        });
        unsigned marked = warp_sum(unsigned(__popc(own)));
        if (lane_number() < WORDS_IN_TILE) turn.marks[tile * WORDS_IN_TILE + lane_number()] = own;
        if (lane_number() == 0) turn.marked_before[tile] = marked;
    }
}

// By one block: marks the quota of the undecided, and adds up the tiles' counts.
__device__ inline void settle_marks(const Turn& turn, Tally& tally) {
    unsigned undecided = tally.undecided_count, *counts = turn.marked_before;
#pragma unroll 1
    for (unsigned at = warp_number(); at < undecided; at += warps_in_block()) {
        Key offset = tally.undecided[at];
        unsigned lower = 0;
#pragma unroll 1
        for (unsigned other = lane_number(); other < undecided; other += WARP) {
            lower += tally.undecided[other] < offset;
        }
        if (warp_sum(lower) >= unsigned(turn.quota) || lane_number()) continue;
        unsigned child = unsigned((turn.low + offset) % turn.children);
        atomicOr(&turn.marks[child / WARP], 1u << child % WARP);
        atomicAdd(&counts[child / TILE], 1u);
    }
    __syncthreads();
    if (threadIdx.x == 0) tally.undecided_count = 0;
    Stretch own(turn.tiles());
    unsigned before = own.sum_before(counts, shared().sums);
#pragma unroll 1
    for (unsigned tile = own.start; tile < own.stop; tile++) {
        unsigned inside = counts[tile];
        counts[tile] = before, before += inside;
    }
}

// The index of the child that becomes `node`, by the whole warp: its tile, its word, and its bit.
__device__ inline unsigned marked_child(const Turn& turn, unsigned node) {
    const unsigned* before = turn.marked_before;
    unsigned tiles = turn.tiles(), lane = lane_number(), tile = 0;
#pragma unroll 1
    for (unsigned step = 1u << (31 - __clz(int(tiles))) / 5 * 5; step; step /= WARP) {
        unsigned at = tile + lane * step;
        tile += (lanes_with(at < tiles && before[at] <= node) - 1) * step;
    }
    unsigned marks = lane < WORDS_IN_TILE ? turn.marks[tile * WORDS_IN_TILE + lane] : 0;
    unsigned through = before[tile] + sum_through_lane(unsigned(__popc(marks)));
    int word = lanes_with(through <= node);
    marks = __shfl_sync(ALL_LANES, marks, word), through = __shfl_sync(ALL_LANES, through, word);
    return tile * TILE + word * WARP + lanes_with(through - __popc(marks >> lane >> 1) <= node);
}
