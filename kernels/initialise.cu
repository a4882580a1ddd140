// orders: jobs x penguins, seeds: runs
extern "C" __global__ void initialise(Index first, Index last, int jobs, Index penguins, Index size,
                                      Job* orders, const Key* seeds, Index call) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    auto order = column(orders, penguins, penguin);
    Key stream = stream_of(seeds, call, penguin, size);
    for (int job = 0; job < jobs; job++) {
        int place = below(stream, job, job + 1);
        order[job] = order[place];
        order[place] = Job(job);
    }
}
