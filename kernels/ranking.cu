// Sorts the indices of each run's costs, with ties by index: each tile by counting, and then by merges.
//
// sorted, merged: runs x the pool's size
#include "pool.cuh"

struct Entry {
    Cost cost;
    Index index;
    __device__ bool operator<(const Entry& other) const {
        return cost < other.cost || (cost == other.cost && index < other.index);
    }
};

extern "C" __global__ void rank_tiles(Index first, Index last, POOL_ARGUMENTS, Index width,
                                      Index* sorted) {
    Index item = item_of_thread(first), count = POOL.size(), run = item / count, at = item % count;
    if (item >= last) return;
    Index start = at - at % width, rank = 0;
    Entry own{POOL.cost(run, at), at};
    for (Index other = start; other < smaller(start + width, count); other++) {
        rank += Entry{POOL.cost(run, other), other} < own;
    }
    sorted[run * count + start + rank] = at;
}

// Merges each two sorted stretches of `width`: an index finds its place by bisecting the other.
extern "C" __global__ void merge_tiles(Index first, Index last, POOL_ARGUMENTS, Index width,
                                       const Index* sorted, Index* merged) {
    Index item = item_of_thread(first), count = POOL.size(), run = item / count, at = item % count;
    if (item >= last) return;
    sorted += run * count, merged += run * count;
    Entry own{POOL.cost(run, sorted[at]), sorted[at]};
    Index other = smaller((at / width ^ 1) * width, count), low = other;
    for (Index high = smaller(other + width, count); low < high;) {
        Index middle = (low + high) / 2;
        if (Entry{POOL.cost(run, sorted[middle]), sorted[middle]} < own) low = middle + 1;
        else high = middle;
    }
    merged[at - at % (2 * width) + at % width + low - other] = own.index;
}
