// Makes a node of one chosen child, by one warp. The unplaced jobs keep their order.

__device__ inline void branch_node(const BeamShop& shop, const Turn& turn, const Nodes& parents,
                                   const Nodes& nodes, int unplaced, Index node) {
    int jobs = shop.jobs, machines = shop.machines;
    Index parent = turn.chosen[node] / unplaced;
    const Job* old = parents.orders + parent * jobs;
    int prefix = parents.prefixes[parent], end = turn.ends[parent];
    int from = prefix + turn.chosen[node] % unplaced, to = end ? prefix + unplaced - 1 : prefix;
    for (int at = lane_number(); at < jobs; at += WARP) {
        int source = at - (to < at && at <= from) + (from <= at && at < to);
        nodes.orders[node * jobs + at] = old[at == to ? from : source];
    }

    const float* before = parents.fronts + parent * 4 * machines;
    float* after = nodes.fronts + node * 4 * machines;
    int grown = end * 2 * machines, unchanged = (1 - end) * 2 * machines, job = old[from];
    for (int at = lane_number(); at < 2 * machines; at += WARP) {
        after[unchanged + at] = before[unchanged + at];
    }
    if (lane_number()) return;
    nodes.prefixes[node] = prefix + !end;
    nodes.paid[node] = parents.paid[parent] + shop.prices(turn)[job];
    float finish = 0;
    for (int machine = 0; machine < machines; machine++) {
        float free = before[grown + machine], start = fmaxf(finish, free);
        finish = start + shop.times[(end ? machines - 1 - machine : machine) * jobs + job];
        after[grown + machine] = finish;
        after[grown + machines + machine] = before[grown + machines + machine] + (start - free);
    }
}
