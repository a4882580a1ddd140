// Heat-bath moves for an objective that has no tails. Each lane works its trial out to the end,
// with its front in registers, and wherever the lanes have the same job they share its loads.
#include "trials.cuh"

TRIAL_KERNEL(anneal_sums, const int* moves, int kinds) {
    Shop shop = Shop(table, jobs).staged();
    Index penguin = item_of_warp(first), run = penguin / size;
    if (penguin >= last || !*(heat += 3 * run * rounds)) return;
    auto order = column(orders, penguins, penguin);
    int lane = lane_number(), passed = jobs;
    Cost record = record_costs[penguin];
    Prefix prefix(shop);
#pragma unroll 1
    for (int at = 0; at < jobs; at++) prefix.append(shop, order[at]);
    Cost energy = prefix.finish(shop), now = prefix.cost;

#pragma unroll 1
    for (int step = first_step; step < last_step; step++) {
        int this_round = step / window;
        int position = window_start(run_stream_of(seeds, call, run), jobs, window) + step % window;
        if (passed > position) prefix = Prefix(shop), passed = 0;
#pragma unroll 1
        while (passed < position) prefix.append(shop, order[passed++]);

        Key draws = fork(stream_of(seeds, call, penguin, size), this_round);
        Exchange own = Exchange::drawn(moves, kinds, draws, position, jobs);
        if (own.taken || own.given) {
            Prefix trial = prefix;
#pragma unroll 1
            for (int at = position; at < jobs; at++) trial.append(shop, order[own.source(at)]);
            const unsigned short* drawn = noise + below(draws, 3 * position + 2, DRAWS);
            Cost tried = trial.finish(shop);
            int chosen = chosen_lane(heat + 3 * this_round, drawn, shares[position], true, tried - energy);
            if (chosen >= 0) {
                own.of_lane(chosen).apply(order);
                now = __shfl_sync(ALL_LANES, trial.cost, chosen);
                energy = __shfl_sync(ALL_LANES, tried, chosen);
            }
        }
        if (now < record) record = now, copy_by_warp(column(records, penguins, penguin), order, jobs);
    }
    __syncwarp();
    if (!lane) costs[penguin] = now, record_costs[penguin] = record;
}
