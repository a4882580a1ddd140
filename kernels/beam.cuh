// A beam's turn, which keeps all its counts on the device. `Nodes`, `Guide`, `LEVEL` and `Turn` in
// backends/protocol/ give the shapes and the formulas; cuda/beam.py lays these records out.
#include "warp.cuh"

#ifdef MACHINES  // A forward beam is compiled for its problem, and a two-ended one for any.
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
};

struct Turn {
    Nodes nodes, next;
    int* ends;         // nodes: the end at which each grows
    unsigned* ranks;   // nodes x unplaced
    unsigned* chosen;  // the index in `ranks` of each child that is kept
    // Two-ended: cushion, credit, 2 x machines weights, machines allowances, jobs prices.
    // Forward: the cost's weight, and for each stage, machines weights and jobs prices.
    const GuideNumber* guide;
    Index level, last_level, count, effort, level_effort, groups;

    __device__ bool is_over() const { return level == last_level || !count || effort <= 0; }
};

// Ranks sort as unsigned integers.
__device__ inline unsigned sortable(float rank) {
    unsigned bits = __float_as_uint(rank);
    return bits ^ (unsigned(int(bits) >> 31) | 0x80000000u);
}
