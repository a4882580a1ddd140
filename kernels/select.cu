// parents: jobs x penguins; orders: jobs x (runs x entrants)
extern "C" __global__ void select(Index first, Index last, int jobs, Index penguins, Index size,
                                  Job* parents, Cost* parent_costs, const Job* orders,
                                  const Cost* costs, Index entrants, const Key* seeds, Index call,
                                  int tournament) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    Key stream = stream_of(seeds, call, penguin, size);
    Index base = penguin / size * entrants, winner = base + below(stream, 0, int(entrants));
    for (int draw = 1; draw < tournament; draw++) {
        Index rival = base + below(stream, draw, int(entrants));
        if (costs[rival] < costs[winner]) winner = rival;
    }
    copy(column(parents, penguins, penguin), column(orders, penguins / size * entrants, winner), jobs);
    parent_costs[penguin] = costs[winner];
}
