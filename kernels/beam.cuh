// A beam's turn, which keeps all its counts on the device. `Nodes`, `Guide`, `LEVEL` and `Turn` in
// backends/protocol.py give the shapes and the formulas; cuda/beam.py lays these records out.
#include "warp.cuh"

constexpr int EITHER = 2;
constexpr unsigned PRUNED = 0xffffffff;

struct Level {
    int unplaced, width, end, node_effort;
    float ceiling, certain, waste_weight, refund;
};

struct Nodes {
    Job* orders;
    int* prefixes;
    float *fronts, *paid;
};

struct Turn {
    Nodes nodes, next;
    int* ends;         // nodes: the end at which each grows
    unsigned* ranks;   // nodes x unplaced
    unsigned* chosen;  // the index in `ranks` of each child that is kept
    // cushion, credit, 2 x machines weights, machines allowances, jobs prices
    const float* guide;
    Index level, last_level, count, effort, level_effort, groups;

    __device__ bool is_over() const { return level == last_level || !count || effort <= 0; }
};

struct BeamShop {
    int jobs, machines;
    const float* times;   // machines x jobs. Unplaced jobs stay sorted, so a warp reads nearby words.
    const float* totals;  // 2 ends x machines, the work on each

    __device__ const float* prices(const Turn& turn) const { return turn.guide + 2 + 3 * machines; }
};
