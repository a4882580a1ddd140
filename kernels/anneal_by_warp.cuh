// A penguin across a warp: a lane for each place, in a wavefront over the machines.
//
// Most steps leave their jobs where they are. So where the reach is short, groups of lanes take
// several steps at once, each as if the earlier ones stayed, and the first move voids the rest.
//
// Workspace: (window + 2 + SPARE_ROWS) rows of fronts, and then the window's jobs. The rows on
// either side of the window's hold the heads and the tails outside it.
#include "wavefront.cuh"

struct Penguin {
    static constexpr int LANES = WARP;
    const Chunk* table;
    Column<Job> order;
    int jobs, window, start = 0;
    StoredTime *fronts, *spare;
    Job* sequence;

    __device__ static Index number(Index first) { return item_of_warp(first); }
    __device__ static int lane() { return lane_number(); }
    __device__ static void meet() { __syncwarp(); }

    __device__ Penguin(const Shop& shop, Column<Job> order, int window,
                       Chunk* workspaces, Index chunks, Index first, Index last)
        : table(shop.table), order(order), jobs(shop.jobs), window(window) {
#if FRONTS_IN_SHARED
        Chunk* own = shared_memory + staged_chunks(jobs) + warp_number() * int(chunks);
#else
        Chunk* own = workspaces + (number(first) - first) * chunks;
#endif
        fronts = reinterpret_cast<StoredTime*>(own) + ROW;
        spare = fronts + (window + 1) * ROW;
        sequence = reinterpret_cast<Job*>(spare + SPARE_ROWS * ROW);
    }

    // Heads for the window's first `split` positions, and tails for the others. Gives the makespan.
    __device__ int load(int window_start, int split) {
        start = window_start;
        for (int at = lane(); at < window; at += WARP) sequence[at] = order[start + at];
#pragma unroll 1
        for (int direction = -1; direction < 2; direction += 2) {
            int edge = direction > 0 ? 0 : window - 1;
            StoredTime* outside = fronts + (edge - direction) * ROW;
            add_up(direction > 0 ? start : jobs - start - window, direction, outside);
            int count = direction > 0 ? split : window - split;
            extend(table, sequence + edge, count, direction, outside, direction);
        }
        unsigned longest = 0;
        for (int at = split * ROW + lane(); at < split * ROW + MACHINES; at += WARP) {
            longest = larger(longest, unsigned(fronts[at - ROW] + fronts[at]));
        }
        __syncwarp();
        return int(~warp_least(~longest));
    }

    __device__ void unload() {
        for (int at = lane(); at < window; at += WARP) order[start + at] = sequence[at];
        __syncwarp();
    }

    // Takes one step or more, short of `stop`, and returns the next position.
    __device__ int advance(const Sweep& sweep, int position, int stop, int& makespan) {
        int reach = larger(sweep.reach(position), 0), width = smaller(reach + 1, WARP);
        int groups = smaller(smaller(WARP / width, STEPS_AT_ONCE), stop - position);
        int group = smaller(lane() / width, groups - 1), seat = lane() - group * width;
        int own = position + group, draw = sweep.bath.draw(own), distance = 0, moved = makespan;
        unsigned staying = sweep.bath.key(draw, 0, 0), least = ~0u;

        // Seat 0 finds the heads behind a step that stays, and each other seat scores a place.
        const StoredTime* before = row_at(sweep, position - 1);
#pragma unroll 1
        for (int done = 0, turn = 0; done < reach || !done; done += WARP - 1, turn ^= 1) {
            int place = done + seat;
            bool scores = seat > 0 && seat < width && place <= sweep.reach(own);
            StoredTime* carried = spare + (STEPS_AT_ONCE + turn) * ROW;
            Role role{
                own,
                scores ? place : 0,
                MACHINES + groups - 1 + larger(smaller(reach - done, WARP - 1) - 1, 0),
                group + larger(seat - 1, 0),
                seat > 1 ? lane() - 1 : group ? (group - 1) * width : lane(),
                seat < 2 && !group,
                seat ? seat == WARP - 1 && place < reach : !done,
                before,
                seat ? carried : spare + group * ROW,
            };
            int found = sweep.direction > 0 ? scan<1>(sweep, role) : scan<-1>(sweep, role);
            unsigned key = scores ? sweep.bath.key(draw, place, found - makespan) : staying;
            unsigned best = warp_least(key < staying ? group << 21 | key << 5 | lane() : ~0u);
            if (best >> 5 < least >> 5) {
                least = best;
                distance = __shfl_sync(ALL_LANES, place, best % WARP);
                moved = __shfl_sync(ALL_LANES, found, best % WARP);
            }
            before = carried;
        }

        int stayed = distance ? int(least >> 21) : groups;
#pragma unroll 1
        for (int machine = lane(); machine < MACHINES; machine += WARP) {
            StoredTime heads[STEPS_AT_ONCE] = {};
#pragma unroll
            for (int step = 0; step < STEPS_AT_ONCE; step++) {
                if (step < stayed) heads[step] = spare[step * ROW + machine];
            }
#pragma unroll
            for (int step = 0; step < STEPS_AT_ONCE; step++) {
                if (step < stayed) row_at(sweep, position + step)[machine] = heads[step];
            }
        }
        __syncwarp();
        if (!distance) return position + groups;
        makespan = moved;
        move(sweep, position + stayed, distance);
        return position + stayed + 1;
    }

