// Vector instructions. Code is compiled once per width, and the processor picks at run time.
#pragma once

#include "common/basics.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

template <int Bytes>
struct Simd {
    static constexpr int bytes = Bytes;
};

template <class T, int Bytes>
struct VectorOf {
#if defined(__x86_64__)  // in this sequence, a type that a template deduces is unaligned too
    typedef T type __attribute__((vector_size(Bytes), aligned(1), may_alias));
#else  // GCC 15 for ARM crashes on passing that type by value, and ARM loads from any address
    typedef T type __attribute__((vector_size(Bytes), may_alias, aligned(1)));
#endif
};

template <class T, int Bytes>
using Lanes = typename VectorOf<T, Bytes>::type;

#if defined(__x86_64__)
#define AVX2 __attribute__((target("avx2,fma,bmi2,popcnt")))
#define AVX512 \
    __attribute__((target("avx2,fma,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vnni")))

inline int widest_supported() {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi2"))
        return 16;
    const bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vnni");
    return wide ? 64 : 32;
}

template <class Body>
AVX2 __attribute__((flatten, noinline)) void run_with_avx2(Body& body) {
    body(Simd<32>());
}

template <class Body>
AVX512 __attribute__((flatten, noinline)) void run_with_avx512(Body& body) {
    body(Simd<64>());
}
#else
inline int widest_supported() { return 16; }
#endif

// The width in use. The variable lowers it, so that tests can reach every path on one machine.
inline int vector_bytes() {
    static const char* const limit = std::getenv("SAGE_FGLM_VECTOR_BYTES");
    static const int bytes = std::clamp(limit ? std::atoi(limit) : 64, 16, widest_supported());
    return bytes;
}

// Work that waits for memory gains nothing from 64 bytes, so a caller has to ask for them.
template <int MostBytes = 32, class Body>
void vectorized(Body body) {
#if defined(__x86_64__)
    if constexpr (MostBytes >= 64)
        if (vector_bytes() >= 64) return run_with_avx512(body);
    if (vector_bytes() >= 32) return run_with_avx2(body);
#endif
    body(Simd<16>());
}
