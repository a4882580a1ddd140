// Makes a node of one child, by one warp. The unplaced jobs keep their order.

// Appends `job` to the front of one end, with a lane for each machine. The job's start on a machine
// is its work so far, plus the longest that it waited for any. Every sum here is exact.
__device__ inline void append_job(const BeamShop& shop, int end, int job, const float* before,
                                  float* after) {
    const float* worked = shop.worked + (end * shop.jobs + job) * (MACHINES + 1);
    float waited = 0;
#pragma unroll 1
    for (int first = 0; first < MACHINES; first += WARP) {
        int machine = smaller(first + lane_number(), MACHINES - 1);
        float free = before[machine], idle = before[MACHINES + machine];
        if (first) waited = __shfl_sync(ALL_LANES, waited, WARP - 1);
        waited = most_through_lane(fmaxf(waited, free - worked[machine]));
        if (machine < first + lane_number()) break;
        after[machine] = waited + worked[machine + 1];
        after[MACHINES + machine] = idle + (waited + worked[machine] - free);
    }
}

__device__ inline void branch_node(const BeamShop& shop, const Turn& turn, unsigned child, Index node) {
    const Nodes &parents = turn.parents, &nodes = turn.nodes;
    unsigned unplaced = unsigned(turn.parents_unplaced);
    int jobs = shop.jobs;
    Index parent = child / unplaced;
    const Job* old = parents.orders + parent * jobs;
    Job* order = nodes.orders + node * jobs;
    int prefix = parents.prefixes[parent], end = parents.ends[parent];
    int from = prefix + child % unplaced, to = end ? prefix + unplaced - 1 : prefix, job = old[from];
    // The jobs between those two places move by one.
    unsigned low = end ? from : to + 1, length = larger(from - to, to - from);
    const Job* shifted = old + (end ? 1 : -1);
#pragma unroll 1
    for (unsigned at = lane_number(); at < unsigned(jobs); at += WARP) {
        order[at] = (at - low < length ? shifted : old)[at];
    }
    __syncwarp();

    const float* before = parents.fronts + parent * 4 * MACHINES;
    float* after = nodes.fronts + node * 4 * MACHINES;
    int grown = end * 2 * MACHINES, unchanged = 2 * MACHINES - grown;
#pragma unroll 4
    for (int first = 0; first < 2 * MACHINES; first += WARP) {
        int at = first + lane_number();
        if (at < 2 * MACHINES) after[unchanged + at] = before[unchanged + at];
    }
    append_job(shop, end, job, before + grown, after + grown);
    if (lane_number() == 0) {
        order[to] = Job(job), nodes.prefixes[node] = prefix + !end;
        nodes.paid[node] = parents.paid[parent] + shop.prices(turn)[job];
    }
    __syncwarp();
}
