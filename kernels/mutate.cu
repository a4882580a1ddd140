// orders: jobs x penguins
extern "C" __global__ void mutate(Index first, Index last, int jobs, Index penguins, Index size,
                                  Job* orders, const Key* seeds, Index call, Index chance) {
    Index penguin = item_of_thread(first);
    if (penguin >= last || jobs < 2) return;
    Key stream = stream_of(seeds, call, penguin, size);
    if (!happens(stream, chance)) return;
    auto order = column(orders, penguins, penguin);
    Pair places = distinct_pair(stream, 1, jobs);
    exchange(order[places.low], order[places.high]);
}
