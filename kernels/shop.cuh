// The table of processing times, for kernels that are compiled for one kind of shop.
//
// MACHINES         a constant, so that a front of one time per machine lives in registers
// TIME_BITS        8, 16, 32 or 64: the narrowest that holds the times, or 64 for wide makespans
// TAIL_BITS        16 or 32: the narrowest that holds every makespan
// TIMES_IN_SHARED  whether each block copies the table into shared memory
//
// table: jobs x chunks. Threads read unrelated rows, so bank conflicts make loads the scarce
// resource: one load brings up to 16 machines.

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

// When each machine is free, seen from the start of the order (heads) or from its end (tails).
struct Front {
    Time at[MACHINES] = {};

    __device__ void append(const Row& job) {
        Time end = 0;
        EACH_MACHINE(machine) {
            end = at[machine] = job.after(machine ? larger(end, at[machine]) : at[0], machine);
        }
    }

    __device__ void prepend(const Row& job) {
        Time end = 0;
        EACH_MACHINE(step) {
            int machine = MACHINES - 1 - step;
            end = at[machine] = job.after(step ? larger(end, at[machine]) : at[machine], machine);
        }
    }

    __device__ Time makespan() const { return at[MACHINES - 1]; }
};

__device__ inline int staged_chunks(int jobs) { return TIMES_IN_SHARED * jobs * Row::CHUNKS; }

// Where to read the table from. Every thread of the block must call this.
__device__ inline const Chunk* stage(const Chunk* table, int jobs) {
#if TIMES_IN_SHARED
    for (int chunk = threadIdx.x; chunk < staged_chunks(jobs); chunk += blockDim.x) {
        shared_memory[chunk] = table[chunk];
    }
    __syncthreads();
    return shared_memory;
#else
    return table;
#endif
}
