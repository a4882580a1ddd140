// parents, orders: jobs x penguins; parent_makespans, makespans: penguins
extern "C" __global__ void select(Index first, Index last, int jobs, Index penguins, Index size,
                                  Job* parents, int* parent_makespans, const Job* orders,
                                  const int* makespans, const Key* seeds, Index tick,
                                  int tournament) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    Key stream = stream_of(seeds, tick, penguin, size);
    Index base = penguin - penguin % size, winner = base + below(stream, 0, int(size));
    for (int draw = 1; draw < tournament; draw++) {
        Index rival = base + below(stream, draw, int(size));
        if (makespans[rival] < makespans[winner]) winner = rival;
    }
    copy(column(parents, penguins, penguin), column(orders, penguins, winner), jobs);
    parent_makespans[penguin] = makespans[winner];
}
