// Iterated greedy, a block for each run. `Chains` in backends/protocol/ explains the state.
#include "insertion.cuh"

struct Progress {
    Cost current, trial, best;
    Index step, improved;
};

// orders: runs x 4 x jobs; numbers: runs x 5; heads, tails: runs x `stride`
// Every thread holds the run's Progress, and they all change it alike.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1)
    iterated_greedy(Index first, Index last, int jobs, const Chunk* table, StoredTime* heads,
                    StoredTime* tails, Index stride, Job* orders, Index* numbers, const Key* seeds,
                    Index call, int removed, const Index* thresholds, int threshold_count,
                    int start, int stop) {
    Index run = first + blockIdx.x;
    Insertion insertion{jobs, table, heads + run * stride, tails + run * stride};
    Job *current = orders + run * 4 * jobs, *trial = current + jobs, *best = trial + jobs;
    Job* turns = best + jobs;
    Progress now = reinterpret_cast<Progress*>(numbers)[run];
    Key stream = stream_of(seeds, call, run, 1);
    for (int at = start; at < stop; at++) {
        Key draws = fork(stream, at);
        int step = int(now.step), turn = step - removed, length = jobs + smaller(turn, -1), place = 0;
        if (step == 0) {
            copy_by_block(trial, current, jobs);
            for (int taken = 0; taken < removed; taken++) {
                Insertion::move(trial, below(draws, 2 + taken, jobs - taken), jobs - 1);
            }
            insertion.good_heads = insertion.good_tails = 0;
        } else if (turn >= 0) {
            if (threadIdx.x == 0) exchange(turns[turn], turns[turn + below(draws, 0, jobs - turn)]);
            __syncthreads();
            place = insertion.take_out(trial, turns[turn]);
        }
        Candidate found = insertion.best(trial, length);
        if (turn < 0 || Cost(found.cost) < now.trial) {
            now.trial = Cost(found.cost), place = int(index_of(found.tie)), now.improved = turn >= 0;
        }
        insertion.insert(trial, length, place);
        if (length == jobs - 1 && now.trial < now.best) {
            now.best = now.trial;
            copy_by_block(best, trial, jobs);
        }
        if (++now.step < removed + jobs) continue;
        if (!now.improved && now.trial - now.current <= thresholds[below(draws, 1, threshold_count)]) {
            now.current = now.trial;
            copy_by_block(current, trial, jobs);
        }
        now.step = removed * now.improved, now.improved = 0;
    }
    if (threadIdx.x == 0) reinterpret_cast<Progress*>(numbers)[run] = now;
}
