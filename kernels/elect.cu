// One block for each group of each run. Shared memory: two Keys.
// The seats of a large group take several launches.
//
// leaders: jobs x (runs x groups), orders: jobs x penguins
extern "C" __global__ void elect(Index first, Index last, int jobs, Index penguins, Index size,
                                 Job* leaders, Cost* leader_costs, Index groups,
                                 const Job* orders, const Cost* costs, Index first_seat,
                                 Index last_seat) {
    Index group = first + blockIdx.x;
    Index start = first_member(group, groups, size) + first_seat;
    Index stop = smaller(start + last_seat - first_seat, first_member(group + 1, groups, size));
    // The sitting leader is candidate 0, so it wins a tie.
    Candidate own{Key(leader_costs[group]), 0};
    for (Index penguin = start + threadIdx.x; penguin < stop; penguin += blockDim.x) {
        own.consider(costs[penguin], penguin - start + 1);
    }
    Candidate winner = least_in_block(own, reinterpret_cast<Key*>(shared_memory));
    if (winner.tie == 0) return;
    auto leader = column(leaders, penguins / size * groups, group);
    auto order = column(orders, penguins, start + Index(winner.tie) - 1);
    for (int position = threadIdx.x; position < jobs; position += blockDim.x) {
        leader[position] = order[position];
    }
    if (threadIdx.x == 0) leader_costs[group] = Cost(winner.cost);
}
