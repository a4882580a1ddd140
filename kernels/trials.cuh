// What the scans by trials share: a warp holds a penguin, and each lane tries a move of it.
#include "warp.cuh"
#include "heat_bath.cuh"

// The arguments that such a kernel starts with. Steps count through all rounds and positions. An
// order is all the state that they need, so a launch may end at any of them.
//
// orders, records: jobs x penguins; heat: runs x rounds x (limit, shift, gain); shares: jobs
#define TRIAL_KERNEL(name, ...)                                                                    \
    extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1)                                           \
        name(Index first, Index last, int jobs, const Chunk* table, Index penguins, Index size,    \
             Job* orders, Cost* costs, Job* records, Cost* record_costs,                           \
             const Key* seeds, Index call, const unsigned short* noise, const Index* heat,         \
             const int* shares, int rounds, int window, __VA_ARGS__, int first_step, int last_step)

// The first lane whose trial has the least key, or -1 if none beats staying.
// `heat` is the round's; `noise` starts at the step's draw.
__device__ inline int chosen_lane(const Index* heat, const unsigned short* noise, int share,
                                  bool valid, Cost change) {
    auto key_of = [&](Cost change, int trial) {
        Cost clipped = smaller(larger(change + heat[0], Cost(0)), 2 * heat[0]);
        return unsigned(clipped >> heat[1]) * unsigned(heat[2] * FULL_HEAT) + noise[trial] * share;
    };
    unsigned own = valid ? key_of(change, lane_number()) : ~0u, least = warp_least(own);
    return least < key_of(0, WARP) ? __ffs(__ballot_sync(ALL_LANES, own == least)) - 1 : -1;
}

// The `taken` jobs at `first` change places with the `given` jobs at `second`.
struct Exchange {
    int first, second, taken, given;

    // Where the job was that comes to `position`.
    __device__ int source(int position) const {
        if (position < first || position >= second + given) return position;
        if (position < first + given) return position + second - first;
        if (position < second - taken + given) return position + taken - given;
        return position + first + taken - second - given;
    }

    // This lane's trial in one step of `Trials`. With no room for it, both blocks are empty.
    // moves: kinds x (taken, given, distances)
    __device__ static Exchange drawn(const int* moves, int kinds, Key draws, int position, int jobs) {
        const int* move = moves + 3 * below(draws, 3 * position, kinds);
        // A lone block must pass a job, and two may be neighbours.
        int taken = move[0], given = move[1], least = taken + !(taken && given);
        int room = jobs - given - least - position + 1, one = position + lane_number() % FIRSTS;
        if (room <= 0) return {};
        int apart = least + below(draws, 3 * position + 1, smaller(move[2], room));
        return {smaller(one, jobs - given - least),
                smaller(one + apart + lane_number() / FIRSTS, jobs - given), taken, given};
    }

    __device__ Exchange of_lane(int lane) const {
        auto its = [&](int value) { return __shfl_sync(ALL_LANES, value, lane); };
        return {its(first), its(second), its(taken), its(given)};
    }

    // By the whole warp: each part is reversed, and then all of them together.
    template <class Order>
    __device__ void apply(Order order) const {
        auto reverse = [&](int start, int stop) {
            for (int step = lane_number(); step < (stop - start) / 2; step += WARP) {
                exchange(order[start + step], order[stop - 1 - step]);
            }
        };
        __syncwarp();
        reverse(first, first + taken), reverse(first + taken, second), reverse(second, second + given);
        __syncwarp();
        reverse(first, second + given);
        __syncwarp();
    }
};

template <class Target, class Source>
__device__ void copy_by_warp(Target target, Source source, int jobs) {
    for (int at = lane_number(); at < jobs; at += WARP) target[at] = source[at];
    __syncwarp();
}
