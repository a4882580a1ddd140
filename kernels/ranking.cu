// Sorts the indices of costs, with ties by index: each tile by counting, and then by merges.

__device__ inline bool comes_before(const Cost* costs, Index one, Index other) {
    return costs[one] < costs[other] || (costs[one] == costs[other] && one < other);
}

// costs, sorted: count
extern "C" __global__ void rank_tiles(Index first, Index last, Index count, Index width,
                                      const Cost* costs, Index* sorted) {
    Index own = item_of_thread(first), start = own - own % width, rank = 0;
    if (own >= last) return;
    for (Index other = start; other < smaller(start + width, count); other++) {
        rank += comes_before(costs, other, own);
    }
    sorted[start + rank] = own;
}

// Merges each two sorted stretches of `width`: an index finds its place by bisecting the other.
extern "C" __global__ void merge_tiles(Index first, Index last, Index count, Index width,
                                       const Cost* costs, const Index* sorted, Index* merged) {
    Index at = item_of_thread(first);
    if (at >= last) return;
    Index other = smaller((at / width ^ 1) * width, count), low = other;
    for (Index high = smaller(other + width, count); low < high;) {
        Index middle = (low + high) / 2;
        if (comes_before(costs, sorted[middle], sorted[at])) low = middle + 1;
        else high = middle;
    }
    merged[at - at % (2 * width) + at % width + low - other] = sorted[at];
}
