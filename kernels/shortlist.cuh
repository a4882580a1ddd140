// Picks a beam's best children, by one block. Radix selection finds the highest rank to keep, a
// byte at a time; then each warp lists the children of its stretch of the ranks, in order.
// Those are five passes over the ranks. Each is cut into slices, and a launch may end after any.

struct Selection {
    unsigned bins[BINS];
    unsigned highest, quota, survivors;   // `quota` children of exactly the `highest` rank are kept
    unsigned lower_listed, equal_listed;  // in the slices so far
    unsigned lower[WARP], equal[WARP];    // in each warp's stretch
};
static_assert(sizeof(Selection) == 4 * SELECTION_WORDS, "the host reserves this much");

__device__ inline void count_bins(const unsigned* ranks, Index start, Index stop, int shift,
                                  Selection& found) {
    // Most ranks share their high bytes, so a thread counts a run of them before it adds that.
    unsigned bin = 0, run = 0, prefix = shift < 24 ? found.highest : 0;
    for (Index child = start + threadIdx.x; child < stop; child += blockDim.x) {
        unsigned rank = ranks[child];
        if (rank == PRUNED || rank >> shift >> 8 != prefix) continue;
        if ((rank >> shift) % BINS != bin && run) atomicAdd(&found.bins[bin], run), run = 0;
        bin = (rank >> shift) % BINS, run++;
    }
    if (run) atomicAdd(&found.bins[bin], run);
    __syncthreads();
}

__device__ inline void narrow(unsigned width, int shift, Selection& found) {
    if (warp_number() == 0) {
        // Each lane takes BINS / WARP bins, and the one that holds the quota's last child goes on.
        const unsigned* own = found.bins + lane_number() * (BINS / WARP);
        unsigned sum = 0;
        for (int at = 0; at < BINS / WARP; at++) sum += own[at];
        unsigned through = sum;
        for (int apart = 1; apart < WARP; apart *= 2) {
            unsigned earlier = __shfl_up_sync(ALL_LANES, through, apart);
            if (lane_number() >= apart) through += earlier;
        }
        unsigned all = __shfl_sync(ALL_LANES, through, WARP - 1);
        unsigned quota = shift < 24 ? found.quota : smaller(width, all);
        unsigned prefix = shift < 24 ? found.highest : 0;
        bool holds = Votes(through >= quota).below == 0 && through >= quota;
        __syncwarp();
        if (holds) {
            for (quota -= through - sum; *own < quota; own++) quota -= *own;
            found.highest = prefix << 8 | unsigned(own - found.bins), found.quota = quota;
            if (shift == 24) found.survivors = all;
        }
    }
    __syncthreads();
}

__device__ inline void list_chosen(const Turn& turn, Index first, Index last, Selection& found) {
    Index stretch = (last - first + blockDim.x - 1) / blockDim.x * WARP;
    Index start = first + warp_number() * stretch, stop = smaller(start + stretch, last);
    unsigned highest = found.highest, quota = found.quota;
    unsigned lower = found.lower_listed, equal = found.equal_listed;
    Key tally = 0;
    for (Index child = start + lane_number(); child < stop; child += WARP) {
        tally += ranked(turn.ranks[child] < highest, turn.ranks[child] == highest);
    }
    tally = warp_sum(tally);
    if (!lane_number()) {
        found.lower[warp_number()] = value_of(tally);
        found.equal[warp_number()] = unsigned(index_of(tally));
    }
    __syncthreads();
    for (int warp = 0; warp < warp_number(); warp++) {
        lower += found.lower[warp], equal += found.equal[warp];
    }
    for (Index child = start + lane_number(); child - lane_number() < stop; child += WARP) {
        unsigned rank = child < stop ? turn.ranks[child] : PRUNED;
        Votes lowers(rank < highest), equals(rank == highest);
        unsigned ties = equal + equals.below;
        if (rank < highest || (rank == highest && ties < quota)) {
            turn.chosen[lower + lowers.below + smaller(ties, quota)] = unsigned(child);
        }
        lower += lowers.all, equal += equals.all;
    }
    if (threadIdx.x == blockDim.x - 1) found.lower_listed = lower, found.equal_listed = equal;
    __syncthreads();
}

// Takes these of the PASSES x `slices` steps. After the last, `chosen` is filled.
__device__ inline void shortlist_children(const Turn& turn, const Level& level, Selection& found,
                                          int slices, int first_step, int last_step) {
    Index count = turn.count * level.unplaced;
#pragma unroll 1
    for (int step = first_step; step < last_step; step++) {
        int slice = step % slices, shift = 24 - 8 * (step / slices);
        Index start = count * slice / slices, stop = count * (slice + 1) / slices;
        if (!slice) {
            for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) found.bins[bin] = 0;
            if (threadIdx.x == 0) found.lower_listed = found.equal_listed = 0;
            __syncthreads();
        }
        if (shift < 0) {
            list_chosen(turn, start, stop, found);
            continue;
        }
        count_bins(turn.ranks, start, stop, shift, found);
        if (slice == slices - 1) narrow(level.width, shift, found);
    }
}
