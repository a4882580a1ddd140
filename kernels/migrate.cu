// One block for each run. Shared memory: two Keys.
//
// leader_makespans: runs x groups; extremes: runs x (best group, worst group), as ranked keys
extern "C" __global__ void rank_groups(Index first, Index last, const int* leader_makespans,
                                       Index groups, Key* extremes) {
    Index run = first + blockIdx.x;
    Key* found = reinterpret_cast<Key*>(shared_memory);
    if (threadIdx.x == 0) found[0] = ~Key(0), found[1] = 0;
    __syncthreads();
    for (Index group = threadIdx.x; group < groups; group += blockDim.x) {
        Key key = ranked(leader_makespans[run * groups + group], group);
        atomicMin(&found[0], key);
        atomicMax(&found[1], key);
    }
    __syncthreads();
    if (threadIdx.x < 2) extremes[2 * run + threadIdx.x] = found[threadIdx.x];
}

// orders: jobs x penguins, leaders: jobs x (runs x groups)
extern "C" __global__ void migrate(Index first, Index last, int jobs, Index penguins, Index size,
                                   Job* orders, int* makespans, Job* leaders, int* leader_makespans,
                                   Index groups, const Key* extremes) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    Index run = penguin / size, group = partner(penguin, size, groups);
    Key best = extremes[2 * run], worst = extremes[2 * run + 1];
    if (value_of(best) == value_of(worst) || group != run * groups + index_of(worst)) return;
    Index all_groups = penguins / size * groups;
    auto source = column(leaders, all_groups, run * groups + index_of(best));
    copy(column(orders, penguins, penguin), source, jobs);
    makespans[penguin] = int(value_of(best));
    if (penguin == first_member(group, groups, size)) {
        copy(column(leaders, all_groups, group), source, jobs);
        leader_makespans[group] = int(value_of(best));
    }
}
