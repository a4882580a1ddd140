// NEH insertions by one block.
#include "insertion.cuh"

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1)
    neh(Index first, Index last, int jobs, const Chunk* table, StoredTime* heads, StoredTime* tails,
        Job* order, int placed, int until) {
    Insertion insertion{jobs, table, heads, tails};
    for (int length = placed; length < until; length++) {
        insertion.insert(order, length, int(index_of(insertion.best(order, length).tie)));
    }
}
