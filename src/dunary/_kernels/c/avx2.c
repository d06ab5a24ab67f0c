/* AVX2: 32-byte vectors. Only this file is compiled for it. */
#include "kernels.h"

#ifdef DUNARY_X86
#include <immintrin.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,pclmul"))), apply_to = function)
#else
#pragma GCC target("avx2,pclmul")
#endif

#define KERNELS avx2_kernels
typedef uint64_t vec __attribute__((vector_size(32)));

static inline vec bytes_swapped(vec v) {
    const vec order = {0x0001020304050607, 0x08090a0b0c0d0e0f, 0x0001020304050607,
                       0x08090a0b0c0d0e0f};
    return (vec)_mm256_shuffle_epi8((__m256i)v, (__m256i)order);
}

static inline vec lanes_back(vec previous, vec v, unsigned count) {
    __m256i two = _mm256_permute2x128_si256((__m256i)previous, (__m256i)v, 0x21);
    return (vec)(count == 2 ? two : _mm256_alignr_epi8((__m256i)v, two, 8));
}

#define HAS_LOOKUP

static inline vec bytes_summed(vec v) {
    return (vec)_mm256_sad_epu8((__m256i)v, _mm256_setzero_si256());
}

static inline vec larger_bytes(__m256i a, __m256i b) { return (vec)_mm256_max_epu8(a, b); }

/* Looks up the low (shift 0) or high (shift 4) nibble of each byte. */
static inline __m256i lookup(vec v, __m128i table, int shift) {
    __m256i nibbles = (__m256i)((v >> shift) & 0x0f0f0f0f0f0f0f0f);
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), nibbles);
}

/* Does each byte by table, then complements the bytes that follow an odd number of ones. */
static inline vec running_xor(vec v, uint64_t *carry) {
    __m256i bytes = lookup(v, _mm_setr_epi8(RUNNING_LOW), 0) ^ lookup(v, _mm_setr_epi8(RUNNING_HIGH), 4);
    uint64_t odd = RUNNING_UP((uint32_t)_mm256_movemask_epi8(_mm256_slli_epi64(bytes, 7)));
    __m256i flips = _mm256_set1_epi32((int)((odd << 1) ^ *carry));
    *carry ^= -(odd >> 63);
    /* Widen each bit of `flips` to a byte. */
    const vec which = (vec){0, 1, 2, 3} * 0x0101010101010101, bit = (vec){0} + 0x8040201008040201;
    flips = _mm256_shuffle_epi8(flips, (__m256i)which) & (__m256i)bit;
    return (vec)(bytes ^ _mm256_cmpeq_epi8(flips, (__m256i)bit));
}

#include "loops.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
