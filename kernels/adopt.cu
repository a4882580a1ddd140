// orders: jobs x penguins; challengers: jobs x (runs x challenger_size)
// rival_makespans: runs x rival_size, and may be `makespans` itself
extern "C" __global__ void adopt(Index first, Index last, int jobs, Index penguins, Index size,
                                 Job* orders, int* makespans, const Job* challengers,
                                 const int* challenger_makespans, Index challenger_size,
                                 const int* rival_makespans, Index rival_size) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    Index challenger = partner(penguin, size, challenger_size);
    int offered = challenger_makespans[challenger];
    if (offered >= rival_makespans[partner(penguin, size, rival_size)]) return;
    auto source = column(challengers, penguins / size * challenger_size, challenger);
    copy(column(orders, penguins, penguin), source, jobs);
    makespans[penguin] = offered;
}
