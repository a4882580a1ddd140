// Ranks the children of one node, by one warp with a lane for each child.

struct BeamShop {
    int jobs, machines;
    const float* times;   // machines x jobs. Unplaced jobs stay sorted, so a warp reads nearby words.
    const float* totals;  // 2 ends x machines, the work on each

    __device__ const float* prices(const Turn& turn) const { return turn.guide + 2 + 3 * machines; }
    __device__ int front_size() const { return 4 * machines; }
};
#define SHOP_ARRAYS const float *times, const float *totals
#define BEAM_SHOP (BeamShop{jobs, machines, times, totals})

// What all children of a node share, for one end and machine.
struct alignas(16) Terms {
    float free, bound, idling, working;
};

struct Score {
    float bound, waste;
};

template <bool WITH_WASTE>
__device__ Score score(const BeamShop& shop, const Terms* terms, int end, int job) {
    int at = job + (end ? (shop.machines - 1) * shop.jobs : 0), step = end ? -shop.jobs : shop.jobs;
    float finish = 0, bound = 0, waste = 0;
#pragma unroll 4
    for (int machine = 0; machine < shop.machines; machine++, at += step) {
        Terms term = terms[end * shop.machines + machine];
        float start = fmaxf(finish, term.free), time = shop.times[at];
        finish = start + time;
        bound = fmaxf(bound, start + term.bound);
        if (WITH_WASTE) waste += (start - term.free) * term.idling - time * term.working;
    }
    return {bound, waste};
}

// Shared memory for each warp: 2 x machines Terms, then as many floats, in 3 x machines Chunks.
__device__ inline void expand_node(const BeamShop& shop, const Turn& turn, const Level& level,
                                   Index node) {
    int machines = shop.machines, unplaced = level.unplaced, lane = lane_number(), end = level.end;
    Terms* terms = reinterpret_cast<Terms*>(shared_memory + warp_number() * 3 * machines);
    float* wastes = reinterpret_cast<float*>(terms + 2 * machines);
    const float *front = turn.nodes.fronts + node * 4 * machines, *weights = turn.guide + 2;
    const Job* children = turn.nodes.orders + node * shop.jobs + turn.nodes.prefixes[node];

    for (int at = lane; at < 2 * machines; at += WARP) {
        int side = at >= machines, machine = at - side * machines;
        float finish = front[2 * side * machines + machine];
        float idle = front[(2 * side + 1) * machines + machine];
        float opposite = front[(4 - 2 * side) * machines - 1 - machine];
        float scale = 1 / (finish + turn.guide[0]), weight = weights[at] * scale;
        wastes[at] = weight * (idle + weights[2 * machines + machine]);
        float working = wastes[at] * scale * turn.guide[1];
        terms[at] = {finish, shop.totals[at] + idle + opposite - finish, weight - working, working};
    }
    __syncwarp();

    if (end == EITHER) {
        // A survivor counts for 2^40, less its bound: the end with the smaller sum is the tighter.
        Key balance = 0;
#pragma unroll 1
        for (int side = 0; side < 2; side++) {
            for (int child = lane; child < unplaced; child += WARP) {
                float bound = score<false>(shop, terms, side, children[child]).bound;
                if (bound < level.ceiling) balance += (side ? 1 : -1) * ((Index(1) << 40) - int(bound));
            }
        }
        end = Index(warp_sum(balance)) < 0;
    }
    if (lane == 0) turn.ends[node] = end;

    float waste = 0;
    for (int machine = 0; machine < machines; machine++) {
        waste += wastes[machine] + wastes[machines + machine];
    }
    for (int child = lane; child < unplaced; child += WARP) {
        Score own = score<true>(shop, terms, end, children[child]);
        float rank = own.bound * (level.certain + level.waste_weight * (waste + own.waste));
        float paid = turn.nodes.paid[node] + shop.prices(turn)[children[child]];
        rank -= paid * level.refund;
        turn.ranks[node * unplaced + child] = own.bound < level.ceiling ? sortable(rank) : PRUNED;
    }
    __syncwarp();
}
