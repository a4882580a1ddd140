// The part of CUDA that the kernels may use, for g++. host.cpp runs them.
#pragma once

#define __global__
#define __device__
#define __shared__
#define __launch_bounds__(...)

struct Dimension {
    unsigned x;
};
extern Dimension threadIdx, blockIdx, blockDim, gridDim;
void __syncthreads();

// Waits for all lanes in `mask` to make the same kind of call, and gives the value of each.
// As on a device, only __syncwarp also orders their memory.
enum class Meeting { SYNC, SHUFFLE, SHUFFLE_UP, SHUFFLE_XOR, BALLOT, LEAST, SUM };
const unsigned long long* meet_lanes(Meeting kind, unsigned mask, unsigned long long value);
[[noreturn]] void fail(const char* cause);

inline void __syncwarp(unsigned mask = ~0u) { meet_lanes(Meeting::SYNC, mask, 0); }

template <class Value>
Value value_of_lane(Meeting kind, unsigned mask, Value value, unsigned lane) {
    if (!(mask >> lane & 1)) fail("a shuffle reads a lane that its mask does not name");
    unsigned long long bits = 0;
    __builtin_memcpy(&bits, &value, sizeof value);
    __builtin_memcpy(&value, meet_lanes(kind, mask, bits) + lane, sizeof value);
    return value;
}

template <class Value>
Value __shfl_sync(unsigned mask, Value value, int lane) {
    return value_of_lane(Meeting::SHUFFLE, mask, value, unsigned(lane) % 32);
}

template <class Value>
Value __shfl_up_sync(unsigned mask, Value value, unsigned apart) {
    unsigned lane = threadIdx.x % 32;
    return value_of_lane(Meeting::SHUFFLE_UP, mask, value, lane < apart ? lane : lane - apart);
}

template <class Value>
Value __shfl_xor_sync(unsigned mask, Value value, int bits) {
    return value_of_lane(Meeting::SHUFFLE_XOR, mask, value, (threadIdx.x ^ bits) % 32);
}

inline unsigned __ballot_sync(unsigned mask, int vote) {
    const unsigned long long* votes = meet_lanes(Meeting::BALLOT, mask, vote != 0);
    unsigned lanes = 0;
    for (int lane = 0; lane < 32; lane++) lanes |= unsigned(mask >> lane & 1 && votes[lane]) << lane;
    return lanes;
}

#if __CUDA_ARCH__ >= 800
inline unsigned __reduce_min_sync(unsigned mask, unsigned value) {
    const unsigned long long* values = meet_lanes(Meeting::LEAST, mask, value);
    for (int lane = 0; lane < 32; lane++) {
        if (mask >> lane & 1 && values[lane] < value) value = unsigned(values[lane]);
    }
    return value;
}

inline unsigned __reduce_add_sync(unsigned mask, unsigned value) {
    const unsigned long long* values = meet_lanes(Meeting::SUM, mask, value);
    unsigned sum = 0;
    for (int lane = 0; lane < 32; lane++) sum += mask >> lane & 1 ? unsigned(values[lane]) : 0;
    return sum;
}
#endif

// Blocks run one at a time here, so each sees all that earlier ones wrote.
inline void __threadfence() {}

inline int __clz(int bits) { return bits ? __builtin_clz(unsigned(bits)) : 32; }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __ffs(unsigned bits) { return __builtin_ffs(int(bits)); }

// Relaxed, as on the device: an atomic orders nothing else, so it hides no race.
template <class Value>
Value atomicAdd(Value* target, Value value) {
    return __atomic_fetch_add(target, value, __ATOMIC_RELAXED);
}

template <class Value>
Value atomicOr(Value* target, Value value) {
    return __atomic_fetch_or(target, value, __ATOMIC_RELAXED);
}

template <class Value, class Wanted>
Value replace_while(Value* target, Value value, Wanted wanted) {
    Value old = __atomic_load_n(target, __ATOMIC_RELAXED);
    while (wanted(old) && !__atomic_compare_exchange_n(target, &old, value, true, __ATOMIC_RELAXED,
                                                       __ATOMIC_RELAXED)) {
    }
    return old;
}

template <class Value>
Value atomicMin(Value* target, Value value) {
    return replace_while(target, value, [&](Value old) { return value < old; });
}

template <class Value>
Value atomicMax(Value* target, Value value) {
    return replace_while(target, value, [&](Value old) { return value > old; });
}

#if __CUDA_ARCH__ >= 610
inline unsigned __dp4a(unsigned left, unsigned right, unsigned sum) {
    for (int bit = 0; bit < 32; bit += 8) sum += (left >> bit & 255) * (right >> bit & 255);
    return sum;
}

inline unsigned __dp2a_lo(unsigned halves, unsigned bytes, unsigned sum) {
    return sum + (halves & 65535) * (bytes & 255) + (halves >> 16) * (bytes >> 8 & 255);
}
#endif

inline float fmaxf(float left, float right) { return left > right ? left : right; }
inline unsigned __float_as_uint(float value) { return __builtin_bit_cast(unsigned, value); }

// Describes a kernel's parameters from their compiled types, and calls it with raw arguments.
namespace on_host {

template <class Type>
struct Parameter {
    static constexpr char kind = Type(0.5) != Type(0) ? 'f' : Type(-1) < Type(0) ? 'i' : 'u';
    static constexpr char code[3] = {'=', kind, char('0' + sizeof(Type))};
};

template <class Type>
struct Parameter<Type*> {
    static constexpr char code[3] = {'*', Parameter<Type>::code[1], Parameter<Type>::code[2]};
};

template <class Type>
struct Parameter<const Type*> : Parameter<Type*> {};

template <class... Types>
void describe(void (*)(Types...), char* text) {
    ((__builtin_memcpy(text, Parameter<Types>::code, 3), text += 3), ...);
    *text = 0;
}

template <class Type>
Type next(const unsigned long long*& slot) {
    Type value;
    __builtin_memcpy(&value, slot++, sizeof value);
    return value;
}

template <class... Types>
void call(void (*kernel)(Types...), const unsigned long long* slots) {
    struct InOrder {  // Braces evaluate their arguments from left to right.
        InOrder(void (*kernel)(Types...), Types... values) { kernel(values...); }
    };
    InOrder{kernel, next<Types>(slots)...};
}

}  // namespace on_host

struct Chunk;
template <>
struct on_host::Parameter<Chunk> : Parameter<unsigned> {};

#define EXPORT_KERNEL(name)                                                         \
    extern "C" void describe_##name(char* text) { on_host::describe(name, text); } \
    extern "C" void call_##name(const unsigned long long* slots) { on_host::call(name, slots); }
