// orders: jobs x penguins; challengers: jobs x (runs x challenger_size)
// rival_costs: runs x rival_size, and may be `costs` itself
extern "C" __global__ void adopt(Index first, Index last, int jobs, Index penguins, Index size,
                                 Job* orders, Cost* costs, const Job* challengers,
                                 const Cost* challenger_costs, Index challenger_size,
                                 const Cost* rival_costs, Index rival_size) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    Index challenger = partner(penguin, size, challenger_size);
    Cost offered = challenger_costs[challenger];
    if (offered >= rival_costs[partner(penguin, size, rival_size)]) return;
    auto source = column(challengers, penguins / size * challenger_size, challenger);
    copy(column(orders, penguins, penguin), source, jobs);
    costs[penguin] = offered;
}
