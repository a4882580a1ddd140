// orders: jobs x penguins; completions: penguins x jobs; machine_ends: penguins x MACHINES
extern "C" __global__ void ends(Index first, Index last, int jobs, const Chunk* table, Index penguins,
                                const Job* orders, Cost* completions, Cost* machine_ends) {
    Shop shop = Shop(table, jobs).staged();
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    shop.completions = completions + penguin * jobs;
    auto order = column(orders, penguins, penguin);
    Prefix prefix(shop);
#pragma unroll 1
    for (int position = 0; position < jobs; position++) prefix.append(shop, order[position]);
    prefix.finish(shop);
    EACH_MACHINE(machine) machine_ends[penguin * MACHINES + machine] = prefix.free_at(shop, machine);
}
