// What the 32 lanes of a warp work out together. All of them must make the call.

constexpr unsigned ALL_LANES = 0xffffffffu;

__device__ inline int lane_number() { return threadIdx.x % WARP; }
__device__ inline int warp_number() { return threadIdx.x / WARP; }
__device__ inline int warps_in_block() { return blockDim.x / WARP; }

__device__ inline Index item_of_warp(Index first) {
    return first + Index(blockIdx.x) * warps_in_block() + warp_number();
}

__device__ inline unsigned warp_least(unsigned value) {
#if __CUDA_ARCH__ >= 800
    return __reduce_min_sync(ALL_LANES, value);
#else
#pragma unroll
    for (int apart = WARP / 2; apart; apart /= 2) {
        value = smaller(value, __shfl_xor_sync(ALL_LANES, value, apart));
    }
    return value;
#endif
}

__device__ inline Key warp_sum(Key value) {
#pragma unroll
    for (int apart = WARP / 2; apart; apart /= 2) value += __shfl_xor_sync(ALL_LANES, value, apart);
    return value;
}

// How many of the lanes below this one, and how many of all, hold `true`.
struct Votes {
    int below, all;
    __device__ explicit Votes(bool vote) {
        unsigned lanes = __ballot_sync(ALL_LANES, vote);
        below = __popc(lanes & ((1u << lane_number()) - 1)), all = __popc(lanes);
    }
};
