// Blocks that share a piece of work. They cannot wait for each other within a launch, since not
// all need be running. Instead the last one to end its share concludes the work for all.
#include "warp.cuh"

struct Team {
    int block, blocks;

    // Neighbouring items go to different blocks, so that a few items still use them all.
    __device__ int warp() const { return warp_number() * blocks + block; }
    __device__ int warps() const { return warps_in_block() * blocks; }

    // The last block sees all that the others wrote. Every thread of the team must call this.
    // `arrived` is in global memory, and 0 before and after. `is_last` is in shared memory.
    __device__ bool is_last_to_arrive(unsigned& arrived, unsigned& is_last) const {
        __syncthreads();
        if (blocks == 1) return true;
        if (threadIdx.x == 0) {
            __threadfence();
            is_last = atomicAdd(&arrived, 1u) == unsigned(blocks - 1);
            __threadfence();
            if (is_last) arrived = 0;
        }
        __syncthreads();
        return is_last;
    }
};

// One thread's neighbouring items, when a block splits `count` of them among its threads.
struct Stretch {
    unsigned start, stop;

    __device__ explicit Stretch(unsigned count) {
        unsigned length = (count + blockDim.x - 1) / blockDim.x;
        start = smaller(threadIdx.x * length, count), stop = smaller(start + length, count);
    }

    // The sum of all `values` before this stretch. Every thread of the block must call this, with
    // a barrier between two calls. `sums`: WARP words of shared memory
    __device__ unsigned sum_before(const unsigned* values, unsigned* sums) const {
        unsigned own = 0;
#pragma unroll 1
        for (unsigned at = start; at < stop; at++) own += values[at];
        unsigned through = sum_through_lane(own);
        if (lane_number() == WARP - 1) sums[warp_number()] = through;
        __syncthreads();
        return warp_sum(lane_number() < warp_number() ? sums[lane_number()] : 0u) + through - own;
    }
};
