// A beam's turn, which keeps all its counts on the device. `Nodes`, `Guide`, `LEVEL` and `Turn` in
// backends/protocol/ give the shapes and the formulas; cuda/beam.py lays these records out.
#include "team.cuh"

#ifdef RULE  // A forward beam is compiled for its problem, and a two-ended one for MACHINES alone.
using FrontTime = int;
using Paid = Cost;
using GuideNumber = Index;

struct Level {
    int unplaced, width, stage, node_effort;
    Cost ceiling;
};
#else
using FrontTime = float;
using Paid = float;
using GuideNumber = float;

struct Level {
    int unplaced, width, end, node_effort;
    float ceiling, certain, waste_weight, refund;
};
#endif

struct Nodes {
    Job* orders;
    int* prefixes;
    FrontTime* fronts;
    Paid* paid;
    int* ends;  // the end at which each grows
};

constexpr Index START = 0, GROW = 1, COUNT = 2, MARK = 3, OVER = 4;

struct Turn {
    Nodes nodes, parents;
    unsigned* ranks;          // nodes x unplaced, for the children. They are read in tiles.
    unsigned* marks;          // a bit for each child that is kept
    unsigned* marked_before;  // for each tile, the marks in all before it
    // Two-ended: cushion, credit, 2 x machines weights, machines allowances, jobs prices.
    // Forward: the cost's weight, and for each stage, machines weights and jobs prices.
    const GuideNumber* guide;
    const Level *level, *last_level;
    // For the host: the survivors of each level, and once the turn is over, the order of the first
    // node at the last level that had any.
    int *survivors, *first_order;
    Index count, made;  // the nodes, and how many of them exist before they GROW
    Index effort, level_effort, groups, stage;
    // The rest starts at zero.
    Index done;  // of the stage's items
    Index children, parents_unplaced;
    // Children with ranks under `low` are kept, and of those up to `low + span`, the first `quota`.
    // Where too many share the last rank to keep, that is `tied`, and their indices are their ranks.
    Index low, span, quota, tied;

    __device__ bool has_levels() const { return level != last_level && effort > 0; }
    __device__ unsigned tiles() const { return (unsigned(children) + TILE - 1) / TILE; }
    __device__ Index items() const { return stage <= GROW ? count : tiles(); }

    // To look at a child's rank costs about half of what one machine adds to that rank.
    __device__ Index stage_effort() const {
        Index growing = count * level[-!has_levels()].node_effort;
        return stage == GROW && has_levels() ? growing : Key(growing) / (2 * MACHINES);
    }
};
static_assert(sizeof(Turn) == 8 * TURN_WORDS, "the host lays out this many");

// What the blocks of a team add up. Whoever concludes a stage leaves its counts at zero.
struct Tally {
    unsigned arrived, survivors, lowest_inverted, highest, undecided_count;
    unsigned bins[BINS];
    Key undecided[MOST_UNDECIDED];  // each a rank and a child
};
static_assert(sizeof(Tally) == 8 * TALLY_WORDS, "the host reserves this many");

// The start of a block's shared memory. Each stage has its own use for the rest.
struct alignas(CHUNK_BYTES) Shared {
    Turn turn;
    unsigned is_last, sums[WARP];
};
static_assert(sizeof(Shared) <= BEAM_SHARED_BYTES, "the host reserves this much");

__device__ inline Shared& shared() { return *reinterpret_cast<Shared*>(shared_memory); }

template <class Value>
__device__ Value* shared_rest() {
    return reinterpret_cast<Value*>(shared_memory + BEAM_SHARED_BYTES / CHUNK_BYTES);
}

// Of the ranks that one lane has given.
struct Extremes {
    unsigned survivors = 0, lowest = PRUNED, highest = 0;

    // Gives the rank as an unsigned integer that sorts alike.
    __device__ unsigned noted(float rank, bool survives) {
        if (!survives) return PRUNED;
        unsigned bits = __float_as_uint(rank);
        bits ^= unsigned(int(bits) >> 31) | 0x80000000u;
        survivors++, lowest = smaller(lowest, bits), highest = larger(highest, bits);
        return bits;
    }

    // By the whole warp.
    __device__ void add_to(Tally& tally) const {
        unsigned all = warp_sum(survivors);
        if (!all) return;
        unsigned least = warp_least(lowest), most = ~warp_least(~highest);
        if (lane_number()) return;
        atomicAdd(&tally.survivors, all);
        atomicMax(&tally.lowest_inverted, ~least), atomicMax(&tally.highest, most);
    }
};
