// Applies the first `limit` swaps of leader - order, and returns how many there were.
__device__ inline int approach(Column<Job> order, Column<const Job> leader, Column<Job> places,
                               int jobs, int limit) {
    for (int position = 0; position < jobs; position++) places[order[position]] = Job(position);
    int swaps = 0;
    for (int position = 0; position < jobs && swaps < limit; position++) {
        Job held = order[position], wanted = leader[position];
        if (held == wanted) continue;
        Job place = places[wanted];
        order[position] = wanted;
        order[place] = held;
        places[held] = place;
        swaps++;
    }
    return swaps;
}

// What a dive leaves of a swap list is the next dive's list, so all dives are one prefix.
//
// dived, orders, scratch: jobs x penguins; leaders: jobs x (runs x groups)
extern "C" __global__ void dive(Index first, Index last, int jobs, Index penguins, Index size,
                                Job* scratch, Job* dived, const Job* orders, const Job* leaders,
                                Index groups, const Key* seeds, Index call, int oxygen) {
    Index penguin = item_of_thread(first);
    if (penguin >= last) return;
    auto order = column(dived, penguins, penguin), places = column(scratch, penguins, penguin);
    auto start = column(orders, penguins, penguin);
    auto leader = column(leaders, penguins / size * groups, partner(penguin, size, groups));
    Key stream = stream_of(seeds, call, penguin, size);
    copy(order, start, jobs);
    int distance = approach(order, leader, places, jobs, jobs), travelled = 0;
    for (int breath = 0; breath < oxygen; breath++) {
        travelled += below(stream, breath, distance - travelled);
    }
    copy(order, start, jobs);
    approach(order, leader, places, jobs, travelled);
}
