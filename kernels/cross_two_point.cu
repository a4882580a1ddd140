constexpr Job FROM_MOTHER = 1, FROM_FATHER = 2;

// The children trade a segment, and then trade their duplicates outside it, left to right.
//
// scratch, daughters, sons, mothers: jobs x penguins; fathers: jobs x (runs x father_size)
extern "C" __global__ void cross_two_point(Index first, Index last, int jobs, Index penguins, Index size,
                                     Job* scratch, Job* daughters, Job* sons, const Job* mothers,
                                     const Job* fathers, Index father_size, const Key* seeds,
                                     Index call, Index chance) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    auto daughter = column(daughters, penguins, penguin), son = column(sons, penguins, penguin);
    Index father = partner(penguin, size, father_size);
    copy(daughter, column(mothers, penguins, penguin), jobs);
    copy(son, column(fathers, penguins / size * father_size, father), jobs);
    Key stream = stream_of(seeds, call, penguin, size);
    if (!happens(stream, chance)) return;

    Pair cut = distinct_pair(stream, 1, jobs + 1);
    auto inside = [&](int position) { return cut.low <= position && position < cut.high; };
    auto traded = column(scratch, penguins, penguin);
    for (int job = 0; job < jobs; job++) traded[job] = 0;
    for (int position = cut.low; position < cut.high; position++) {
        traded[daughter[position]] |= FROM_MOTHER;
        traded[son[position]] |= FROM_FATHER;
        exchange(daughter[position], son[position]);
    }
    for (int position = 0, twin = 0; position < jobs; position++) {
        if (inside(position) || traded[daughter[position]] != FROM_FATHER) continue;
        while (inside(twin) || traded[son[twin]] != FROM_MOTHER) twin++;
        exchange(daughter[position], son[twin++]);
    }
}
