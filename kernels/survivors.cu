// One block for each run picks its survivors, one after another. Shared memory: two Keys.

constexpr int PICKED = -1;

// kept: jobs x (runs x size); children, parents: the same with their own sizes; aparts: runs
// places: runs x jobs x pool, each job's position in the children and then in the parents
// nearest: runs x pool, each one's distance from the nearest survivor, up to the run's `apart`
extern "C" __global__ void survivors(Index first, Index last, int jobs, Index runs, Index size,
                                     Job* kept, Cost* kept_costs, Index child_size,
                                     const Job* children, const Cost* child_costs, Index parent_size,
                                     const Job* parents, const Cost* parent_costs, const int* aparts,
                                     Job* places, int* nearest, Index first_pick, Index last_pick) {
    Index run = first + blockIdx.x, pool = child_size + parent_size;
    int apart = aparts[run];
    places += run * jobs * pool, nearest += run * pool;
    auto order_of = [&](Index at) {
        if (at < child_size) return column(children, runs * child_size, run * child_size + at);
        return column(parents, runs * parent_size, run * parent_size + at - child_size);
    };
    auto cost_of = [&](Index at) {
        if (at < child_size) return child_costs[run * child_size + at];
        return parent_costs[run * parent_size + at - child_size];
    };
    for (Index at = threadIdx.x; at < pool && !first_pick; at += blockDim.x) {
        nearest[at] = apart;
        for (int position = 0; position < jobs && apart; position++) {
            places[order_of(at)[position] * pool + at] = Job(position);
        }
    }

    for (Index pick = first_pick; pick < last_pick; pick++) {
        Candidate own;
        for (Index at = threadIdx.x; at < pool; at += blockDim.x) {
            if (nearest[at] == PICKED) continue;
            // By how much it is too near, then its cost of 48 bits, and then its index.
            Key cost = smaller(Key(cost_of(at)), (Key(1) << 48) - 1);
            own.consider(ranked(apart - nearest[at], cost >> 16), ranked(cost & 0xffff, at));
        }
        Index chosen = index_of(least_in_block(own, reinterpret_cast<Key*>(shared_memory)).tie);
        for (int position = threadIdx.x; position < jobs; position += blockDim.x) {
            column(kept, runs * size, run * size + pick)[position] = order_of(chosen)[position];
        }
        if (threadIdx.x == 0) kept_costs[run * size + pick] = cost_of(chosen);
        for (Index at = threadIdx.x; at < pool; at += blockDim.x) {
            int distance = 0;
            for (int job = 0; job < jobs && nearest[at] > 0; job++) {
                int shift = places[job * pool + at] - places[job * pool + chosen];
                distance += larger(shift, -shift);
            }
            nearest[at] = at == chosen ? PICKED : smaller(nearest[at], distance);
        }
    }
}
