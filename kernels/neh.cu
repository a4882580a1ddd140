// NEH insertions by one block of at least two warps. Shared memory: one Key.
// One warp mends the heads while another mends the tails; then each thread tries some places.
#include "wavefront.cuh"

// order: jobs
// heads: rows x ROW, when each machine has finished the first `row` jobs
// tails: rows x ROW, from the start of the last `row` jobs on each machine to the end
// Row 0 of both is zero.
extern "C" __global__ void neh(Index first, Index last, const Chunk* table, Job* order,
                               StoredTime* heads, StoredTime* tails, int placed, int until) {
    Key* best = reinterpret_cast<Key*>(shared_memory);
    int good_heads = 0, good_tails = 0;
    for (int length = placed; length < until; length++) {
        if (threadIdx.x == 0) *best = ~Key(0);
        if (warp_number() < 2) {
            bool back = warp_number();
            int good = back ? good_tails : good_heads;
            const Job* jobs = order + (back ? larger(length - 1 - good, 0) : good);
            extend(table, jobs, length - good, back ? -1 : 1, (back ? tails : heads) + good * ROW, 1);
        }
        __syncthreads();
        Job job = order[length];
        Row own(table, job);
        Key least = ~Key(0);
        for (int place = threadIdx.x; place <= length; place += blockDim.x) {
            int end = 0, makespan = 0;
            EACH_MACHINE(machine) {
                end = own.after(larger<int>(end, heads[place * ROW + machine]), machine);
                makespan = larger<int>(makespan, end + tails[(length - place) * ROW + machine]);
            }
            least = smaller(least, ranked(makespan, place));
        }
        if (int(threadIdx.x) <= length) atomicMin(best, least);
        __syncthreads();
        good_heads = int(index_of(*best));
        good_tails = length - good_heads;
        for (int top = length; top >= good_heads; top -= blockDim.x) {
            int position = top - threadIdx.x;
            Job arriving = position > good_heads ? order[position - 1] : job;
            __syncthreads();
            if (position >= good_heads) order[position] = arriving;
        }
        __syncthreads();
    }
}
