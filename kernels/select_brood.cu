// Each pair's child is the first cheapest for how new it is, of the `tries` in its brood.
//
// scratch: 2 x jobs x pairs, where the mother and the father have each job
// children, mothers, fathers: jobs x pairs; brood: jobs x (pairs x tries)
extern "C" __global__ void select_brood(Index first, Index last, int jobs, Index pairs, Index size,
                                        Job* scratch, Job* children, Cost* child_costs,
                                        const Job* brood, const Cost* costs, const Job* mothers,
                                        const Cost* mother_costs, const Job* fathers, int tries,
                                        Cost margin) {
    Index pair = item_of_thread(first);
    if (pair >= last) return;
    auto hers = column(scratch, pairs, pair), his = column(scratch + jobs * pairs, pairs, pair);
    for (int position = 0; position < jobs; position++) {
        hers[column(mothers, pairs, pair)[position]] = Job(position);
        his[column(fathers, pairs, pair)[position]] = Job(position);
    }
    Candidate chosen;
    for (Index tried = pair * tries; tried < (pair + 1) * tries; tried++) {
        int from_her = 0, from_him = 0;
        for (int position = 0; position < jobs; position++) {
            Job job = column(brood, pairs * tries, tried)[position];
            from_her += larger(hers[job] - position, position - hers[job]);
            from_him += larger(his[job] - position, position - his[job]);
        }
        Cost loss = larger(costs[tried] - mother_costs[pair] + margin, Cost(0));
        loss = smaller(loss, MOST_MARGINS * margin) * MARGIN_PARTS / margin;
        chosen.consider(loss * loss / (1 + smaller(from_her, from_him)), tried);
    }
    copy(column(children, pairs, pair), column(brood, pairs * tries, chosen.tie), jobs);
    child_costs[pair] = costs[chosen.tie];
}
