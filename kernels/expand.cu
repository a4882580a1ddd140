// Ranks the children of a beam's nodes: one block for each node, one thread for each child.
// `Nodes`, `Guide` and `Level` in backends/protocol.py give the shapes and the formulas.

constexpr int EITHER = 2;
constexpr unsigned PRUNED = 0xffffffff;

// What all children of a node share, for one end and machine.
struct alignas(16) Terms {
    float free, bound, idling, working;
};

struct Score {
    float bound, waste;
};

// times: machines x jobs. Unplaced jobs stay sorted, so a warp's reads are close together.
template <bool WITH_WASTE>
__device__ Score score(const float* times, int jobs, int machines, const Terms* terms, int end,
                       int job) {
    const float* time = times + job + (end ? (machines - 1) * jobs : 0);
    int step = end ? -jobs : jobs;
    float finish = 0, bound = 0, waste = 0;
#pragma unroll 4
    for (int machine = 0; machine < machines; machine++, time += step) {
        Terms term = terms[end * machines + machine];
        float start = fmaxf(finish, term.free);
        finish = start + *time;
        bound = fmaxf(bound, start + term.bound);
        if (WITH_WASTE) waste += (start - term.free) * term.idling - *time * term.working;
    }
    return {bound, waste};
}

// Shared memory: two Keys, then 2 x machines Terms, then as many floats.
//
// totals: 2 ends x machines, the work on each; ends: nodes; ranks: nodes x unplaced
extern "C" __global__ void expand(Index first, Index last, int jobs, int machines,
                                  const float* times, const float* totals, const float* weights,
                                  const float* allowances, const float* prices, float cushion,
                                  float credit, const Job* orders, const int* prefixes,
                                  const float* fronts, const float* paid, int* ends,
                                  unsigned* ranks, int unplaced, int end, float ceiling,
                                  float certain, float waste_weight, float refund) {
    Index node = first + blockIdx.x;
    Key* constraints = reinterpret_cast<Key*>(shared_memory);
    Terms* terms = reinterpret_cast<Terms*>(shared_memory + 1);
    float* wastes = reinterpret_cast<float*>(terms + 2 * machines);
    const float* front = fronts + node * 4 * machines;
    const Job* children = orders + node * jobs + prefixes[node];

    if (threadIdx.x < 2) constraints[threadIdx.x] = 0;
    for (int at = threadIdx.x; at < 2 * machines; at += blockDim.x) {
        int side = at / machines, machine = at % machines;
        float finish = front[2 * side * machines + machine];
        float idle = front[(2 * side + 1) * machines + machine];
        float opposite = front[(4 - 2 * side) * machines - 1 - machine];
        float scale = 1 / (finish + cushion), weight = weights[at] * scale;
        wastes[at] = weight * (idle + allowances[machine]);
        float working = wastes[at] * scale * credit;
        terms[at] = {finish, totals[at] + idle + opposite - finish, weight - working, working};
    }
    __syncthreads();

    if (end == EITHER) {
        // Smaller for an end with fewer survivors, or as many with a larger sum of bounds.
        for (int side = 0; side < 2; side++) {
            Key constraint = 0;
            for (int child = threadIdx.x; child < unplaced; child += blockDim.x) {
                float bound = score<false>(times, jobs, machines, terms, side, children[child]).bound;
                if (bound < ceiling) constraint += (Key(1) << 40) - Key(bound);
            }
            if (constraint) atomicAdd(&constraints[side], constraint);
        }
        __syncthreads();
        end = constraints[1] < constraints[0];
    }
    if (threadIdx.x == 0) ends[node] = end;
    if (int(threadIdx.x) >= unplaced) return;

    float waste = 0;
    for (int machine = 0; machine < machines; machine++) {
        waste += wastes[machine] + wastes[machines + machine];
    }
    for (int child = threadIdx.x; child < unplaced; child += blockDim.x) {
        Score own = score<true>(times, jobs, machines, terms, end, children[child]);
        float rank = own.bound * (certain + waste_weight * (waste + own.waste));
        unsigned bits = __float_as_uint(rank - (paid[node] + prices[children[child]]) * refund);
        unsigned sortable = bits ^ (unsigned(int(bits) >> 31) | 0x80000000u);
        ranks[node * unplaced + child] = own.bound < ceiling ? sortable : PRUNED;
    }
}
