// Picks a beam's best children, by one block. Radix selection finds the highest rank to keep, a
// byte at a time; then each warp lists the children of its stretch of the ranks, in order.

struct Selection {
    unsigned bins[BINS];
    unsigned highest, quota, survivors;  // `quota` children of exactly the `highest` rank are kept
    unsigned lower[WARP], equal[WARP];   // in each warp's stretch
};

__device__ inline void narrow(const unsigned* ranks, Index count, unsigned width, int shift,
                              Selection& found) {
    for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) found.bins[bin] = 0;
    __syncthreads();
    // Most ranks share their high bytes, so a thread counts a run of them before it adds that.
    unsigned bin = 0, run = 0, prefix = shift < 24 ? found.highest : 0;
    for (Index child = threadIdx.x; child < count; child += blockDim.x) {
        unsigned rank = ranks[child];
        if (rank == PRUNED || rank >> shift >> 8 != prefix) continue;
        if ((rank >> shift) % BINS != bin && run) atomicAdd(&found.bins[bin], run), run = 0;
        bin = (rank >> shift) % BINS, run++;
    }
    if (run) atomicAdd(&found.bins[bin], run);
    __syncthreads();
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

// Fills `chosen`, and returns the number of all survivors. Shared memory: a Selection.
__device__ inline unsigned shortlist_children(const Turn& turn, const Level& level) {
    Selection& found = *reinterpret_cast<Selection*>(shared_memory);
    Index count = turn.count * level.unplaced;
#pragma unroll 1
    for (int shift = 24; shift >= 0; shift -= 8) narrow(turn.ranks, count, level.width, shift, found);

    Index stretch = (count + blockDim.x - 1) / blockDim.x * WARP, start = warp_number() * stretch;
    Index stop = smaller(start + stretch, count);
    unsigned highest = found.highest, quota = found.quota, survivors = found.survivors;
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
    unsigned lower = 0, equal = 0;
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
    __syncthreads();
    return survivors;
}