   private:
    // One lane's part in a scan. It takes heads from the lane `source`, which is a round ahead, or
    // `reads` them from `before`. If it `writes`, its own go to `after`.
    struct Role {
        int position, place, rounds, rounds_late, source;
        bool reads, writes;
        const StoredTime* before;
        StoredTime* after;
    };

    __device__ StoredTime* row_at(const Sweep& sweep, int position) const {
        return fronts + sweep.index(position) * ROW;
    }

    __device__ const Duration* times_at(const Sweep& sweep, int position) const {
        return durations_of(table, sequence[sweep.index(smaller(position, window - 1))]);
    }

    // The front of the `count` jobs outside one end of the window. Two rows take turns.
    __device__ void add_up(int count, int direction, StoredTime* row) {
        StoredTime* other = spare;
        if ((count + WARP - 1) / WARP % 2) exchange(row, other);
        for (int machine = lane(); machine < MACHINES; machine += WARP) row[machine] = 0;
        __syncwarp();
#pragma unroll 1
        for (int done = 0; done < count; done += WARP, exchange(row, other)) {
            int now = smaller(count - done, WARP), own = done + smaller(lane(), now - 1);
            Job job = order[direction > 0 ? own : jobs - 1 - own];
            wavefront(durations_of(table, job), now, direction, row, lane() == now - 1, other);
        }
    }

    template <int DIRECTION>
    __device__ int scan(const Sweep& sweep, const Role& role) const {
        if (sweep.trip.block == 1) return scan_block<DIRECTION, 1>(sweep, role);
        if (sweep.trip.block == 2) return scan_block<DIRECTION, 2>(sweep, role);
        return scan_block<DIRECTION, 3>(sweep, role);
    }

    // Taillard's scan: the makespan with the block at this lane's place.
    template <int DIRECTION, int BLOCK>
    __device__ int scan_block(const Sweep& sweep, const Role& role) const {
        int passed = role.position + (role.place ? role.place + BLOCK - 1 : 0);
        const StoredTime* tails = row_at(sweep, passed + 1);
        const Duration* times[BLOCK + 1] = {times_at(sweep, passed)};
#pragma unroll
        for (int job = 0; job < BLOCK; job++) times[job + 1] = times_at(sweep, role.position + job);
        int machine = starting_machine(DIRECTION, role.rounds_late);
        unsigned ends[BLOCK + 1] = {}, time[ROUNDS][BLOCK + 1] = {};
        unsigned tail[ROUNDS] = {}, free[ROUNDS] = {}, above = 0, makespan = 0;
#pragma unroll 1
        for (int round = 0; round < role.rounds; round += ROUNDS, machine += ROUNDS * DIRECTION) {
#pragma unroll
            for (int ahead = 0; ahead < ROUNDS; ahead++) {
                int at = machine + ahead * DIRECTION;
#pragma unroll
                for (int job = 0; job <= BLOCK; job++) {
                    if (is_machine(at)) time[ahead][job] = times[job][at];
                }
                if (is_machine(at)) tail[ahead] = tails[at];
                if (is_machine(at) && role.reads) free[ahead] = role.before[at];
            }
#pragma unroll
            for (int ahead = 0; ahead < ROUNDS; ahead++) {
                int at = machine + ahead * DIRECTION;
                unsigned end = larger(larger(ends[0], free[ahead]), above) + time[ahead][0];
                // Sent now, so that it travels while the rest of the round is worked out.
                above = __shfl_sync(ALL_LANES, ends[0] = end, role.source);
#pragma unroll
                for (int job = 1; job <= BLOCK; job++) {
                    end = ends[job] = larger(ends[job], end) + time[ahead][job];
                }
                if (is_machine(at)) makespan = larger(makespan, end + tail[ahead]);
                if (is_machine(at) && role.writes) role.after[at] = StoredTime(ends[0]);
            }
        }
        __syncwarp();
        return int(makespan);
    }

    // Moves the block, and mends the tails that this spoils and the heads at `position`.
    __device__ void move(const Sweep& sweep, int position, int distance) {
        int block = sweep.trip.block, direction = sweep.direction;
        Job* from = sequence + sweep.index(position);
        Job held = from[smaller(lane(), block - 1) * direction];
#pragma unroll 1
        for (int done = 0; done < distance; done += WARP) {
            int at = smaller(done + lane(), distance - 1);
            Job passed = from[(at + block) * direction];
            __syncwarp();
            if (at == done + lane()) from[at * direction] = passed;
            __syncwarp();
        }
        if (lane() < block) from[(distance + lane()) * direction] = held;
        __syncwarp();
        int last = distance + block - 1;
#pragma unroll 1
        for (int side = -1; side < 2; side += 2) {
            int first = side < 0 ? last : 0, way = side * direction;
            extend(table, from + first * direction, side < 0 ? last : 1, way,
                   row_at(sweep, position + first - side), way);
        }
    }
};
