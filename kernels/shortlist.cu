// Picks a beam's best children by radix selection: `count_ranks` and `narrow` find the highest
// rank to keep, a byte at a time; `tally`, `accumulate` and `shortlist` list the children in order.
//
// ranks: nodes x unplaced
// bar:   (that rank, so far; how many children of exactly that rank to keep; all survivors)

constexpr unsigned PRUNED = 0xffffffff;
constexpr int BINS = 256;
enum { RANK, QUOTA, SURVIVORS };

// One block for each `stretch` ranks. Shared memory: BINS words.
extern "C" __global__ void count_ranks(Index first, Index last, const unsigned* ranks, Index count,
                                       Index stretch, int shift, const unsigned* bar,
                                       unsigned* histogram) {
    unsigned* bins = reinterpret_cast<unsigned*>(shared_memory);
    for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) bins[bin] = 0;
    __syncthreads();
    Index start = (first + blockIdx.x) * stretch, stop = smaller(start + stretch, count);
    for (Index child = start + threadIdx.x; child < stop; child += blockDim.x) {
        unsigned rank = ranks[child];
        if (rank != PRUNED && (shift == 24 || rank >> shift >> 8 == bar[RANK])) {
            atomicAdd(&bins[(rank >> shift) % BINS], 1u);
        }
    }
    __syncthreads();
    for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) {
        if (bins[bin]) atomicAdd(&histogram[bin], bins[bin]);
    }
}

// One block. Leaves the histogram empty. Shared memory: BINS words.
extern "C" __global__ void narrow(Index first, Index last, int shift, unsigned width, unsigned* bar,
                                  unsigned* histogram) {
    unsigned* bins = reinterpret_cast<unsigned*>(shared_memory);
    for (int bin = threadIdx.x; bin < BINS; bin += blockDim.x) {
        bins[bin] = histogram[bin];
        histogram[bin] = 0;
    }
    __syncthreads();
    if (threadIdx.x) return;
    if (shift == 24) {
        unsigned survivors = 0;
        for (int bin = 0; bin < BINS; bin++) survivors += bins[bin];
        bar[RANK] = 0, bar[QUOTA] = smaller(width, survivors), bar[SURVIVORS] = survivors;
    }
    unsigned bin = 0, quota = bar[QUOTA];
    while (bins[bin] < quota) quota -= bins[bin++];
    bar[RANK] = bar[RANK] << 8 | bin, bar[QUOTA] = quota;
}

// tallies: nodes x (children below the bar << 32 | children at it)
extern "C" __global__ void tally(Index first, Index last, const unsigned* ranks, int unplaced,
                                 const unsigned* bar, Key* tallies) {
    Index node = item_of_thread(first);
    if (node >= last) return;
    unsigned lower = 0, equal = 0, highest = bar[RANK];
    for (Index child = node * unplaced; child < (node + 1) * unplaced; child++) {
        lower += ranks[child] < highest;
        equal += ranks[child] == highest;
    }
    tallies[node] = ranked(lower, equal);
}

// One block. Each tally becomes the sum of those before it. Shared memory: a Key for each thread.
extern "C" __global__ void accumulate(Index first, Index last, Index nodes, Key* tallies) {
    Key* sums = reinterpret_cast<Key*>(shared_memory);
    Index share = (nodes + blockDim.x - 1) / blockDim.x;
    Index start = threadIdx.x * share, stop = smaller(start + share, nodes);
    Key sum = 0;
    for (Index node = start; node < stop; node++) sum += tallies[node];
    sums[threadIdx.x] = sum;
    __syncthreads();
    if (start >= stop) return;
    sum = 0;
    for (unsigned thread = 0; thread < threadIdx.x; thread++) sum += sums[thread];
    for (Index node = start; node < stop; node++) {
        Key own = tallies[node];
        tallies[node] = sum;
        sum += own;
    }
}

// chosen: the index in `ranks` of each child that is kept
extern "C" __global__ void shortlist(Index first, Index last, const unsigned* ranks, int unplaced,
                                     const unsigned* bar, const Key* tallies, unsigned* chosen) {
    Index node = item_of_thread(first);
    if (node >= last) return;
    unsigned highest = bar[RANK], quota = bar[QUOTA], equal = unsigned(index_of(tallies[node]));
    unsigned next = value_of(tallies[node]) + smaller(equal, quota);
    for (Index child = node * unplaced; child < (node + 1) * unplaced; child++) {
        unsigned rank = ranks[child];
        if (rank < highest || (rank == highest && equal++ < quota)) chosen[next++] = unsigned(child);
    }
}
