// Puts orders and costs into one array, so that the host waits for one copy.
//
// orders: jobs x penguins; packed: penguins x (jobs, and the cost)
extern "C" __global__ void pack(Index first, Index last, int jobs, Index penguins,
                                const Job* orders, const Cost* costs, Job* packed) {
    Index item = item_of_thread(first), penguin = item / (jobs + COST_WORDS);
    if (item >= last) return;
    int at = int(item % (jobs + COST_WORDS));
    packed[item] = at < jobs ? column(orders, penguins, penguin)[at]
                             : Job(costs[penguin] >> 16 * (at - jobs));
}
