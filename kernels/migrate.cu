// One block for each run. Shared memory: two Keys.
//
// leader_costs: runs x groups; extremes: runs x (best group, worst group), the same if all tie
extern "C" __global__ void rank_groups(Index first, Index last, const Cost* leader_costs,
                                       Index groups, Index* extremes) {
    Index run = first + blockIdx.x;
    Candidate best, worst;
    for (Index group = threadIdx.x; group < groups; group += blockDim.x) {
        best.consider(leader_costs[run * groups + group], group);
        worst.consider(~Key(leader_costs[run * groups + group]), ~Key(group));
    }
    best = least_in_block(best, reinterpret_cast<Key*>(shared_memory));
    worst = least_in_block(worst, reinterpret_cast<Key*>(shared_memory));
    if (threadIdx.x) return;
    extremes[2 * run] = best.tie;
    extremes[2 * run + 1] = best.cost == ~worst.cost ? best.tie : ~worst.tie;
}

// orders: jobs x penguins, leaders: jobs x (runs x groups)
extern "C" __global__ void migrate(Index first, Index last, int jobs, Index penguins, Index size,
                                   Job* orders, Cost* costs, Job* leaders, Cost* leader_costs,
                                   Index groups, const Index* extremes) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    Index run = penguin / size, group = partner(penguin, size, groups);
    Index best = run * groups + extremes[2 * run], worst = run * groups + extremes[2 * run + 1];
    if (best == worst || group != worst) return;
    Index all_groups = penguins / size * groups;
    auto source = column(leaders, all_groups, best);
    copy(column(orders, penguins, penguin), source, jobs);
    costs[penguin] = leader_costs[best];
    if (penguin == first_member(group, groups, size)) {
        copy(column(leaders, all_groups, group), source, jobs);
        leader_costs[group] = leader_costs[best];
    }
}
