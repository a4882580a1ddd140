// NEH insertions for a problem that is not PLAIN, by one block. Shared memory: two Keys.
// Each thread works out the whole order with the job at each of its places.

extern "C" __global__ void __launch_bounds__(128, 1)
    neh_by_trials(Index first, Index last, int jobs, const Chunk* table, Job* order, int placed,
                  int until) {
    Shop shop(table, jobs);
    for (int length = placed; length < until; length++) {
        Job job = order[length];
        Candidate own;
        for (int place = threadIdx.x; place <= length; place += blockDim.x) {
            Prefix prefix(shop);
#pragma unroll 1
            for (int at = 0; at <= length; at++) {
                prefix.append(shop, at == place ? job : order[at - (at > place)]);
            }
            own.consider(prefix.cost, ranked(prefix.end(), place));
        }
        int best = int(index_of(least_in_block(own, reinterpret_cast<Key*>(shared_memory)).tie));
        for (int top = length; top >= best; top -= blockDim.x) {
            int position = top - threadIdx.x;
            Job arriving = position > best ? order[position - 1] : job;
            __syncthreads();
            if (position >= best) order[position] = arriving;
        }
        __syncthreads();
    }
}
