// Picks survivors from a shortlist in order of cost. The whole device measures the distances among
// the candidates, and then one block for each run has only to look them up, pick after pick.
//
// ranking:   runs x the pool's size, from ranking.cu; the first `listed` are the candidates
// places:    runs x jobs x `padded`, where each candidate has each job
// rooms:     runs x `padded`, each one's distance from the nearest survivor, up to the run's `apart`
// distances: runs x `rows` x `padded`, from the candidates `first_row` on
// scale:     jobs, where each position lies
// picks:     runs x (the count so far, and then the survivors)
#include "pool.cuh"
#include "warp.cuh"

constexpr int NO_CANDIDATE = -1;

// A thread for each candidate, and for each spare column.
extern "C" __global__ void list_candidates(
    Index first, Index last, int jobs, Index padded, Index size, Job* places, int* rooms, int* picks,
    POOL_ARGUMENTS, const Job* children, const Job* parents, const Index* ranking, Index listed,
    const int* aparts, const Job* scale) {
    Index item = item_of_thread(first), run = item / padded, at = item % padded;
    if (item >= last) return;
    if (at == 0) picks[run * (size + 1)] = 0;
    rooms[item] = at < listed ? aparts[run] : NO_CANDIDATE;
    Index member = ranking[run * POOL.size() + smaller(at, listed - 1)];
    auto order = POOL.order(children, parents, run, member);
    auto own = column(places + run * jobs * padded, padded, at);
    for (int position = 0; position < jobs && aparts[run]; position++) {
        own[order[position]] = scale[position];
    }
}

__device__ inline int place_in(const Chunk& side, int at) {
    return int(side.words[at / 2] >> at % 2 * 16 & 0xffff);
}

// A thread for each square of SQUARE x SQUARE pairs. Two orders use the same places, which add up to
// `total`. So their distance is twice what the lower places of each job lack of that.
extern "C" __global__ void measure_distances(
    Index first, Index last, int jobs, Index padded, Index size, const Job* places, const int* picks,
    const int* aparts, int* distances, Index first_row, Index rows, int total) {
    static_assert(SQUARE * sizeof(Job) == sizeof(Chunk), "one load brings one side of a square");
    Index item = item_of_thread(first), across = padded / SQUARE, down = rows / SQUARE;
    Index run = item / across / down, row = item / across % down * SQUARE, at = item % across * SQUARE;
    if (item >= last || first_row + row >= padded || picks[run * (size + 1)] == size) return;
    const Job* own = places + run * jobs * padded;
    int lower[SQUARE * SQUARE] = {};
#pragma unroll 1
    for (int job = aparts[run] ? 0 : jobs; job < jobs; job++, own += padded) {
        Chunk left = *reinterpret_cast<const Chunk*>(own + first_row + row);
        Chunk top = *reinterpret_cast<const Chunk*>(own + at);
#pragma unroll
        for (int pair = 0; pair < SQUARE * SQUARE; pair++) {
            lower[pair] += smaller(place_in(left, pair / SQUARE), place_in(top, pair % SQUARE));
        }
    }
    distances += (run * rows + row) * padded + at;
#pragma unroll
    for (int pair = 0; pair < SQUARE * SQUARE; pair++) {
        distances[pair / SQUARE * padded + pair % SQUARE] = 2 * (total - lower[pair]);
    }
}

// The first candidate with the most room that a thread has seen.
struct Roomiest {
    int room = NO_CANDIDATE;
    unsigned at = ~0u;

    __device__ void consider(int other, unsigned other_at) {
        if (other > room) room = other, at = other_at;
    }

    __device__ Roomiest in_warp() const {
        int most = int(~warp_least(~unsigned(room + 1))) - 1;
        return {most, warp_least(room == most ? at : ~0u)};
    }

    // `found` is shared, with one for each warp. Two calls in a row need two of those.
    __device__ unsigned in_block(Roomiest* found) const {
        Roomiest own = in_warp();
        if (lane_number() == 0) found[warp_number()] = own;
        __syncthreads();
        return (lane_number() < warps_in_block() ? found[lane_number()] : Roomiest{}).in_warp().at;
    }
};

// A block for each run makes up to `most_picks` more. It stops at one whose distances are not among
// the `rows`, unless it `measures` those itself, which is slow. Shared memory: 2 x WARP Keys.
extern "C" __global__ void __launch_bounds__(PICKING_THREADS, 1)
    pick_survivors(Index first, Index last, int jobs, Index padded, Index size, const Job* places,
                   int* rooms, int* picks, const int* distances, Index first_row, Index rows,
                   Index most_picks, int measures) {
    Index run = first + blockIdx.x;
    places += run * jobs * padded, rooms += run * padded, picks += run * (size + 1);
    Index picked = *picks, stop = smaller(picked + most_picks, size);
    Roomiest own;
    for (unsigned at = threadIdx.x; at < padded && picked < stop; at += blockDim.x) {
        own.consider(rooms[at], at);
    }
    for (; picked < stop; picked++) {
        unsigned chosen = own.in_block(reinterpret_cast<Roomiest*>(shared_memory) + picked % 2 * WARP);
        bool is_known = first_row <= chosen && chosen < first_row + rows;
        if (!is_known && !measures) break;
        if (threadIdx.x == 0) picks[1 + picked] = int(chosen), picks[0] = int(picked + 1);
        if (threadIdx.x == chosen % blockDim.x) rooms[chosen] = NO_CANDIDATE;
        own = Roomiest{};
        auto lower_rooms = [&](auto distance_to) {
#pragma unroll 4
            for (unsigned at = threadIdx.x; at < unsigned(padded); at += blockDim.x) {
                own.consider(rooms[at] = smaller(rooms[at], distance_to(at)), at);
            }
        };
        if (is_known) {
            const int* row = distances + (run * rows + chosen - first_row) * padded;
            lower_rooms([&](unsigned at) { return row[at]; });
            continue;
        }
        lower_rooms([&](unsigned at) {
            int distance = 0;
#pragma unroll 1
            for (int job = 0; job < jobs && distance < rooms[at]; job++) {
                int shift = places[job * padded + at] - places[job * padded + chosen];
                distance += larger(shift, -shift);
            }
            return distance;
        });
    }
}

// A thread for each survivor. kept: jobs x (runs x size)
extern "C" __global__ void keep_survivors(
    Index first, Index last, int jobs, Index size, Job* kept, Cost* kept_costs, const int* picks,
    POOL_ARGUMENTS, const Job* children, const Job* parents, const Index* ranking) {
    Index item = item_of_thread(first), run = item / size;
    if (item >= last) return;
    Index at = ranking[run * POOL.size() + picks[item + run + 1]];
    copy(column(kept, runs * size, item), POOL.order(children, parents, run, at), jobs);
    kept_costs[item] = POOL.cost(run, at);
}
