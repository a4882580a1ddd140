// orders: jobs x penguins
extern "C" __global__ void mutate(Index first, Index last, int jobs, Index penguins, Index size,
                                  Job* orders, const Key* seeds, Index call, Index chance,
                                  int kind) {
    Index penguin = item_of_thread(first);
    if (penguin >= last || jobs < 2) return;
    Key stream = stream_of(seeds, call, penguin, size);
    if (!happens(stream, chance)) return;
    auto order = column(orders, penguins, penguin);
    Pair places = distinct_pair(stream, 1, jobs);
    int low = places.low, high = places.high;
    if (kind == SWAP) {
        exchange(order[low], order[high]);
    } else if (kind == REVERSE) {
        while (low < high) exchange(order[low++], order[high--]);
    } else if (below(stream, 3, 2)) {
        for (; low < high; low++) exchange(order[low], order[low + 1]);
    } else {
        for (; low < high; high--) exchange(order[high], order[high - 1]);
    }
}
