// Fronts of up to 32 jobs at once, a lane for each. A lane works on machine k while the next one
// works on k - 1, and a shuffle hands the value on, so the jobs take machines + 31 rounds in all.
// Before its first machine a lane has loaded nothing, and its zeros change nothing. After its last
// one it adds stale times, which reach no result. So only loads and stores need a condition.
//
// A row holds one front: heads, or with a `direction` of -1, tails.
#include "warp.cuh"

// An even length spreads a wavefront's diagonal over the banks of shared memory.
constexpr int ROW = MACHINES + MACHINES % 2;
// The operands of this many rounds are loaded together, so that their latencies overlap.
constexpr int ROUNDS = 4;

__device__ inline bool is_machine(int machine) { return unsigned(machine) < MACHINES; }

__device__ inline int starting_machine(int direction, int rounds_late) {
    return direction > 0 ? -rounds_late : MACHINES - 1 + rounds_late;
}

template <int DIRECTION>
__device__ void wavefront_toward(const Duration* times, int count, const StoredTime* before,
                                 bool writes, StoredTime* row) {
    int lane = lane_number(), machine = starting_machine(DIRECTION, lane);
    unsigned end = 0, above = 0, time[ROUNDS] = {}, free[ROUNDS] = {};
#pragma unroll 1
    for (int round = 1 - count; round < MACHINES; round += ROUNDS, machine += ROUNDS * DIRECTION) {
#pragma unroll
        for (int ahead = 0; ahead < ROUNDS; ahead++) {
            int at = machine + ahead * DIRECTION;
            if (is_machine(at)) time[ahead] = times[at];
            if (is_machine(at) && lane == 0) free[ahead] = before[at];
        }
#pragma unroll
        for (int ahead = 0; ahead < ROUNDS; ahead++) {
            int at = machine + ahead * DIRECTION;
            end = larger(larger(end, free[ahead]), above) + time[ahead];
            above = __shfl_up_sync(ALL_LANES, end, 1);
            if (is_machine(at) && writes) row[at] = StoredTime(end);
        }
    }
    __syncwarp();
}

// Each of the first `count` lanes adds its job to the front of the lane below, or lane 0 to
// `before`. A lane that `writes` stores its front in `row`.
__device__ inline void wavefront(const Duration* times, int count, int direction,
                                 const StoredTime* before, bool writes, StoredTime* row) {
    if (direction > 0) return wavefront_toward<1>(times, count, before, writes, row);
    wavefront_toward<-1>(times, count, before, writes, row);
}

// Fills the `count` rows that follow `rows[0]`, going by `step`, from as many `jobs` going by
// `direction`.
__device__ inline void extend(const Chunk* table, const Job* jobs, int count, int direction,
                              StoredTime* rows, int step) {
#pragma unroll 1
    for (int done = 0; done < count; done += WARP) {
        int own = smaller(done + lane_number(), count - 1);
        wavefront(durations_of(table, jobs[own * direction]), smaller(count - done, WARP),
                  direction, rows + done * step * ROW, done + lane_number() < count,
                  rows + (own + 1) * step * ROW);
    }
}
