// Picks a beam's best children, with ties by index.
//
// Each COUNT makes a histogram of the ranks in a range, and narrows the range to the bin that holds
// the last child to keep. Once that bin has only a few, MARK keeps all children below it, and one
// block decides on those few. In both, a warp takes a tile of children at a time.

constexpr int WORDS_IN_TILE = TILE / WARP;

// Calls `visit(word, child, rank)` for this lane's children in a tile.
template <class Visit>
__device__ void each_rank(const Turn& turn, unsigned tile, Visit visit) {
    unsigned first = tile * TILE + lane_number(), tied = unsigned(turn.tied), ranks[WORDS_IN_TILE];
    const unsigned* own = turn.ranks + first;
#pragma unroll
    for (int word = 0; word < WORDS_IN_TILE; word++) ranks[word] = own[word * WARP];
    if (tied != PRUNED) {
#pragma unroll
        for (int word = 0; word < WORDS_IN_TILE; word++) {
            unsigned rank = ranks[word];
            ranks[word] = rank < tied ? 0 : rank > tied ? PRUNED : 1 + first + word * WARP;
        }
    }
#pragma unroll
    for (int word = 0; word < WORDS_IN_TILE; word++) visit(word, first + word * WARP, ranks[word]);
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
    *turn.survivors++ = int(survivors), turn.children = children, turn.tied = PRUNED;
    if (survivors > width) {
        turn.low = lowest, turn.span = highest - lowest, turn.quota = width, turn.stage = COUNT;
    } else {
        turn.low = highest + 1, turn.span = turn.quota = 0, turn.stage = survivors ? MARK : OVER;
    }
}

// A bin holds two to the power of this many ranks.
__device__ inline int bin_bits(unsigned span) { return 32 - __clz(int(span / BINS)); }

__device__ inline void count_ranks(const Turn& turn, Team team, unsigned stop, Tally& tally) {
    unsigned *bins = shared_rest<unsigned>(), low = unsigned(turn.low), span = unsigned(turn.span);
    int bits = bin_bits(span);
#pragma unroll 1
    for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) bins[bin] = 0;
    __syncthreads();
#pragma unroll 1
    for (unsigned tile = unsigned(turn.done) + team.warp(); tile < stop; tile += team.warps()) {
        each_rank(turn, tile, [&](int, unsigned, unsigned rank) {
            if (rank - low <= span) atomicAdd(&bins[(rank - low) >> bits], 1u);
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
            Index size = Index(1) << bin_bits(unsigned(turn.span));
            turn.low += bin * size, turn.span = smaller(size - 1, turn.span - bin * size);
            turn.quota = quota - before, turn.stage = inside > MOST_UNDECIDED ? COUNT : MARK;
            if (turn.stage == COUNT && !turn.span) {
                turn.tied = turn.low, turn.low = 1, turn.span = turn.children - 1;
            }
        }
        before += inside, tally.bins[bin] = 0;
    }
}

// Leaves each tile's own count of marks in `marked_before`.
__device__ inline void mark_children(const Turn& turn, Team team, unsigned stop, Tally& tally) {
    unsigned low = unsigned(turn.low), span = unsigned(turn.span);
#pragma unroll 1
    for (unsigned tile = unsigned(turn.done) + team.warp(); tile < stop; tile += team.warps()) {
        unsigned own = 0;
        each_rank(turn, tile, [&](int word, unsigned child, unsigned rank) {
            unsigned marks = __ballot_sync(ALL_LANES, rank < low);
            if (lane_number() == word) own = marks;
            if (rank - low > span) return;
            tally.undecided[atomicAdd(&tally.undecided_count, 1u)] = ranked(rank, child);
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
        Key key = tally.undecided[at];
        unsigned lower = 0;
#pragma unroll 1
        for (unsigned other = lane_number(); other < undecided; other += WARP) {
            lower += tally.undecided[other] < key;
        }
        if (warp_sum(lower) >= unsigned(turn.quota) || lane_number()) continue;
        unsigned child = unsigned(index_of(key));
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
