// Rounds of heat-bath insertion moves. A sweep finds the tails of all later positions in its rows
// of fronts, and leaves heads in their place, which are the tails of the sweep back.
//
// BY_WARP           which of the two mappings holds a penguin; a warp needs TAILLARD
// FRONTS_IN_SHARED  whether a warp's workspace lies in shared memory, behind the staged table
#include "heat_bath.cuh"
#if BY_WARP
#include "anneal_by_warp.cuh"
#else
#include "anneal_by_thread.cuh"
#endif

// With short times, a thread's registers can be few enough for the four blocks that a launch gives
// each multiprocessor. Wider ones would spill.
constexpr int RESIDENT_BLOCKS = !BY_WARP && TAILLARD && TIME_BITS == 8 && TAIL_BITS == 16 ? 4 : 1;

// Steps count through all rounds, sweeps and positions. An order is all the state that they need,
// so a launch may end at any of them.
//
// orders, records: jobs x penguins; heat: runs x rounds x (limit, shift, gain); trips: x (reach, block)
// workspaces: `chunks` for each penguin of this launch
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
    anneal(Index first, Index last, int jobs, const Chunk* table, Index penguins, Index size,
           Job* orders, Cost* costs, Job* records, Cost* record_costs,
           const Key* seeds, Index call, const unsigned short* noise, const int* heat, int rounds,
           const int* trips, int sweeps, int window, Chunk* workspaces, Index chunks,
           int first_step, int last_step) {
    Shop shop = Shop(table, jobs).staged();
    Index number = Penguin::number(first), run = number / size;
    if (number >= last || !*(heat += 3 * run * rounds)) return;
    auto order = column(orders, penguins, number);
    Penguin penguin(shop, order, window, workspaces, chunks, first, last);
    int seat = int(number % size % GROUP), makespan = 0;
    Cost record = record_costs[number];
    Key stream = stream_of(seeds, call, number - seat, size);

#pragma unroll 1
    for (int step = first_step; step < last_step;) {
        int position = step % window, this_round = step / window / sweeps, count = step / window % sweeps;
        Sweep sweep{window, count % 2 ? -1 : 1, {trips[count / 2 * 2], trips[count / 2 * 2 + 1]},
                    {heat[3 * this_round], heat[3 * this_round + 1], heat[3 * this_round + 2], noise + seat,
                     fork(fork(stream, this_round), count)}};
        if (step == first_step) {
            int start = window_start(run_stream_of(seeds, call, run), jobs, window);
            makespan = penguin.load(start, count % 2 ? window - position : position);
        }
        int stop = smaller(window, position + last_step - step);
        step += stop - position;
#pragma unroll 1
        while (position < stop) position = penguin.advance(sweep, position, stop, makespan);

        bool beaten = stop == window && makespan < record;
        if (beaten || step == last_step) penguin.unload();
        if (!beaten) continue;
        record = makespan;
        for (int at = Penguin::lane(); at < jobs; at += Penguin::LANES) {
            column(records, penguins, number)[at] = order[at];
        }
        Penguin::meet();
    }
    if (Penguin::lane()) return;
    costs[number] = makespan, record_costs[number] = record;
}
