// parents, orders: jobs x penguins; parent_costs, costs: penguins
extern "C" __global__ void select(Index first, Index last, int jobs, Index penguins, Index size,
                                  Job* parents, Cost* parent_costs, const Job* orders,
                                  const Cost* costs, const Key* seeds, Index tick,
                                  int tournament) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    Key stream = stream_of(seeds, tick, penguin, size);
    Index base = penguin - penguin % size, winner = base + below(stream, 0, int(size));
    for (int draw = 1; draw < tournament; draw++) {
        Index rival = base + below(stream, draw, int(size));
        if (costs[rival] < costs[winner]) winner = rival;
    }
    copy(column(parents, penguins, penguin), column(orders, penguins, winner), jobs);
    parent_costs[penguin] = costs[winner];
}
