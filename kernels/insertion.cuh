// The best place for a job, by one block of at least two warps. Shared memory: two Keys.
//
// heads: rows x ROW, when each machine has finished the first `row` jobs
// tails: rows x ROW, from the start of the last `row` jobs on each machine to the end
// Row 0 of both is zero. Only TAILLARD uses them, and only for makespans of 32 bits.
#define BY_HEADS_AND_TAILS (TAILLARD && TIME_BITS < 64)
#if BY_HEADS_AND_TAILS
#include "wavefront.cuh"
#endif

template <class Target, class Source>
__device__ void copy_by_block(Target target, Source source, int jobs) {
    for (int at = threadIdx.x; at < jobs; at += blockDim.x) target[at] = source[at];
    __syncthreads();
}

struct Insertion {
    int jobs;
    const Chunk* table;
    StoredTime *heads, *tails;
    // An insertion leaves the heads before it and the tails after it as they were.
    int good_heads = 0, good_tails = 0;

    // For order[length] among the jobs before it: the least cost, and as index_of(tie) its place.
    __device__ Candidate best(const Job* order, int length) const {
        Candidate own;
        each_place(order, length, [&](int place, Cost cost, Time end) {
            own.consider(cost, ranked(end, place));
        });
        return least_in_block(own, reinterpret_cast<Key*>(shared_memory));
    }

    // Some thread calls visit(place, cost, the last job's end) for each place.
    template <class Visit>
    __device__ void each_place(const Job* order, int length, Visit visit) const {
        Job job = order[length];
#if BY_HEADS_AND_TAILS  // One warp mends the heads while another mends the tails.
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
            visit(place, makespan, 0);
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
            visit(place, prefix.cost, prefix.end());
        }
#endif
    }

    // Moves a job of a whole order to the end, and gives where it was.
    __device__ int take_out(Job* order, Job job) {
        Candidate own;
        for (int position = threadIdx.x; position < jobs; position += blockDim.x) {
            if (order[position] == job) own.consider(0, position);
        }
        int place = int(least_in_block(own, reinterpret_cast<Key*>(shared_memory)).tie);
        move(order, place, jobs - 1);
        good_heads = smaller(good_heads, place);
        good_tails = smaller(good_tails, jobs - 1 - place);
        return place;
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
