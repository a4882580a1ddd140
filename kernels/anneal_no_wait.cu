// Heat-bath exchanges of segments, where only the gap between neighbours matters.
// The arrays of a tour count from the job that stands before all, so cut c lies behind job c.
#include "trials.cuh"

struct Tour {
    Shop shop;
    const int *gaps, *earliest;
    Cost *ends, *costs, *weights;  // of the jobs so far
    Job *jobs, *cuts;              // `cuts`: for each job, the cut before it

    __device__ int gap(int before, int after) const { return gaps[before * (shop.jobs + 1) + after]; }

    // Brings all that follows cut `start` up to date, and gives the cost.
    __device__ Cost settle(int start) const {
        if (!lane_number()) {
            Cost end = ends[start], cost = costs[start], weight = weights[start];
#pragma unroll 4
            for (int at = start + 1; at <= shop.jobs; at++) {
                int job = jobs[at];
                Terms terms = shop.terms(job);
                ends[at] = end = larger<Cost>(end + gap(jobs[at - 1], job), earliest[job]);
                costs[at] = cost = charged(cost, end, terms.due, terms.weight);
                weights[at] = weight += terms.weight, cuts[job] = Job(at - 1);
            }
            ends[shop.jobs + 1] = end;
        }
        __syncwarp();
        return costs[shop.jobs];
    }

    __device__ Cost linear_change(int low, int middle, int high) const {
        Cost later = ends[low] + gap(jobs[low], jobs[middle + 1]) - ends[middle + 1];
        Cost earlier = ends[high] + later + gap(jobs[high], jobs[low + 1]) - ends[low + 1];
        Cost rest = ends[middle] + earlier + gap(jobs[middle], jobs[high + 1]) - ends[high + 1];
        if (CHARGE == LATEST) return rest;
        return later * (weights[high] - weights[middle]) + earlier * (weights[middle] - weights[low]) +
               rest * (weights[shop.jobs] - weights[high]);
    }

    __device__ Cost walked_cost(const Exchange& move) const {
        Cost end = ends[move.first], cost = costs[move.first];
        for (int at = move.first, before = jobs[at]; at < shop.jobs; at++) {
            int job = jobs[move.source(at) + 1];
            Terms terms = shop.terms(job);
            end = larger<Cost>(end + gap(before, job), earliest[job]);
            before = job, cost = charged(cost, end, terms.due, terms.weight);
        }
        return cost;
    }
};

// gaps: (jobs + 1) x (jobs + 1); successors: (jobs + 1) x count
// workspaces: 4 x (jobs + 2) for each penguin of this launch
TRIAL_KERNEL(anneal_no_wait, int near, int linear, const int* gaps, const Job* successors, int count,
             const int* earliest, Cost* workspaces) {
    Index penguin = item_of_warp(first), run = penguin / size;
    if (penguin >= last || !*(heat += 3 * run * rounds)) return;
    int lane = lane_number(), length = jobs + 2;
    Cost *own = workspaces + (penguin - first) * 4 * length, record = record_costs[penguin];
    Job* sequence = reinterpret_cast<Job*>(own + 3 * length);
    Tour tour{Shop(table, jobs), gaps, earliest, own, own + length, own + 2 * length,
              sequence, sequence + length};
    if (!lane) {
        tour.ends[0] = tour.costs[0] = tour.weights[0] = 0;
        sequence[0] = sequence[jobs + 1] = tour.cuts[jobs] = Job(jobs);
    }
    copy_by_warp(sequence + 1, column(orders, penguins, penguin), jobs);
    Cost now = tour.settle(0);

    // From 8 random bits. The better a successor fits, the likelier it is.
    auto next_cut = [&](int cut, bool nearby, int byte) -> int {
        int offset = byte % (2 * NEARBY) - NEARBY;
        if (nearby) return smaller(larger(cut + offset + (offset >= 0), 0), jobs);
        return tour.cuts[successors[sequence[cut] * count + (byte * byte * count >> 16)]];
    };
#pragma unroll 1
    for (int step = first_step; step < last_step; step++) {
        int this_round = step / window;
        int cut = window_start(run_stream_of(seeds, call, run), jobs, window) + step % window;
        Key draws = fork(fork(stream_of(seeds, call, penguin, size), this_round), cut);
        int bits = int(fork(draws, lane / 4) >> 16 * (lane % 4) & 0xffff);
        int second = next_cut(cut, lane % 4 < near, bits & 255);
        int third = next_cut(second, lane / 4 % 4 < near, bits >> 8);
        int low = smaller(cut, smaller(second, third)), high = larger(cut, larger(second, third));
        int middle = cut + second + third - low - high;
        Exchange move{low, middle, middle - low, high - middle};
        bool valid = move.taken && move.given;
        Cost change = 0;
        if (valid) change = linear ? tour.linear_change(low, middle, high) : tour.walked_cost(move) - now;
        int chosen = chosen_lane(heat + 3 * this_round, noise + below(draws, TRIALS, DRAWS), shares[cut], valid, change);
        if (chosen >= 0) {
            move = move.of_lane(chosen);
            move.apply(sequence + 1);
            now = tour.settle(move.first);
        }
        if (now < record) record = now, copy_by_warp(column(records, penguins, penguin), sequence + 1, jobs);
    }
    copy_by_warp(column(orders, penguins, penguin), sequence + 1, jobs);
    if (!lane) costs[penguin] = now, record_costs[penguin] = record;
}
