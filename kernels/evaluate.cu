// orders: jobs x penguins, costs: penguins
extern "C" __global__ void evaluate(Index first, Index last, int jobs, const Chunk* table,
                                    Index penguins, const Job* orders, Cost* costs) {
    Shop shop = Shop(table, jobs).staged();
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    const Job* job = orders + penguin;
    Prefix prefix(shop);
#pragma unroll 2
    for (int position = 0; position < jobs; position++, job += penguins) {
        prefix.append(shop, *job);
    }
    prefix.finish(shop);
    costs[penguin] = prefix.cost;
}
