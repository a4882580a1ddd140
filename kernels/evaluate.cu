// orders: jobs x penguins, makespans: penguins
extern "C" __global__ void evaluate(Index first, Index last, int jobs, const Chunk* table,
                                    Index penguins, const Job* orders, int* makespans) {
    const Chunk* times = stage(table, jobs);
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    const Job* job = orders + penguin;
    Front heads;
#pragma unroll 2
    for (int position = 0; position < jobs; position++, job += penguins) {
        heads.append(Row(times, *job));
    }
    makespans[penguin] = heads.makespan();
}
