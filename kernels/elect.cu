// One block for each group of each run. Shared memory: one Key.
// The seats of a large group take several launches.
//
// leaders: jobs x (runs x groups), orders: jobs x penguins
extern "C" __global__ void elect(Index first, Index last, int jobs, Index penguins, Index size,
                                 Job* leaders, int* leader_makespans, Index groups,
                                 const Job* orders, const int* makespans, Index first_seat,
                                 Index last_seat) {
    Index group = first + blockIdx.x;
    Index start = first_member(group, groups, size) + first_seat;
    Index stop = smaller(start + last_seat - first_seat, first_member(group + 1, groups, size));
    Key* winner = reinterpret_cast<Key*>(shared_memory);
    // The sitting leader is candidate 0, so it wins a tie.
    if (threadIdx.x == 0) *winner = ranked(leader_makespans[group], 0);
    __syncthreads();
    Key best = ~Key(0);
    for (Index penguin = start + threadIdx.x; penguin < stop; penguin += blockDim.x) {
        best = smaller(best, ranked(makespans[penguin], penguin - start + 1));
    }
    atomicMin(winner, best);
    __syncthreads();
    if (index_of(*winner) == 0) return;
    auto leader = column(leaders, penguins / size * groups, group);
    auto order = column(orders, penguins, start + index_of(*winner) - 1);
    for (int position = threadIdx.x; position < jobs; position += blockDim.x) {
        leader[position] = order[position];
    }
    if (threadIdx.x == 0) leader_makespans[group] = int(value_of(*winner));
}
