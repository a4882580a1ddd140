// The table of processing times, for kernels that are compiled for one kind of shop.
//
// MACHINES         a constant, so that a front of one time per machine lives in registers
// TIME_BITS        8, 16, 32 or 64: the narrowest that holds the times, or 64 for wide makespans
// TAIL_BITS        16 or 32: the narrowest that holds every makespan
// TIMES_IN_SHARED  whether each block copies the table into shared memory
// CONSTRAINT, CHARGE  their numbers in problem/objectives.py
// SETUPS           0 for none, 1 by job, 2 by pair of jobs
// RELEASES         whether there are release dates
//
// table: jobs x chunks. Threads read unrelated rows, so bank conflicts make loads the scarce
// resource: one load brings up to 16 machines. Behind those rows, a problem that is not PLAIN has
// the Terms of each job, and then its setups as further rows. Job number `jobs` stands before the
// first job and after the last.
#include "charge.cuh"

#define PLAIN (!CONSTRAINT && !CHARGE && !SETUPS && !RELEASES)
constexpr int BLOCKING = 1, NO_WAIT = 2;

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

// Past 64 machines fronts stay in local memory: slower, but any count compiles.
#if MACHINES <= 64
#define UNROLL _Pragma("unroll")
#else
#define UNROLL _Pragma("unroll 1")
#endif
#define EACH_MACHINE(machine) UNROLL for (int machine = 0; machine < MACHINES; machine++)

// One time of BITS bits for each machine, in chunks that lie `stride` apart in memory.
template <int BITS>
struct Packed {
    static constexpr int CHUNKS = (MACHINES * BITS + 127) / 128;
#if MACHINES <= 64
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
    __device__ Row(const Chunk* table, int job) : Packed(table + job * CHUNKS, 1) {}
};

// The same, for a thread that picks the machine at run time.
__device__ inline const Duration* durations_of(const Chunk* table, int job) {
    return reinterpret_cast<const Duration*>(table + job * Row::CHUNKS);
}

struct alignas(16) Terms {
    Time release, due, weight;
};

__device__ inline int staged_chunks(int jobs) { return TIMES_IN_SHARED * jobs * Row::CHUNKS; }

struct Shop {
    const Chunk *table, *rest;
    int jobs;

    __device__ Shop(const Chunk* table, int jobs)
        : table(table), rest(table + jobs * Row::CHUNKS), jobs(jobs) {}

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

    // With no SETUPS nothing uses it, and so nothing is loaded.
    __device__ Row setups(int before, int after) const {
        if (!SETUPS) return Row(table, 0);
        const Chunk* rows = rest + jobs * int(sizeof(Terms) / sizeof(Chunk));
        return Row(rows, (SETUPS == 2) * before * (jobs + 1) + after);
    }
};

// The recurrence. A job that may start at `end` meets machines that are `free(machine)`, and each
// gets its `leave(machine, time)` in the order of the DIRECTION: -1 builds tails. Gives the end.
template <int DIRECTION, class Free, class Leave>
__device__ Time advance_front(Time end, const Row& times, const Row& setups, Free free, Leave leave) {
    auto machine_at = [](int count) { return DIRECTION > 0 ? count : MACHINES - 1 - count; };
    Time length = 0;
    EACH_MACHINE(count) {
        int machine = machine_at(count);
        Time ready = SETUPS ? setups.after(free(machine), machine) : free(machine);
        Time start = count || RELEASES ? larger(end, ready) : ready;
        end = times.after(start, machine);
        if (CONSTRAINT == NO_WAIT) length = times.after(length, machine);
        if (CONSTRAINT == BLOCKING && count) leave(machine - DIRECTION, start);
        if (!CONSTRAINT || (CONSTRAINT == BLOCKING && count == MACHINES - 1)) leave(machine, end);
    }
    if (CONSTRAINT == NO_WAIT) {  // It ends just as soon, and starts as late as that allows.
        end -= length;
        EACH_MACHINE(count) leave(machine_at(count), end = times.after(end, machine_at(count)));
    }
    return end;
}

// When each machine is free, seen from the start of the order (heads) or from its end (tails).
struct Front {
    Time at[MACHINES] = {};
    // Of tails: the longest path from a later job's release to the end.
    Time latest_start = 0;

    // `job` goes next to `neighbour`, which is the last one that the front has.
    template <int DIRECTION>
    __device__ void add(const Shop& shop, int neighbour, int job) {
        Time release = shop.terms(job).release;
        Row setups = DIRECTION > 0 ? shop.setups(neighbour, job) : shop.setups(job, neighbour);
        advance_front<DIRECTION>(
            DIRECTION > 0 ? release : 0, Row(shop.table, job), setups,
            [&](int machine) { return at[machine]; },
            [&](int machine, Time time) { at[machine] = time; });
        if (RELEASES && DIRECTION < 0) latest_start = larger(latest_start, release + at[0]);
    }
};

// The first jobs of an order, and what they cost.
struct Prefix {
    Front heads;
    Cost cost = 0;
    int last;

    __device__ explicit Prefix(const Shop& shop) : last(shop.jobs) {}

    __device__ void append(const Shop& shop, int job) {
        heads.add<1>(shop, last, job);
        Terms terms = shop.terms(job);
        cost = charged(cost, end(), terms.due, terms.weight), last = job;
    }

    __device__ Time end() const { return heads.at[MACHINES - 1]; }
};
