// `evaluate` for a user's array, whose elements are GIVEN_JOB.
//
// orders: penguins x jobs, seen: ceil(jobs / 32) x penguins, costs: penguins
// first_wrong: lowered to the first row that is no permutation
extern "C" __global__ void evaluate_checked(Index first, Index last, int jobs, const Chunk* table,
                                            Index penguins, const GIVEN_JOB* orders, unsigned* seen,
                                            Cost* costs, Key* first_wrong) {
    Shop shop = Shop(table, jobs).staged();
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    auto met = column(seen, penguins, penguin);
    for (int word = 0; word * 32 < jobs; word++) met[word] = 0;
    Prefix prefix(shop);
    for (int position = 0; position < jobs; position++) {
        Key job = Key(orders[penguin * jobs + position]);
        if (job >= Key(jobs) || met[job / 32] >> job % 32 & 1) {
            atomicMin(first_wrong, Key(penguin));
            return;
        }
        met[job / 32] |= 1u << job % 32;
        prefix.append(shop, int(job));
    }
    prefix.finish(shop);
    costs[penguin] = prefix.cost;
}
