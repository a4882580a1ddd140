// The turns of many beams in one grid. `advance` gives each a block, which takes level after level.
// A wide level is worth the whole device, and is three launches: `expand`, `shortlist`, `branch`.
//
// turns:   the Turn of each beam; levels: the Levels of all turns, one turn after another
// reports: the survivors of each of those levels, which stay -1 where it was not reached, and
//          then, for each turn, the order of the first node at the last level that had any
#include "beam.cuh"
#include "shortlist.cuh"
#ifdef MACHINES
#include "forward.cuh"
constexpr int MOST_THREADS = FORWARD_BEAM_WARPS * WARP;
#else
#include "expand.cuh"
#include "branch.cuh"
constexpr int MOST_THREADS = BEAM_WARPS * WARP;
#endif

#define BEAM_KERNEL(name, ...)                                                                  \
    extern "C" __global__ void __launch_bounds__(MOST_THREADS, 1)                               \
        name(Index first, Index last, int jobs, int machines, SHOP_ARRAYS, Index* records,      \
             const int* words, int* reports, __VA_ARGS__)

__device__ inline Turn& turn_in(Index* records, Index number) {
    return reinterpret_cast<Turn*>(records)[number];
}

__device__ inline Level level_in(const int* words, Index number) {
    return reinterpret_cast<const Level*>(words)[number];
}

__device__ inline Index effort_of(const Turn& turn, const Level& level) {
    return turn.count * level.node_effort;
}

__device__ inline Selection& selection() { return *reinterpret_cast<Selection*>(shared_memory); }

// By one block, once the children are picked: moves the turn on to the nodes that they will become.
__device__ inline void move_on(Turn& turn, const Level& level, int* reports) {
    unsigned survivors = selection().survivors;
    if (threadIdx.x == 0) {
        reports[turn.level++] = int(survivors);
        turn.effort -= turn.level_effort + effort_of(turn, level) / turn.groups;
        turn.count = smaller(survivors, unsigned(level.width));
        exchange(turn.nodes, turn.next);
    }
    __syncthreads();
}

// A turn's nodes are dealt to the warps of its `blocks` blocks.
BEAM_KERNEL(expand, int blocks, Index first_node, Index last_node) {
    Index block = first + blockIdx.x;
    const Turn& turn = turn_in(records, block / blocks);
    if (turn.is_over()) return;
    Index node = first_node + block % blocks * warps_in_block() + warp_number();
    for (; node < smaller(last_node, turn.count); node += blocks * warps_in_block()) {
        expand_node(BEAM_SHOP, turn, level_in(words, turn.level), node);
    }
}

// `unplaced` tells `branch` the level of each turn's parents, or 0 if the turn is over.
// `saved` holds each turn's Selection between launches.
BEAM_KERNEL(shortlist, int* unplaced, unsigned* saved, int slices, int first_step, int last_step) {
    Index number = first + blockIdx.x;
    Turn& turn = turn_in(records, number);
    bool over = turn.is_over();
    if (threadIdx.x == 0) unplaced[number] = over ? 0 : level_in(words, turn.level).unplaced;
    if (over) return;
    Level level = level_in(words, turn.level);
    unsigned *held = reinterpret_cast<unsigned*>(shared_memory), *own = saved + number * SELECTION_WORDS;
    for (int at = threadIdx.x; at < SELECTION_WORDS && first_step; at += blockDim.x) held[at] = own[at];
    __syncthreads();
    shortlist_children(turn, level, selection(), slices, first_step, last_step);
    if (last_step == PASSES * slices) return move_on(turn, level, reports);
    for (int at = threadIdx.x; at < SELECTION_WORDS; at += blockDim.x) own[at] = held[at];
}

BEAM_KERNEL(branch, int blocks, const int* unplaced) {
    Index block = first + blockIdx.x, node = block % blocks * warps_in_block() + warp_number();
    const Turn& turn = turn_in(records, block / blocks);
    for (; unplaced[block / blocks] && node < turn.count; node += blocks * warps_in_block()) {
        branch_node(BEAM_SHOP, turn, turn.next, turn.nodes,
                    unplaced[block / blocks], node);
    }
}

// Stops before the work of its levels passes `most_effort`, which keeps the launch short.
BEAM_KERNEL(advance, Index most_effort, Index all_levels) {
    BeamShop shop = BEAM_SHOP;
    Turn& turn = turn_in(records, first + blockIdx.x);
    while (!turn.is_over()) {
        Level level = level_in(words, turn.level);
        if ((most_effort -= effort_of(turn, level) + turn.level_effort) < 0) break;
        for (Index node = warp_number(); node < turn.count; node += warps_in_block()) {
            expand_node(shop, turn, level, node);
        }
        __syncthreads();
        shortlist_children(turn, level, selection(), 1, 0, PASSES);
        move_on(turn, level, reports);
        for (Index node = warp_number(); node < turn.count; node += warps_in_block()) {
            branch_node(shop, turn, turn.next, turn.nodes, level.unplaced, node);
        }
        __syncthreads();
    }
    const Nodes& lasting = turn.count ? turn.nodes : turn.next;
    for (int at = threadIdx.x; at < jobs; at += blockDim.x) {
        reports[all_levels + (first + blockIdx.x) * jobs + at] = lasting.orders[at];
    }
}

// Gives new beams their one node, with no job placed. `fresh`: a flag for each turn
BEAM_KERNEL(start_beams, const int* fresh) {
    const Nodes& root = turn_in(records, first + blockIdx.x).nodes;
    if (!fresh[first + blockIdx.x]) return;
    for (int at = threadIdx.x; at < jobs; at += blockDim.x) root.orders[at] = Job(at);
    for (int at = threadIdx.x; at < BEAM_SHOP.front_size(); at += blockDim.x) root.fronts[at] = 0;
    if (threadIdx.x == 0) *root.prefixes = 0, *root.paid = 0;
}
