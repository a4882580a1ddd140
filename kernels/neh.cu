// NEH insertions by one block of at least 64 threads. Shared memory: one Key.
// Two warps mend the heads and the tails side by side; then each thread tries some places.
//
// order: jobs
// heads: MACHINES x rows, when each machine has finished the first `row` jobs
// tails: MACHINES x rows, from the start of the last `row` jobs on each machine to the end
// Row 0 of both is zero.
extern "C" __global__ void neh(Index first, Index last, const Chunk* table, Job* order, int* heads,
                               int* tails, int rows, int placed, int until) {
    Key* best = reinterpret_cast<Key*>(shared_memory);
    int good_heads = 0, good_tails = 0;
    for (int length = placed; length < until; length++) {
        if (threadIdx.x == 0) {
            Front front;
            EACH_MACHINE(machine) front.at[machine] = heads[machine * rows + good_heads];
            for (int row = good_heads; row < length; row++) {
                front.append(Row(table, order[row]));
                EACH_MACHINE(machine) heads[machine * rows + row + 1] = front.at[machine];
            }
            *best = ~Key(0);
        } else if (threadIdx.x == 32) {
            Front front;
            EACH_MACHINE(machine) front.at[machine] = tails[machine * rows + good_tails];
            for (int row = good_tails; row < length; row++) {
                front.prepend(Row(table, order[length - 1 - row]));
                EACH_MACHINE(machine) tails[machine * rows + row + 1] = front.at[machine];
            }
        }
        __syncthreads();
        Job job = order[length];
        Row own(table, job);
        for (int place = threadIdx.x; place <= length; place += blockDim.x) {
            int end = 0, makespan = 0;
            EACH_MACHINE(machine) {
                end = own.after(larger(end, heads[machine * rows + place]), machine);
                makespan = larger(makespan, end + tails[machine * rows + length - place]);
            }
            atomicMin(best, ranked(makespan, place));
        }
        __syncthreads();
        good_heads = int(index_of(*best));
        good_tails = length - good_heads;
        if (threadIdx.x == 0) {
            for (int position = length; position > good_heads; position--) {
                order[position] = order[position - 1];
            }
            order[good_heads] = job;
        }
        __syncthreads();
    }
}
