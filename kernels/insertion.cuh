// The best place for a job, by one block of at least two warps. Shared memory: two Keys.
//
// heads: rows x ROW, when each machine has finished the first `row` jobs
// tails: rows x ROW, from the start of the last `row` jobs on each machine to the end
// Row 0 of both is zero. Only TAILLARD uses them.
#if TAILLARD
#include "wavefront.cuh"
#endif

struct Insertion {
    int jobs;
    const Chunk* table;
    StoredTime *heads, *tails;
    // An insertion leaves the heads before it and the tails after it as they were.
    int good_heads = 0, good_tails = 0;

    // For order[length] among the jobs before it: the least cost, and as index_of(tie) its place.
    __device__ Candidate best(const Job* order, int length) const {
        Job job = order[length];
        Candidate own;
#if TAILLARD  // One warp mends the heads while another mends the tails.
        if (warp_number() < 2) {
            bool back = warp_number();
            int good = back ? good_tails : good_heads;
            const Job* from = order + (back ? larger(length - 1 - good, 0) : good);
            extend(table, from, length - good, back ? -1 : 1, (back ? tails : heads) + good * ROW, 1);
        }
        __syncthreads();
        Row times(table, job);
        for (int place = threadIdx.x; place <= length; place += blockDim.x) {
            int end = 0, makespan = 0;
            EACH_MACHINE(machine) {
                end = times.after(larger<int>(end, heads[place * ROW + machine]), machine);
                makespan = larger<int>(makespan, end + tails[(length - place) * ROW + machine]);
            }
            own.consider(makespan, place);
        }
#else  // Each thread works out the whole order with the job at each of its places.
        Shop shop(table, jobs);
        for (int place = threadIdx.x; place <= length; place += blockDim.x) {
            Prefix prefix(shop);
#pragma unroll 1
            for (int at = 0; at <= length; at++) {
                prefix.append(shop, at == place ? job : order[at - (at > place)]);
            }
            prefix.finish(shop);
            own.consider(prefix.cost, ranked(prefix.end(), place));
        }
#endif
        return least_in_block(own, reinterpret_cast<Key*>(shared_memory));
    }

    __device__ void insert(Job* order, int length, int place) {
        move(order, length, place);
        good_heads = place;
        good_tails = length - place;
    }

    __device__ static void move(Job* order, int source, int target) {
        Job job = order[source];
        int way = target > source ? 1 : -1, distance = (target - source) * way;
        for (int done = 0; done <= distance; done += blockDim.x) {
            int step = done + threadIdx.x, position = source + step * way;
            Job arriving = step < distance ? order[position + way] : job;
            __syncthreads();
            if (step <= distance) order[position] = arriving;
        }
        __syncthreads();
    }
};
