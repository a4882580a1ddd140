// Makes a node of each chosen child, one block for each. The unplaced jobs keep their order.
//
// times: machines x jobs; chosen: parent x unplaced + child; the nodes are as in expand.cu
extern "C" __global__ void branch(Index first, Index last, int jobs, int machines,
                                  const float* times, const float* prices, const Job* orders,
                                  const int* prefixes, const float* fronts, const float* paid,
                                  Job* new_orders, int* new_prefixes, float* new_fronts,
                                  float* new_paid, const int* ends, const unsigned* chosen,
                                  int unplaced) {
    Index node = first + blockIdx.x, parent = chosen[node] / unplaced;
    const Job* old = orders + parent * jobs;
    int prefix = prefixes[parent], end = ends[parent], from = prefix + chosen[node] % unplaced;
    int to = end ? prefix + unplaced - 1 : prefix, job = old[from];
    for (int at = threadIdx.x; at < jobs; at += blockDim.x) {
        int source = at - (to < at && at <= from) + (from <= at && at < to);
        new_orders[node * jobs + at] = old[at == to ? from : source];
    }

    const float* before = fronts + parent * 4 * machines;
    float* after = new_fronts + node * 4 * machines;
    int grown = end * 2 * machines, unchanged = (1 - end) * 2 * machines;
    for (int at = threadIdx.x; at < 2 * machines; at += blockDim.x) {
        after[unchanged + at] = before[unchanged + at];
    }
    if (threadIdx.x) return;
    new_prefixes[node] = prefix + !end;
    new_paid[node] = paid[parent] + prices[job];
    float finish = 0;
    for (int machine = 0; machine < machines; machine++) {
        float free = before[grown + machine], start = fmaxf(finish, free);
        finish = start + times[(end ? machines - 1 - machine : machine) * jobs + job];
        after[grown + machine] = finish;
        after[grown + machines + machine] = before[grown + machines + machine] + (start - free);
    }
}
