// Insertions for whole populations, a block for each penguin.
//
// heads, tails: blocks x `stride`; rows: blocks x jobs; orders, turns: positions x penguins
#include "insertion.cuh"

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1)
    reinsert(Index first, Index last, int jobs, const Chunk* table, StoredTime* heads,
             StoredTime* tails, Index stride, Job* rows, Index penguins, Job* orders, Cost* costs,
             const Job* turns, int removed, int start, int stop) {
    Index penguin = first + blockIdx.x;
    Insertion insertion{jobs, table, heads + blockIdx.x * stride, tails + blockIdx.x * stride};
    Job* order = rows + Index(blockIdx.x) * jobs;
    Key cost = costs[penguin];
    copy_by_block(order, column(orders, penguins, penguin), jobs);
    for (int turn = 0; turn < (start ? 0 : removed); turn++) {
        insertion.take_out(order, turns[turn * penguins + penguin]);
    }
    for (int turn = start; turn < stop; turn++) {
        int length = removed ? jobs - removed + turn : jobs - 1;
        int place = removed ? 0 : insertion.take_out(order, turns[turn * penguins + penguin]);
        Candidate own;
        insertion.each_place(order, length, [&](int at, Cost tried, Time) { own.consider(tried, at); });
        Candidate found = least_in_block(own, reinterpret_cast<Key*>(shared_memory));
        if (removed || found.cost < cost) cost = found.cost, place = int(found.tie);
        insertion.insert(order, length, place);
    }
    copy_by_block(column(orders, penguins, penguin), order, jobs);
    if (threadIdx.x == 0) costs[penguin] = cost;
}

// It has one step, which is number `length`. costs: penguins x (length + 1)
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1)
    insertion_costs(Index first, Index last, int jobs, const Chunk* table, StoredTime* heads,
                    StoredTime* tails, Index stride, Job* rows, Index penguins, const Job* orders,
                    Cost* costs, int length, int) {
    Index penguin = first + blockIdx.x;
    Insertion insertion{jobs, table, heads + blockIdx.x * stride, tails + blockIdx.x * stride};
    Job* order = rows + Index(blockIdx.x) * jobs;
    copy_by_block(order, column(orders, penguins, penguin), length + 1);
    Cost* own = costs + penguin * (length + 1);
    insertion.each_place(order, length, [&](int at, Cost tried, Time) { own[at] = tried; });
}
