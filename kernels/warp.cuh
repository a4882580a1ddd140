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

__device__ inline unsigned warp_sum(unsigned value) {
#if __CUDA_ARCH__ >= 800
    return __reduce_add_sync(ALL_LANES, value);
#else
#pragma unroll
    for (int apart = WARP / 2; apart; apart /= 2) value += __shfl_xor_sync(ALL_LANES, value, apart);
    return value;
#endif
}

// In three parts, of which the lower two have room for their carries.
__device__ inline Index wide_warp_sum(Index value) {
    constexpr int BITS = 22, PART = (1 << BITS) - 1;
    Key low = warp_sum(unsigned(value & PART)), middle = warp_sum(unsigned(value >> BITS & PART));
    return Index(low + (middle << BITS) + (Key(warp_sum(unsigned(value >> 2 * BITS))) << 2 * BITS));
}

// Of the values of this lane and all below it.
__device__ inline unsigned sum_through_lane(unsigned value) {
#pragma unroll
    for (int apart = 1; apart < WARP; apart *= 2) {
        unsigned below = __shfl_up_sync(ALL_LANES, value, apart);
        if (lane_number() >= apart) value += below;
    }
    return value;
}

__device__ inline float most_through_lane(float value) {
#pragma unroll
    for (int apart = 1; apart < WARP; apart *= 2) {
        value = fmaxf(value, __shfl_up_sync(ALL_LANES, value, apart));
    }
    return value;
}

__device__ inline int lanes_with(bool vote) { return __popc(__ballot_sync(ALL_LANES, vote)); }
