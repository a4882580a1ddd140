// Heat-bath exchanges of jobs between factories. A warp holds a penguin, and its lanes pass through
// one factory together. `Transfers` in backends/protocol/annealing.py has the moves.

#include "trials.cuh"

struct Placed {
    int place, makespan;
};

// The part of an order that one factory has.
struct Factory {
    int start, size;
};

// The factory without the job at `left_out`, and with `job` at its best place.
// tails: (jobs + 1) x MACHINES x WARP, from this lane's on
__device__ Placed best_place(const Shop& shop, Column<Job> order, Factory own, StoredTime* tails,
                             int left_out, int job, int pivot, bool must_move) {
    // The last job is a divider, which takes no time.
    auto times_at = [&](int at) {
        return Row(shop.table, at == left_out || at == own.size ? shop.jobs - 1 : order[own.start + at]);
    };
    int front[MACHINES] = {};
#pragma unroll 1
    for (int position = own.size; position >= 0; position--) {
        Row times = times_at(position);
        int tail = 0;
        EACH_MACHINE(count) {
            int machine = MACHINES - 1 - count;
            tail = front[machine] = times.after(larger(tail, front[machine]), machine);
            tails[(Index(position) * MACHINES + machine) * WARP] = StoredTime(tail);
        }
    }
    EACH_MACHINE(machine) front[machine] = 0;
    Row inserted(shop.table, job);
    Placed best{0, 0x7fffffff};
#pragma unroll 1
    for (int place = 0; place <= own.size; place++) {
        Row times = times_at(place);
        int head = 0, end = 0, makespan = 0;
        EACH_MACHINE(machine) {
            end = inserted.after(larger(end, front[machine]), machine);
            makespan = larger<int>(makespan, end + tails[(Index(place) * MACHINES + machine) * WARP]);
            head = front[machine] = times.after(larger(head, front[machine]), machine);
        }
        bool stays = must_move && unsigned(place - left_out) < 2;
        if (!stays && makespan - (place <= pivot) < best.makespan) best = {place, makespan};
    }
    return best;
}

// By the whole warp: the job at `position` goes before that at `place`.
__device__ void to_place(Column<Job> order, int position, int place) {
    (place > position ? Exchange{position, place, 1, 0} : Exchange{place, position, 0, 1}).apply(order);
}

// workspaces: for each penguin of this launch, its tails; numbers: its factories' starts and makespans
TRIAL_KERNEL(anneal_factories, int factories, int by_excess, StoredTime* workspaces, int* numbers) {
    Shop shop = Shop(table, jobs).staged();
    Index penguin = item_of_warp(first), run = penguin / size;
    if (penguin >= last || !*(heat += 3 * run * rounds)) return;
    auto order = column(orders, penguins, penguin);
    int lane = lane_number(), nobody = jobs - 1;
    StoredTime* tails = workspaces + (penguin - first) * (jobs + 1) * MACHINES * WARP + lane;
    int *starts = numbers + (penguin - first) * 2 * (factories + 1), *makespans = starts + factories + 1;
    auto factory = [&](int at) { return Factory{starts[at], starts[at + 1] - 1 - starts[at]}; };
    auto find_factories = [&] {
        __syncwarp();
        if (!lane) {
            int found = 0;
            for (int at = 0; at < jobs; at++) {
                if (order[at] > jobs - factories) starts[++found] = at + 1;
            }
            starts[0] = 0, starts[factories] = jobs + 1;
        }
        __syncwarp();
    };
    find_factories();
#pragma unroll 1
    for (int at = 0; at < factories; at++) {
        int makespan = best_place(shop, order, factory(at), tails, nobody, nobody, 0, false).makespan;
        if (!lane) makespans[at] = makespan;
    }
    Cost record = record_costs[penguin], now = 0;

#pragma unroll 1
    for (int step = first_step;; step++) {
        __syncwarp();
        Cost total = now = 0;
        for (int at = 0; at < factories; at++) now = larger<Cost>(now, makespans[at]), total += makespans[at];
        if (now < record) record = now, copy_by_warp(column(records, penguins, penguin), order, jobs);
        if (step == last_step) break;
        Key draws = fork(stream_of(seeds, call, penguin, size), step), bits = fork(draws, lane);
        bool only_excess = by_excess && penguin % size % 2;
        Cost level = only_excess ? record - 1 : smaller(total / factories, record - 1);
        int one = below(draws, TRIALS + 1, factories);
        bool is_within = !below(draws, TRIALS + 2, WITHIN_EVERY);
        int other = is_within ? one : (one + 1 + below(draws, TRIALS + 3, factories - 1)) % factories;
        Factory ours = factory(one), theirs = factory(other);
        if (ours.size <= is_within) continue;
        int position = int((bits & 0xFFFF) * ours.size >> 16);
        int twin = lane < ONE_WAY ? theirs.size : int((bits >> 48) * theirs.size >> 16);
        auto energy_of = [&](Cost makespan) {
            Cost excess = larger(makespan - level, Cost(0));
            return only_excess ? EXCESS_WEIGHT * excess : makespan + excess;
        };
        Placed there = best_place(shop, order, theirs, tails, is_within ? position : twin,
                                  order[ours.start + position],
                                  below(draws, TRIALS + 5, theirs.size + 1), is_within);
        Placed here = there;
        Cost change = energy_of(there.makespan) - energy_of(makespans[other]);
        if (!is_within) {
            int job = twin < theirs.size ? order[theirs.start + twin] : nobody;
            here = best_place(shop, order, ours, tails, position, job,
                              below(draws, TRIALS + 4, ours.size + 1), false);
            change += energy_of(here.makespan) - energy_of(makespans[one]);
        }
        const unsigned short* drawn = noise + below(draws, TRIALS + 6, DRAWS);
        int chosen = chosen_lane(heat + 3 * (step / window), drawn, FULL_HEAT, true, change);
        if (chosen < 0) continue;
        auto its = [&](int value) { return __shfl_sync(ALL_LANES, value, chosen); };
        bool swaps = !is_within && its(twin) < theirs.size;
        position = ours.start + its(position), twin = theirs.start + its(twin);
        __syncwarp();
        if (lane == chosen) {
            makespans[one] = here.makespan, makespans[other] = there.makespan;
            if (swaps) exchange(order[position], order[twin]);
        }
        if (swaps) to_place(order, position, ours.start + its(here.place));
        to_place(order, swaps ? twin : position, theirs.start + its(there.place));
        if (!swaps && !is_within) find_factories();
    }
    __syncwarp();
    if (!lane) costs[penguin] = now, record_costs[penguin] = record;
}
