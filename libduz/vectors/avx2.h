/* AVX2: 32-byte vectors. Only its loops are compiled for it. */
#include "kernel.h"

#ifdef DUNARY_X86
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,pclmul,bmi,bmi2,lzcnt"))), apply_to = function)
#else
#pragma GCC target("avx2,pclmul,bmi,bmi2,lzcnt")
#endif

#define SET avx2
typedef uint64_t vec __attribute__((vector_size(32)));

INLINE vec bytes_swapped(vec v) {
    const vec order = {0x0001020304050607, 0x08090a0b0c0d0e0f, 0x0001020304050607,
                       0x08090a0b0c0d0e0f};
    return (vec)_mm256_shuffle_epi8((__m256i)v, (__m256i)order);
}

INLINE vec bytes_back(vec previous, vec v, unsigned count) {
    const __m256i half_back = _mm256_permute2x128_si256((__m256i)previous, (__m256i)v, 0x21);
    return (vec)UNDER_16_BACK(_mm256_alignr_epi8, half_back, (__m256i)v, count);
}

#define HAS_LOOKUP

INLINE vec bytes_summed(vec v) { return (vec)_mm256_sad_epu8((__m256i)v, _mm256_setzero_si256()); }
INLINE vec larger_bytes(vec a, vec b) { return (vec)_mm256_max_epu8((__m256i)a, (__m256i)b); }

INLINE vec lookup(vec v, const uint8_t table[16], unsigned shift) {
    const __m256i tables = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table));
    return (vec)_mm256_shuffle_epi8(tables, (__m256i)((v >> shift) & 0x0f0f0f0f0f0f0f0f));
}

#define HAS_AVERAGE

INLINE vec averaged(vec a, vec b) { return (vec)_mm256_avg_epu8((__m256i)a, (__m256i)b); }

#define HAS_RUNNING_XOR
#define SPAN 2
typedef uint64_t Flips; /* a bit for each byte */

INLINE uint64_t lowest_bits(vec v) { return (uint32_t)_mm256_movemask_epi8((__m256i)(v << 7)); }

/* Does each byte by table, and returns which of them follow an odd number of ones. */
INLINE Flips start_running(vec v[SPAN], uint64_t *carry) {
    EACH_OF_SPAN(i) v[i] = lookup(v[i], RUNNING_LOW, 0) ^ lookup(v[i], RUNNING_HIGH, 4);
    const uint64_t odd_so_far = RUNNING_UP(lowest_bits(v[0]) | (lowest_bits(v[1]) << 32));
    const Flips flips = (odd_so_far << 1) ^ *carry;
    *carry ^= -(odd_so_far >> 63);
    return flips;
}

/* Widens each bit of `flips` to a byte. */
INLINE void finish_running(vec v[SPAN], Flips flips) {
    const __m256i bit = _mm256_set1_epi64x(0x8040201008040201);
    EACH_OF_SPAN(i) {
        const vec which = ((vec){0, 1, 2, 3} + (4 * i)) * 0x0101010101010101;
        const __m256i bits = _mm256_shuffle_epi8(_mm256_set1_epi64x(flips), (__m256i)which);
        v[i] ^= (vec)_mm256_cmpeq_epi8(bits & bit, bit);
    }
}

#define CAN_STREAM true
INLINE void stream(uint8_t *to, vec v) { _mm256_stream_si256((void *)to, (__m256i)v); }

#define HAS_VARIABLE_SHIFTS

#define HAS_GATHER

INLINE vec gathered(const uint32_t *table, vec places) { return (vec)_mm256_i32gather_epi32((const int *)table, (__m256i)places, 4); }
INLINE vec lesser_words(vec a, vec b) { return (vec)_mm256_min_epi32((__m256i)a, (__m256i)b); }
INLINE vec widened_bytes(const uint8_t *from) { return (vec)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)from)); }

INLINE void put_low_bytes(uint8_t *to, vec v) {
    const __m256i in_halves = _mm256_shuffle_epi8((__m256i)v, _mm256_set1_epi32(0x0c080400));
    _mm_storel_epi64((void *)to, _mm_unpacklo_epi32(_mm256_castsi256_si128(in_halves), _mm256_extracti128_si256(in_halves, 1)));
}

/* For each mask of 8 words, how many of those before each are set, in 4 bits each. */
#define COUNTS_1(n, more) n, n + more
#define COUNTS_2(n) COUNTS_1(n, 0x11111110u), COUNTS_1(n + 0x11111100u, 0x11111110u)
#define COUNTS_3(n) COUNTS_2(n), COUNTS_2(n + 0x11111000u)
#define COUNTS_4(n) COUNTS_3(n), COUNTS_3(n + 0x11110000u)
#define COUNTS_5(n) COUNTS_4(n), COUNTS_4(n + 0x11100000u)
#define COUNTS_6(n) COUNTS_5(n), COUNTS_5(n + 0x11000000u)
#define COUNTS_7(n) COUNTS_6(n), COUNTS_6(n + 0x10000000u)

INLINE vec with_halves_fed(vec v, int32_t limit, const uint8_t **from) {
    static const uint32_t earlier[256] = {COUNTS_7(0), COUNTS_7(0)};
    const __m256i is_low = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit), (__m256i)v);
    const unsigned mask = _mm256_movemask_ps((__m256)is_low);
    const __m256i places = _mm256_srlv_epi32(_mm256_set1_epi32(earlier[mask]), _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
    const __m256i halves = _mm256_permutevar8x32_epi32(_mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)*from)), places);
    *from += 2 * __builtin_popcount(mask);
    return (vec)_mm256_blendv_epi8((__m256i)v, _mm256_slli_epi32((__m256i)v, 16) | halves, is_low);
}

#include "helpers.h"

#include LOOPS

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
