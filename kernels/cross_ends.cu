// A child keeps both ends of its mother, and has the jobs between them in its father's order.
//
// scratch, children: jobs x penguins; mothers, fathers: jobs x (runs x pairs)
extern "C" __global__ void cross_ends(Index first, Index last, int jobs, Index penguins, Index size,
                                      Job* scratch, Job* children, const Job* mothers,
                                      const Job* fathers, Index pairs, const Key* seeds, Index call,
                                      Index chance) {
    Index penguin = item_of_thread(first), pair = partner(penguin, size, pairs);
    if (penguin >= last) return;
    auto child = column(children, penguins, penguin), in_middle = column(scratch, penguins, penguin);
    auto mother = column(mothers, penguins / size * pairs, pair);
    auto father = column(fathers, penguins / size * pairs, pair);
    Key stream = stream_of(seeds, call, penguin, size);
    Pair cut = happens(stream, chance) ? distinct_pair(stream, 1, jobs + 1) : Pair{0, 0};
    for (int position = 0; position < jobs; position++) {
        Job job = child[position] = mother[position];
        in_middle[job] = cut.low <= position && position < cut.high;
    }
    for (int position = 0, filled = cut.low; filled < cut.high; position++) {
        if (in_middle[father[position]]) child[filled++] = father[position];
    }
}
