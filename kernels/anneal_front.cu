// Heat-bath moves on weighted sums of several objectives. A warp holds a chain, and each lane tries
// a move of it. backends/protocol/fronts.py has the arrays.

#include "trials.cuh"

static_assert(MOST_OBJECTIVES == 3 && FINDS <= WARP, "the kernel is written so");

struct Point {
    Cost first, second, third;

    __device__ static Point of(const Prefix& whole) {
        return {whole.cost, whole.others.of[0], whole.others.of[1]};
    }

    __device__ bool covers(const Point& other) const {
        return first <= other.first && second <= other.second && third <= other.third;
    }

    __device__ Point of_lane(int lane) const {
        auto its = [&](Cost value) { return __shfl_sync(ALL_LANES, value, lane); };
        return {its(first), its(second), its(third)};
    }
};

// The finds of one chain. Lane i holds the costs of slot i.
struct Finds {
    const Point* known;
    int points, jobs;
    Job* orders;
    Point slot;
    int hint = 0;

    __device__ bool is_known(const Point& costs) {
#pragma unroll 1
        for (int step = 0; step < points; step++) {
            int at = (hint + (step % 2 ? (step + 1) / 2 : points - step / 2)) % points;
            if (known[at].covers(costs)) return hint = at, true;
        }
        return false;
    }

    // By the whole warp, each lane with its own move of the order.
    __device__ void offer(const Point& own, const Job* order, const Exchange& move) {
        bool has_slot = lane_number() < FINDS;
#pragma unroll 1
        for (unsigned news = __ballot_sync(ALL_LANES, !is_known(own)); news; news &= news - 1) {
            int lane = __ffs(news) - 1;
            Point costs = own.of_lane(lane);
            if (__ballot_sync(ALL_LANES, has_slot && slot.covers(costs))) continue;
            if (costs.covers(slot)) slot.first = NO_COST;
            unsigned empty = __ballot_sync(ALL_LANES, has_slot && slot.first == NO_COST);
            int chosen = empty ? __ffs(empty) - 1 : lane % FINDS;
            if (lane_number() == chosen) slot = costs;
            Exchange its = move.of_lane(lane);
            for (int at = lane_number(); at < jobs; at += WARP) {
                orders[chosen * jobs + at] = order[its.source(at)];
            }
        }
    }
};

// Steps count through all rounds and positions, and a launch may end at any of them.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1)
    anneal_front(Index first, Index last, int jobs, const Chunk* table, Index size, Job* chains,
                 Job* found_orders, Cost* found_costs, const Key* seeds, Index call,
                 const unsigned short* noise, int rounds, int window, const int* moves,
                 const float* heats, const float* weights, const float* temperatures,
                 const Cost* known, int kinds, int points, int first_step, int last_step) {
    Shop shop = Shop(table, jobs).staged();
    Index chain = item_of_warp(first);
    if (chain >= last) return;
    Job* order = chains + chain * jobs;
    int lane = lane_number(), passed = jobs;
    Point* slot = reinterpret_cast<Point*>(found_costs) + chain * FINDS + lane % FINDS;
    Finds finds{reinterpret_cast<const Point*>(known), points, jobs,
                found_orders + chain * FINDS * jobs, *slot};
    auto weighed = [own = weights + MOST_OBJECTIVES * chain](float one, float two, float three) {
        return own[0] * one + own[1] * two + own[2] * three;
    };
    Prefix prefix(shop);
#pragma unroll 1
    for (int at = 0; at < jobs; at++) prefix.append(shop, order[at]);
    prefix.finish(shop);
    Point now = Point::of(prefix);
    if (!first_step) finds.offer(now, order, {});

#pragma unroll 1
    for (int step = first_step; step < last_step; step++) {
        int this_round = step / window;
        int position = window_start(run_stream_of(seeds, call, 0), jobs, window) + step % window;
        if (passed > position) prefix = Prefix(shop), passed = 0;
#pragma unroll 1
        while (passed < position) prefix.append(shop, order[passed++]);
        Key draws = fork(stream_of(seeds, call, chain, size), this_round);
        Exchange own = Exchange::drawn(moves, kinds, draws, position, jobs);
        if (!own.taken && !own.given) continue;
        Prefix trial = prefix;
#pragma unroll 1
        for (int at = position; at < jobs; at++) trial.append(shop, order[own.source(at)]);
        trial.finish(shop);
        Point tried = Point::of(trial);
        finds.offer(tried, order, own);

        const unsigned short* drawn = noise + below(draws, 3 * position + 2, DRAWS);
        const float* here = heats + MOST_OBJECTIVES * position;
        float heat = temperatures[chain * rounds + this_round] * weighed(here[0], here[1], here[2]);
        float key = float(drawn[lane]) * heat + weighed(float(tried.first - now.first),
            float(tried.second - now.second), float(tried.third - now.third));
        float least = key;
#pragma unroll
        for (int apart = WARP / 2; apart; apart /= 2) {
            least = smaller(least, __shfl_xor_sync(ALL_LANES, least, apart));
        }
        if (least < float(drawn[TRIALS]) * heat) {
            int chosen = __ffs(__ballot_sync(ALL_LANES, key == least)) - 1;
            own.of_lane(chosen).apply(order);
            now = tried.of_lane(chosen);
        }
    }
    __syncwarp();
    if (lane < FINDS) *slot = finds.slot;
}
