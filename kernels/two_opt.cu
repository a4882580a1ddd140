// A trial reads its segment backwards; only an improvement is written.
//
// orders: jobs x penguins, costs: penguins
extern "C" __global__ void two_opt(Index first, Index last, int jobs, const Chunk* table,
                                   Index penguins, Index size, Job* orders, Cost* costs,
                                   const Key* seeds, Index call, int first_try, int last_try) {
    Shop shop = Shop(table, jobs).staged();
    Index penguin = item_of_thread(first);
    if (penguin >= last || jobs < 4) return;
    auto order = column(orders, penguins, penguin);
    Key stream = stream_of(seeds, call, penguin, size);
    for (int attempt = first_try; attempt < last_try; attempt++) {
        Pair cut = distinct_pair(stream, 2 * attempt, jobs - 2);
        int low = cut.low + 1, high = cut.high + 1;
        Prefix prefix(shop);
#pragma unroll 2
        for (int position = 0; position < jobs; position++) {
            bool inside = low <= position && position <= high;
            prefix.append(shop, order[inside ? low + high - position : position]);
        }
        prefix.finish(shop);
        if (prefix.cost < costs[penguin]) {
            costs[penguin] = prefix.cost;
            while (low < high) exchange(order[low++], order[high--]);
        }
    }
}
