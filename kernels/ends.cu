// orders: jobs x penguins; completions: penguins x jobs; machine_ends: penguins x MACHINES
extern "C" __global__ void ends(Index first, Index last, int jobs, const Chunk* table, Index penguins,
                                const Job* orders, Cost* completions, Cost* machine_ends) {
    Shop shop = Shop(table, jobs).staged();
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    shop.completions = completions + penguin * jobs;
    auto order = column(orders, penguins, penguin);
    Prefix prefix(shop);
    Cost* own = machine_ends + penguin * MACHINES;
#ifdef RULE_DIVIDES
    // An earlier factory's machine may end later than the last one's.
    EACH_MACHINE(machine) own[machine] = 0;
    auto end_of = [&](int machine) { return larger<Cost>(own[machine], prefix.free_at(shop, machine)); };
#else
    auto end_of = [&](int machine) { return prefix.free_at(shop, machine); };
#endif
    auto note_ends = [&] { EACH_MACHINE(machine) own[machine] = end_of(machine); };
#pragma unroll 1
    for (int position = 0; position < jobs; position++) {
#ifdef RULE_DIVIDES
        if (shop.columns(order[position])[0]) note_ends();
#endif
        prefix.append(shop, order[position]);
    }
    prefix.finish(shop);
    note_ends();
}
