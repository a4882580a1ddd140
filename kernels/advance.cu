// The turns of many beams in one grid, with a team of blocks for each.
//
// A level has three stages: GROW its nodes and rank their children, COUNT the ranks until the last
// one to keep is all but known, and MARK the children that become the next nodes. In a launch, the
// team shares one stage. Its last block then goes on alone, for as long as the stages that follow
// are too small to be worth a launch. So every launch is the same, and the host only repeats it.
#include "beam.cuh"
#include "shortlist.cuh"
#ifdef RULE
#include "forward.cuh"
#else
#include "expand.cuh"
#include "branch.cuh"
#endif

// A warp for each node. The nodes of a level that the turn does not reach are left unranked.
__device__ inline void grow(const BeamShop& shop, const Turn& turn, Team team, Index stop,
                            Tally& tally) {
    Level level = turn.has_levels() ? *turn.level : Level{};
    Extremes found;
    for (Index node = turn.done + team.warp(); node < stop; node += team.warps()) {
        if (node >= turn.made) branch_node(shop, turn, marked_child(turn, unsigned(node)), node);
        if (level.unplaced) expand_node(shop, turn, level, node, found);
    }
    found.add_to(tally);
}

__device__ inline void start_beam(const BeamShop& shop, const Nodes& root) {
    for (int at = threadIdx.x; at < shop.jobs; at += blockDim.x) root.orders[at] = Job(at);
    for (int at = threadIdx.x; at < shop.front_size(); at += blockDim.x) root.fronts[at] = 0;
    if (threadIdx.x == 0) *root.prefixes = 0, *root.paid = 0;
}

// By one thread, once the children are marked: they are the nodes now, though not yet made.
__device__ inline void next_level(Turn& turn) {
    turn.effort -= turn.level_effort + turn.count * turn.level->node_effort / turn.groups;
    turn.count = smaller<Index>(turn.survivors[-1], turn.level->width);
    turn.parents_unplaced = turn.level++->unplaced;
    exchange(turn.nodes, turn.parents);
    turn.made = 0, turn.stage = GROW;
}

// By one block, once all of a stage's items are done: sets up the next stage.
__device__ inline void conclude(const BeamShop& shop, Turn& turn, Index stage, Tally& tally) {
    if (stage == START) {
        start_beam(shop, turn.nodes);
        if (threadIdx.x == 0) turn.stage = GROW;
    } else if (stage == GROW && !turn.has_levels()) {
        if (threadIdx.x == 0) turn.stage = OVER;
    } else if (stage == GROW) {
        open_range(turn, tally);
    } else if (stage == COUNT) {
        narrow_range(turn, tally);
    } else {
        settle_marks(turn, tally);
        if (threadIdx.x == 0) next_level(turn);
        if (RANKS_BY_FIRST_NODE) {
            __syncthreads();
            if (warp_number() == 0) branch_node(shop, turn, marked_child(turn, 0), 0);
            if (threadIdx.x == 0) turn.made = 1;
        }
    }
}

// turns:           for each beam a Turn, and then a Tally of zeros; `blocks` work on each
// worth_a_launch:  the effort of a stage that one block should leave to the next launch
// most_effort:     of one block in this launch, which keeps the launch short
extern "C" __global__ void __launch_bounds__(MOST_THREADS, 1)
    advance(Index first, Index last, int jobs, SHOP_ARRAYS, Index* turns, int blocks,
            Index worth_a_launch, Index most_effort) {
    BeamShop shop = BEAM_SHOP;
    Index number = (first + blockIdx.x) / blocks;
    Team team{int((first + blockIdx.x) % blocks), blocks};
    Index* stored = turns + number * (TURN_WORDS + TALLY_WORDS);
    Index* held = reinterpret_cast<Index*>(shared_memory);
    Tally& tally = *reinterpret_cast<Tally*>(stored + TURN_WORDS);
    for (int word = threadIdx.x; word < TURN_WORDS; word += blockDim.x) held[word] = stored[word];
    __syncthreads();
    Turn& turn = shared().turn;
    if (turn.stage == OVER) return;

    for (Index effort = turn.stage_effort();;) {
        Index stage = turn.stage, items = turn.items(), stop = items;
        if (effort > most_effort * team.blocks) {
            stop = smaller(items, turn.done + 1 + most_effort * team.blocks / (effort / items + 1));
        }
        if (stage == GROW) grow(shop, turn, team, stop, tally);
        if (stage == COUNT) count_ranks(turn, team, unsigned(stop), tally);
        if (stage == MARK) mark_children(turn, team, unsigned(stop), tally);
        if (!team.is_last_to_arrive(tally.arrived, shared().is_last)) return;

        if (team.blocks > 1) effort /= team.blocks, team = Team{0, 1};
        most_effort -= effort + turn.level_effort;
        if (threadIdx.x == 0) turn.done = stop < items ? stop : 0;
        if (stop == items) conclude(shop, turn, stage, tally);
        __syncthreads();
        effort = turn.stage_effort();
        if (turn.stage == OVER || effort > most_effort || effort > worth_a_launch) break;
    }
    for (int word = threadIdx.x; word < TURN_WORDS; word += blockDim.x) stored[word] = held[word];
    for (int at = threadIdx.x; at < jobs && turn.stage == OVER; at += blockDim.x) {
        turn.first_order[at] = turn.nodes.orders[at];
    }
}
