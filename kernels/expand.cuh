// Ranks the children of one node, by one warp with a lane for each child.

// Four neighbouring machines. Past the last machine all is zero, which changes no rank.
struct alignas(16) Quad {
    float at[4];
};

constexpr int QUADS = (MACHINES + 3) / 4;

struct BeamShop {
    int jobs;
    // 2 ends x QUADS x jobs. Unplaced jobs stay sorted, so a warp reads nearby words.
    const Quad* times;
    const float* worked;  // 2 ends x jobs x (machines + 1), a job's work before each machine
    const float* totals;  // 2 ends x machines, the work on each

    __device__ const Quad* times_of(int end) const { return times + end * QUADS * jobs; }
    __device__ const float* prices(const Turn& turn) const { return turn.guide + 2 + 3 * MACHINES; }
    __device__ int front_size() const { return 4 * MACHINES; }
};
#define SHOP_ARRAYS const float *times, const float *worked, const float *totals
#define BEAM_SHOP (BeamShop{jobs, reinterpret_cast<const Quad*>(times), worked, totals})
constexpr int MOST_THREADS = BEAM_WARPS * WARP;
constexpr bool RANKS_BY_FIRST_NODE = false;

// What all children of a node share, for one quad of machines. Each end has its own.
struct QuadTerms {
    Quad free, bound, idling, working;
};

// A warp has one of these, in shared memory.
struct NodeTerms {
    QuadTerms ends[2][QUADS];
    Quad waste[QUADS];  // of both ends
};
static_assert(sizeof(NodeTerms) == QUADS * QUAD_TERMS_BYTES, "the host reserves this much");

struct Score {
    float bound, waste;
};

template <bool WITH_WASTE>
__device__ Score score(const BeamShop& shop, const QuadTerms* terms, const Quad* times) {
    float finish = 0, bound = 0, waste = 0;
#pragma unroll 5
    for (int quad = 0; quad < QUADS; quad++, times += shop.jobs) {
        QuadTerms own = terms[quad];
        Quad time = *times;
#pragma unroll
        for (int at = 0; at < 4; at++) {
            float start = fmaxf(finish, own.free.at[at]);
            finish = start + time.at[at];
            bound = fmaxf(bound, start + own.bound.at[at]);
            if (!WITH_WASTE) continue;
            waste += (start - own.free.at[at]) * own.idling.at[at] - time.at[at] * own.working.at[at];
        }
    }
    return {bound, waste};
}

// Fills the terms, with a lane for each machine, and gives the node's own waste.
__device__ inline float find_terms(const BeamShop& shop, const float* guide, const float* front,
                                   NodeTerms& terms) {
    const float *weights = guide + 2, *allowances = weights + 2 * MACHINES;
#pragma unroll 1
    for (int first = 0; first < 4 * QUADS; first += WARP) {
        int machine = first + lane_number();
        if (machine >= 4 * QUADS) break;
        float wastes[2] = {};
#pragma unroll
        for (int end = 0; end < 2; end++) {
            float finish = 0, bound = 0, idling = 0, working = 0;
            if (MACHINES % 4 == 0 || machine < MACHINES) {
                finish = front[2 * end * MACHINES + machine];
                float idle = front[(2 * end + 1) * MACHINES + machine];
                float opposite = front[(4 - 2 * end) * MACHINES - 1 - machine];
                float scale = 1 / (finish + guide[0]);
                float weight = weights[end * MACHINES + machine] * scale;
                wastes[end] = weight * (idle + allowances[machine]);
                working = wastes[end] * scale * guide[1], idling = weight - working;
                bound = shop.totals[end * MACHINES + machine] + idle + opposite - finish;
            }
            QuadTerms& own = terms.ends[end][machine / 4];
            own.free.at[machine % 4] = finish, own.bound.at[machine % 4] = bound;
            own.idling.at[machine % 4] = idling, own.working.at[machine % 4] = working;
        }
        terms.waste[machine / 4].at[machine % 4] = wastes[0] + wastes[1];
    }
    __syncwarp();
    float waste = 0;
#pragma unroll 5
    for (int quad = 0; quad < QUADS; quad++) {
        Quad own = terms.waste[quad];
        waste = waste + own.at[0] + own.at[1] + own.at[2] + own.at[3];
    }
    return waste;
}

// The end with fewer survivors, and then with the larger sum of their bounds.
__device__ inline int tighter_end(const BeamShop& shop, const NodeTerms& terms, const Job* children,
                                  const Level& level) {
    int survivors = 0;  // at the back, less those at the front
    Index bounds = 0;
    const Job* past = children + level.unplaced;
#pragma unroll
    for (int end = 0; end < 2; end++) {
#pragma unroll 1
        for (const Job* child = children + lane_number(); child < past; child += WARP) {
            float bound = score<false>(shop, terms.ends[end], shop.times_of(end) + *child).bound;
            int sign = bound < level.ceiling ? 2 * end - 1 : 0;
            survivors += sign, bounds += sign * int(bound);
        }
    }
    survivors = int(warp_sum(unsigned(survivors)));
    return survivors ? survivors < 0 : wide_warp_sum(bounds) > 0;
}

__device__ inline void expand_node(const BeamShop& shop, const Turn& turn, const Level& level,
                                   Index node, Extremes& found) {
    const Nodes& nodes = turn.nodes;
    NodeTerms& terms = shared_rest<NodeTerms>()[warp_number()];
    const Job* children = nodes.orders + node * shop.jobs + nodes.prefixes[node];
    float waste = find_terms(shop, turn.guide, nodes.fronts + node * shop.front_size(), terms);
    int end = level.end == EITHER ? tighter_end(shop, terms, children, level) : level.end;
    if (lane_number() == 0) nodes.ends[node] = end;

    const float* prices = shop.prices(turn);
    const Quad* times = shop.times_of(end);
    const Job* past = children + level.unplaced;
    unsigned* rank_of = turn.ranks + node * level.unplaced + lane_number();
    float paid = nodes.paid[node];
#pragma unroll 1
    for (const Job* child = children + lane_number(); child < past; child += WARP, rank_of += WARP) {
        Score own = score<true>(shop, terms.ends[end], times + *child);
        float rank = own.bound * (level.certain + level.waste_weight * (waste + own.waste));
        rank -= (paid + prices[*child]) * level.refund;
        *rank_of = found.noted(rank, own.bound < level.ceiling);
    }
    __syncwarp();
}
