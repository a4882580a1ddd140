// Of `tries` neighbours in the brood, a child is the first cheapest for how new it is.
//
// scratch: 2 x jobs x penguins, where the mother and the father have each job
// children: jobs x penguins; brood, mothers, fathers: the same with their own sizes
extern "C" __global__ void select_brood(Index first, Index last, int jobs, Index penguins, Index size,
                                        Job* scratch, Job* children, Cost* child_costs,
                                        Index brood_size, const Job* brood, const Cost* costs,
                                        Index pairs, const Job* mothers, const Cost* mother_costs,
                                        const Job* fathers, int tries, Cost margin) {
    Index penguin = item_of_thread(first), runs = penguins / size;
    if (penguin >= last) return;
    Index pair = partner(penguin, size, pairs), start = partner(penguin, size, brood_size / tries);
    auto hers = column(scratch, penguins, penguin);
    auto his = column(scratch + jobs * penguins, penguins, penguin);
    for (int position = 0; position < jobs; position++) {
        hers[column(mothers, runs * pairs, pair)[position]] = Job(position);
        his[column(fathers, runs * pairs, pair)[position]] = Job(position);
    }
    Candidate chosen;
    for (Index tried = start * tries; tried < (start + 1) * tries; tried++) {
        int from_her = 0, from_him = 0;
        for (int position = 0; position < jobs; position++) {
            Job job = column(brood, runs * brood_size, tried)[position];
            from_her += larger(hers[job] - position, position - hers[job]);
            from_him += larger(his[job] - position, position - his[job]);
        }
        Cost loss = larger(costs[tried] - mother_costs[pair] + margin, Cost(0));
        loss = smaller(loss, MOST_MARGINS * margin) * MARGIN_PARTS / margin;
        chosen.consider(loss * loss / (1 + smaller(from_her, from_him)), tried);
    }
    copy(column(children, penguins, penguin), column(brood, runs * brood_size, chosen.tie), jobs);
    child_costs[penguin] = costs[chosen.tie];
}
