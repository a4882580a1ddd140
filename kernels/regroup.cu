constexpr int POD = 32, ELITE = 8;

// One thread for each pod. Pods start at a random penguin, so that good orders spread between them.
//
// orders: jobs x penguins, arrivals: jobs x runs
extern "C" __global__ void regroup(Index first, Index last, int jobs, Index penguins, Index size,
                                   Job* orders, int* makespans, const Job* arrivals,
                                   const int* arrival_makespans, const Key* seeds, Index tick,
                                   Index chance) {
    Index pod = item_of_thread(first), pods = (size + POD - 1) / POD;
    if (pod >= last) return;
    Index run = pod / pods, member = pod % pods * POD, base = run * size;
    int count = int(smaller(Index(POD), size - member));
    Key stream = stream_of(seeds, tick, base + member, size);
    bool arrived = arrival_makespans[run] != NO_MAKESPAN;
    if (!arrived && !happens(stream, chance)) return;

    Index start = (member + below(run_stream_of(seeds, tick, run), 0, int(size))) % size;
    auto seated = [&](int seat) { return base + start + seat - (start + seat >= size) * size; };
    int wanted = below(stream, 1, smaller(ELITE, (count + 1) / 2));
    Index worst = 0, model = 0;
    for (int seat = 0; seat < count; seat++) {
        int makespan = makespans[seated(seat)], rank = 0;
        for (int other = 0; other < count; other++) {
            rank += ranked(makespans[seated(other)], other) < ranked(makespan, seat);
        }
        if (rank == wanted) model = seated(seat);
        if (rank == count - 1) worst = seated(seat);
    }
    auto source = arrived ? column(arrivals, penguins / size, run)
                          : column<const Job>(orders, penguins, model);
    copy(column(orders, penguins, worst), source, jobs);
    makespans[worst] = arrived ? arrival_makespans[run] : makespans[model];
}
