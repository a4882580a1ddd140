// The table of processing times, for kernels that are compiled for one kind of shop.
//
// MACHINES         a constant, so that a front of one time per machine lives in registers
// TIME_BITS        8, 16, 32 or 64: the narrowest that holds the times, or 64 for wide makespans
// TAIL_BITS        16 or 32: the narrowest that holds every makespan
// TIMES_IN_SHARED  whether each block copies the table into shared memory
// FRONTS_IN_REGISTERS  or else in local memory
// TAILLARD         whether that fast path serves the problem
// RULE, RULE_NUMBER, RULE_CHUNKS  the rule's file, its number there, and the size of its data
// RULE_STATE       the times in the rule's state: one for each machine, and any of its own
// RULE_START, RULE_COLUMNS  how many times its start has, or 0 if all are 0; how many numbers a job has
// FIXED_JOBS, FIXED_TABLE  how many keep their places, and where behind the rule's table theirs is
// JOB_BITS         0, unless the rule holds jobs
// CHARGE           its number in problem/objectives.py
// OTHERS, OTHER_CHARGES  how many further objectives end a job's columns; their numbers, in base 4
// SETUPS           0 for none, 1 by job, 2 by pair of jobs
// RELEASES         whether there are release dates
//
// table: jobs x chunks. Threads read unrelated rows, so bank conflicts make loads the scarce
// resource: one load brings up to 16 machines, and rows lie an odd number of chunks apart, which
// spreads them over all banks. Behind those rows, but for TAILLARD, are the Terms of each job; the
// rule's start, columns and table; and the setups as further rows with no such padding. Job number
// `jobs` stands before the first job and after the last.
#include "charge.cuh"

#if TIME_BITS == 64
using Time = long long;
#else
using Time = int;
#endif

#if TIME_BITS == 8
using Duration = unsigned char;
#elif TIME_BITS == 16
using Duration = unsigned short;
#else
using Duration = Time;
#endif

#if TAIL_BITS == 16
using StoredTime = unsigned short;
#else
using StoredTime = int;
#endif

#if FRONTS_IN_REGISTERS
#define UNROLL _Pragma("unroll")
#else
#define UNROLL _Pragma("unroll 1")
#endif
#define EACH_MACHINE(machine) UNROLL for (int machine = 0; machine < MACHINES; machine++)

// COUNT times of BITS bits, in chunks that lie `stride` apart in memory.
template <int BITS, int COUNT = MACHINES>
struct Packed {
    static constexpr int CHUNKS = (COUNT * BITS + 127) / 128;
#if FRONTS_IN_REGISTERS
    Chunk chunks[CHUNKS];
    __device__ Packed(const Chunk* start, Index stride) {
        UNROLL for (int chunk = 0; chunk < CHUNKS; chunk++) chunks[chunk] = start[chunk * stride];
    }
#else
    Column<const Chunk> chunks;
    __device__ Packed(const Chunk* start, Index stride) : chunks{start, stride} {}
#endif

    // start + the time on `machine`. From sm_61 on, a dot product unpacks and adds at once.
    __device__ Time after(Time start, int machine) const {
        int bit = machine * BITS;
        const unsigned* word = &chunks[bit / 128].words[bit % 128 / 32];
#if __CUDA_ARCH__ >= 610
        if (BITS == 8) return Time(__dp4a(*word, 1u << bit % 32, unsigned(start)));
        if (BITS == 16) return Time(__dp2a_lo(*word, 1u << bit % 32 / 2, unsigned(start)));
#endif
        if constexpr (BITS <= 32) {
            return start + Time(*word >> bit % 32 & ~0u >> (32 - BITS));
        } else {
            return start + Time(Key(word[1]) << 32 | word[0]);
        }
    }
};

// One job's times.
struct Row : Packed<TIME_BITS> {
    static constexpr int STRIDE = CHUNKS | 1;
    __device__ explicit Row(const Chunk* start) : Packed(start, 1) {}
    __device__ Row(const Chunk* table, int job) : Row(table + job * STRIDE) {}
};

// The same, for a thread that picks the machine at run time.
__device__ inline const Duration* durations_of(const Chunk* table, int job) {
    return reinterpret_cast<const Duration*>(table + job * Row::STRIDE);
}

struct alignas(16) Terms {
    Time release, due, weight;
};

__device__ inline int staged_chunks(int jobs) { return TIMES_IN_SHARED * jobs * Row::STRIDE; }

struct Shop {
    const Chunk *table, *rest;
    int jobs;
    // If it is set, a prefix writes each job's end here.
    Cost* completions = nullptr;

    __device__ Shop(const Chunk* table, int jobs)
        : table(table), rest(table + (jobs + FIXED_JOBS) * Row::STRIDE), jobs(jobs + FIXED_JOBS) {}

    // Reads the times from shared memory, if they fit. Every thread of the block must call this.
    __device__ Shop& staged() {
#if TIMES_IN_SHARED
        for (int chunk = threadIdx.x; chunk < staged_chunks(jobs); chunk += blockDim.x) {
            shared_memory[chunk] = table[chunk];
        }
        __syncthreads();
        table = shared_memory;
#endif
        return *this;
    }

