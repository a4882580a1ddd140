// A child has a stretch of its mother as it stands, and the other jobs from its father.
//
// scratch, children, mothers, fathers: jobs x penguins
extern "C" __global__ void cross_stretch(Index first, Index last, int jobs, Index penguins, Index size,
                                         Job* scratch, Job* children, const Job* mothers,
                                         const Job* fathers, const Key* seeds, Index call,
                                         Index chance, int kind) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    auto child = column(children, penguins, penguin), hers = column(scratch, penguins, penguin);
    auto mother = column(mothers, penguins, penguin), father = column(fathers, penguins, penguin);
    Key stream = stream_of(seeds, call, penguin, size);
    Pair cut = happens(stream, chance) ? distinct_pair(stream, 1, jobs + 1) : Pair{0, jobs};
    auto inside = [&](int position) { return cut.low <= position && position < cut.high; };
    for (int position = 0; position < jobs; position++) {
        hers[child[position] = mother[position]] = position;
    }
    for (int step = 0, filled = cut.high; step < jobs; step++) {
        int position = (cut.high + step) % jobs;
        Job job = father[position];
        if (kind == ORDER_CROSSOVER) {
            if (!inside(hers[job])) child[filled++ % jobs] = job;
        } else if (!inside(position)) {
            while (inside(hers[job])) job = father[hers[job]];
            child[position] = job;
        }
    }
}
