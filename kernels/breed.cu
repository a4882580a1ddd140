// A warp for each group, and a lane for each seat. Shared memory: a bit for each job and warp.
#include "warp.cuh"

// A step that visits each of `count` positions before it repeats one.
__device__ inline int coprime_stride(Key stream, Index draw, int count) {
    for (int stride = below(stream, draw, count) + 1;; stride++) {
        int divisor = stride, rest = count;
        while (rest) exchange(divisor %= rest, rest);
        if (divisor == 1) return stride;
    }
}

// orders: jobs x penguins; sums: penguins; counts: runs
extern "C" __global__ void breed(Index first, Index last, int jobs, Index penguins, Index size,
                                 Job* orders, Index* sums, const Key* seeds, Index tick,
                                 const int* counts) {
    Index group = item_of_warp(first), groups = (size + GROUP - 1) / GROUP;
    Index run = group / groups, member = group % groups * GROUP;
    if (group >= last || !counts[run]) return;
    int lane = lane_number(), seats = int(smaller(Index(GROUP), size - member)), rank = 0;
    Key shared = run_stream_of(seeds, tick, run);
    Index offset = below(shared, 0, int(size)), stride = coprime_stride(shared, 1, int(size));
    Index penguin = run * size + (offset + (member + lane) * stride) % size;
    Index sum = lane < seats ? sums[penguin] : 0;
    for (int seat = 0; seat < seats; seat++) {
        Index other = __shfl_sync(ALL_LANES, sum, seat);
        rank += other < sum || (other == sum && seat < lane);
    }
    if (lane < seats) sums[penguin] = 0;
    auto ranked_at = [&](int wanted) {
        int seat = __ffs(__ballot_sync(ALL_LANES, lane < seats && rank == wanted)) - 1;
        return column(orders, penguins, __shfl_sync(ALL_LANES, penguin, seat));
    };

    int words = (jobs + 31) / 32, elite = (seats + 3) / 4;
    unsigned* taken = reinterpret_cast<unsigned*>(shared_memory) + warp_number() * words;
    Key stream = stream_of(seeds, tick, run * size + member, size);
    int replaced = smaller((counts[run] * seats + below(stream, 0, GROUP)) / GROUP, seats - elite);
    for (int birth = 0; birth < replaced; birth++) {
        auto child = ranked_at(seats - 1 - birth);
        auto mother = ranked_at(below(stream, 3 * birth + 1, elite));
        auto father = ranked_at(below(stream, 3 * birth + 2, elite));
        int cut = 1 + below(stream, 3 * birth + 3, jobs);
        for (int word = lane; word < words; word += WARP) taken[word] = 0;
        __syncwarp();
        for (int position = lane; position < cut; position += WARP) {
            Job job = child[position] = mother[position];
            atomicOr(&taken[job / 32], 1u << job % 32);
        }
        __syncwarp();
        for (int done = 0; done < jobs; done += WARP) {
            Job job = father[smaller(done + lane, jobs - 1)];
            bool wanted = done + lane < jobs && !(taken[job / 32] >> job % 32 & 1);
            Votes votes(wanted);
            if (wanted) child[cut + votes.below] = job;
            cut += votes.all;
        }
        __syncwarp();
    }
}