    __device__ Terms terms(int job) const {
        if (!CHARGE && !RELEASES) return {};
        return reinterpret_cast<const Terms*>(rest)[job];
    }

    __device__ const Time* start() const {
        return reinterpret_cast<const Time*>(reinterpret_cast<const Terms*>(rest) + jobs);
    }

    __device__ const Time* columns(int job) const { return start() + RULE_START + job * RULE_COLUMNS; }

    __device__ const Time* rule_table() const { return columns(jobs); }

    // With no SETUPS nothing uses it, and so nothing is loaded.
    __device__ Row setups(int before, int after) const {
        return Row(SETUPS ? setup_row(before, after) : table);
    }

    __device__ const Duration* setups_of(int before, int after) const {
        return reinterpret_cast<const Duration*>(setup_row(before, after));
    }

    __device__ const Chunk* setup_row(int before, int after) const {
        const Chunk* rows = reinterpret_cast<const Chunk*>(start()) + RULE_CHUNKS;
        return rows + ((SETUPS == 2) * before * (jobs + 1) + after) * Row::CHUNKS;
    }
};

// The costs under any further objectives.
struct OtherCosts {
    Cost of[MOST_OBJECTIVES - 1] = {};

    __device__ void charge(const Shop& shop, int job, Time end) {
#if OTHERS
        const Time* terms = shop.columns(job + 1) - 2 * OTHERS;
#pragma unroll
        for (int at = 0; at < OTHERS; at++) {
            of[at] = charged(of[at], end, terms[2 * at], terms[2 * at + 1], OTHER_CHARGES >> 2 * at & 3);
        }
#endif
    }
};

// Each file in rules/ has `advance_front<DIRECTION>(shop, job, release, times, setups, free, leave)`.
// It takes a job past machines that are `free(machine)`, calls `leave(machine, time)` for each in
// turn, and gives the job's end. The two reach the rest of its state too, from index MACHINES on.
// Only annealing by heads and tails asks for a DIRECTION of -1, which builds tails.
// A rule that holds jobs has a RulePrefix of its own instead. One that defines RULE_JOINS has
// `join_fronts`, which gives the makespan of heads and tails.
#include RULE

#if !JOB_BITS
// When each machine is free, seen from the start of the order (heads) or from its end (tails).
struct Front {
    Time at[RULE_STATE] = {};
    // Of tails: the longest path from a later job's release to the end.
    Time latest_start = 0;

    // `job` goes next to `neighbour`, which is the last one that the front has. Gives its end.
    template <int DIRECTION>
    __device__ Time add(const Shop& shop, int neighbour, int job) {
        Time release = shop.terms(job).release;
        Row setups = DIRECTION > 0 ? shop.setups(neighbour, job) : shop.setups(job, neighbour);
        Time end = advance_front<DIRECTION>(
            shop, job, DIRECTION > 0 ? release : 0, Row(shop.table, job), setups,
            [&](int machine) { return at[machine]; },
            [&](int machine, Time time) { at[machine] = time; });
        if (RELEASES && DIRECTION < 0) latest_start = larger(latest_start, release + at[0]);
        return end;
    }
};

// The first jobs of an order, and what they cost.
struct RulePrefix {
    Front heads;
    Cost cost = 0;
    OtherCosts others;
    int last;
    Time last_end = 0;

    __device__ explicit RulePrefix(const Shop& shop) : last(shop.jobs) {
#if RULE_START
        UNROLL for (int slot = 0; slot < RULE_START; slot++) heads.at[slot] = shop.start()[slot];
#endif
    }

    __device__ void append(const Shop& shop, int job) {
        last_end = heads.add<1>(shop, last, job);
        if (shop.completions) shop.completions[job] = last_end;
        Terms terms = shop.terms(job);
        cost = charged(cost, end(), terms.due, terms.weight), last = job;
        others.charge(shop, job, end());
    }

    // Completes the cost of a whole order, and gives the energy that annealing follows.
    __device__ Cost finish(const Shop&) const {
#ifdef RULE_DIVIDES
        if (CHARGE == LATEST) return SPREAD * cost + heads.at[MACHINES] + heads.at[MACHINES - 1];
#endif
        return cost;
    }

    __device__ Time end() const { return last_end; }

    __device__ Time free_at(const Shop&, int machine) const { return heads.at[machine]; }
};
#endif

#if FIXED_JOBS
// Jobs that keep their places are in no order. problem/problem.py explains their table.
struct Prefix : RulePrefix {
    int count = 0;

    __device__ explicit Prefix(const Shop& shop) : RulePrefix(shop) {}

    __device__ void append(const Shop& shop, int job) {
        const Time* table = shop.rule_table() + FIXED_TABLE;
        int own = table[count + 1], first = count ? own : table[0];
        job = table[table[0] + FIXED_JOBS + job];
#pragma unroll 1
        for (int at = first; at <= table[count + 2]; at++) {
            RulePrefix::append(shop, at == own ? job : int(table[at - (at > own)]));
        }
        count++;
    }
};
#else
using Prefix = RulePrefix;
#endif
