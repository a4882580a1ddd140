// Put in front of every kernel file, behind the numbers of backends/constants.py.
// NVRTC has no standard headers, hence the plain types.
//
// A kernel covers the items first .. last - 1, so that the host can keep each launch short.
// Orders are jobs x penguins: neighbouring threads read neighbouring words. The runs of a
// batch follow one another along the penguin axis, `size` penguins each.

using Index = long long;  // An array may have more than 2^31 elements.
using Key = unsigned long long;
using Job = unsigned short;
using Cost = long long;

static_assert(TRIALS == WARP && GROUP == WARP && LONGEST_BLOCK == 3, "the kernels are written so");

struct alignas(CHUNK_BYTES) Chunk {
    unsigned words[CHUNK_BYTES / 4];
};
extern __shared__ Chunk shared_memory[];

// One penguin's part of an array whose last axis is the penguins.
template <class Value>
struct Column {
    Value* top;
    Index stride;
    __device__ Value& operator[](Index row) const { return top[row * stride]; }
};

template <class Value>
__device__ Column<Value> column(Value* array, Index penguins, Index penguin) {
    return {array + penguin, penguins};
}

__device__ inline Index item_of_thread(Index first) {
    return first + Index(blockIdx.x) * blockDim.x + threadIdx.x;
}

template <class Value>
__device__ Value larger(Value left, Value right) {
    return left > right ? left : right;
}

template <class Value>
__device__ Value smaller(Value left, Value right) {
    return left < right ? left : right;
}

template <class Value>
__device__ void exchange(Value& left, Value& right) {
    Value held = left;
    left = right;
    right = held;
}

template <class Source>
__device__ void copy(Column<Job> target, Source source, int jobs) {
    for (int position = 0; position < jobs; position++) target[position] = source[position];
}

// The order that `penguin` meets in a population of another size.
__device__ inline Index partner(Index penguin, Index size, Index other_size) {
    return penguin * other_size / size;
}

__device__ inline Index first_member(Index group, Index groups, Index size) {
    return (group * size + groups - 1) / groups;
}

// Sorts by `value`, then by `index`.
__device__ inline Key ranked(unsigned value, Index index) { return Key(value) << 32 | Key(index); }
__device__ inline unsigned value_of(Key key) { return unsigned(key >> 32); }
__device__ inline Index index_of(Key key) { return Index(key & 0xffffffffu); }

struct Candidate {
    Key cost = ~Key(0), tie = ~Key(0);
    __device__ void consider(Key other, Key other_tie) {
        if (other < cost || (other == cost && other_tie < tie)) cost = other, tie = other_tie;
    }
};

// The least of the candidates of a block's threads, which must all call this. `found`: two Keys
__device__ inline Candidate least_in_block(Candidate own, Key* found) {
    if (threadIdx.x == 0) found[0] = found[1] = ~Key(0);
    __syncthreads();
    atomicMin(&found[0], own.cost);
    __syncthreads();
    if (own.cost == found[0]) atomicMin(&found[1], own.tie);
    __syncthreads();
    Candidate least{found[0], found[1]};
    __syncthreads();
    return least;
}

// Output `index` of SplitMix64 seeded with `key`.
__device__ inline Key fork(Key key, Index index) {
    Key bits = key + 0x9E3779B97F4A7C15ull * Key(index + 1);
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ull;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBull;
    return bits ^ bits >> 31;
}

__device__ inline Key stream_of(const Key* seeds, Index call, Index penguin, Index size) {
    return fork(fork(seeds[penguin / size], call), penguin % size);
}

// The key of the draws that all penguins of a run share.
__device__ inline Key run_stream_of(const Key* seeds, Index call, Index run) {
    return fork(fork(seeds[run], call), -1);
}

__device__ inline int below(Key stream, Index draw, int bound) {
    return int((fork(stream, draw) >> 32) * Key(bound) >> 32);
}

// True with probability chance / 2^32. Uses draw 0.
__device__ inline bool happens(Key stream, Index chance) {
    return Index(fork(stream, 0) >> 32) < chance;
}

struct Pair {
    int low, high;
};

// Two different numbers below `bound`. Uses two draws.
__device__ inline Pair distinct_pair(Key stream, Index draw, int bound) {
    int one = below(stream, draw, bound), other = below(stream, draw + 1, bound - 1);
    return other >= one ? Pair{one, other + 1} : Pair{other, one};
}
