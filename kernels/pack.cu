// Puts orders and makespans into one array, so that the host waits for one copy.
//
// orders: jobs x penguins; packed: penguins x (jobs, and the two halves of the makespan)
extern "C" __global__ void pack(Index first, Index last, int jobs, Index penguins,
                                const Job* orders, const int* makespans, Job* packed) {
    Index item = item_of_thread(first), penguin = item / (jobs + 2);
    if (item >= last) return;
    int at = int(item % (jobs + 2));
    packed[item] = at < jobs ? column(orders, penguins, penguin)[at]
                             : Job(makespans[penguin] >> 16 * (at - jobs));
}
