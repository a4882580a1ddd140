// A forward beam's nodes, by one warp with a lane for each child. `ForwardGuide` has the formula.

struct BeamShop : Shop {
    __device__ int front_size() const { return MACHINES; }
};
#define SHOP_ARRAYS const Chunk* table
#define BEAM_SHOP (BeamShop{{table, jobs}})
constexpr int MOST_THREADS = FORWARD_BEAM_WARPS * WARP;
// So that node must be made before any other is expanded.
constexpr bool RANKS_BY_FIRST_NODE = true;

// The cost of a node with `job` appended. Each machine's new front goes to `leave`.
template <class Leave>
__device__ Cost extended(const Shop& shop, const Nodes& nodes, Index node, int placed, int job,
                         Leave leave) {
    int before = placed ? nodes.orders[node * shop.jobs + placed - 1] : shop.jobs;
    const int* front = nodes.fronts + node * MACHINES;
    Terms terms = shop.terms(job);
    Time end = advance_front<1>(
        shop, job, terms.release, Row(shop.table, job), shop.setups(before, job),
        [&](int machine) { return front[machine]; }, leave);
    return charged(nodes.paid[node], end, terms.due, terms.weight);
}

__device__ inline void expand_node(const BeamShop& shop, const Turn& turn, const Level& level,
                                   Index node, Extremes& found) {
    int jobs = shop.jobs, unplaced = level.unplaced, placed = jobs - unplaced, lane = lane_number();
    const Index *weights = turn.guide + 1 + Index(level.stage) * (MACHINES + jobs);
    const Index* prices = weights + MACHINES;
    const Job *firsts = turn.nodes.orders + placed, *children = firsts + node * jobs;
    const int* front = turn.nodes.fronts + node * MACHINES;
    Index base = 0;
    for (int machine = lane; machine < MACHINES; machine += WARP) {
        base += weights[machine] * (front[machine] - turn.nodes.fronts[machine]);
    }
    for (int child = lane; child < unplaced; child += WARP) {
        base += prices[children[child]] - prices[firsts[child]];
    }
    base = wide_warp_sum(base) - turn.guide[0] * turn.nodes.paid[0];

#pragma unroll 1
    for (int child = lane; child < unplaced; child += WARP) {
        float growth = 0;
        Cost cost = extended(shop, turn.nodes, node, placed, children[child], [&](int machine, int time) {
            growth += float(time - front[machine]) * float(weights[machine]);
        });
        float rank = float(base + turn.guide[0] * cost - prices[children[child]]) + growth;
        turn.ranks[node * unplaced + child] = found.noted(rank, cost < level.ceiling);
    }
}

// The unplaced jobs keep their order.
__device__ inline void branch_node(const BeamShop& shop, const Turn& turn, unsigned child, Index node) {
    const Nodes &parents = turn.parents, &nodes = turn.nodes;
    unsigned unplaced = unsigned(turn.parents_unplaced);
    int jobs = shop.jobs, placed = jobs - unplaced, from = placed + child % unplaced;
    Index parent = child / unplaced;
    const Job* old = parents.orders + parent * jobs;
    for (int at = lane_number(); at < jobs; at += WARP) {
        nodes.orders[node * jobs + at] = old[at == placed ? from : at - (placed < at && at <= from)];
    }
    if (lane_number() == 0) {
        auto leave = [&](int machine, int time) { nodes.fronts[node * MACHINES + machine] = time; };
        nodes.prefixes[node] = placed + 1;
        nodes.paid[node] = extended(shop, parents, parent, placed, old[from], leave);
    }
    __syncwarp();
}
