/* AVX-512 F, BW and DQ: 64-byte vectors. Only its loops are compiled for them. */
#include "kernel.h"

#ifdef DUNARY_X86
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512bw,avx512dq,pclmul,bmi,bmi2,lzcnt"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512bw,avx512dq,pclmul,bmi,bmi2,lzcnt")
#endif

#define SET avx512
typedef uint64_t vec __attribute__((vector_size(64)));

INLINE vec bytes_swapped(vec v) {
    __m128i order = _mm_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607);
    return (vec)_mm512_shuffle_epi8((__m512i)v, _mm512_broadcast_i32x4(order));
}

INLINE vec bytes_back(vec previous, vec v, unsigned count) {
    const __m512i high = (__m512i)v, low = (__m512i)previous;
    if (count == 32) return (vec)_mm512_alignr_epi64(high, low, 4);
    if (count == 8) return (vec)_mm512_alignr_epi64(high, low, 7);
    if (count == 4) return (vec)_mm512_alignr_epi32(high, low, 15);
    const __m512i quarter_back = _mm512_alignr_epi64(high, low, 6);
    return (vec)UNDER_16_BACK(_mm512_alignr_epi8, quarter_back, high, count);
}

#define TERNARY(a, b, c, table) \
    (vec)_mm512_ternarylogic_epi64((__m512i)(a), (__m512i)(b), (__m512i)(c), table)
#define HAS_LOOKUP

INLINE vec bytes_summed(vec v) { return (vec)_mm512_sad_epu8((__m512i)v, _mm512_setzero_si512()); }
INLINE vec larger_bytes(vec a, vec b) { return (vec)_mm512_max_epu8((__m512i)a, (__m512i)b); }

INLINE vec lookup(vec v, const uint8_t table[16], unsigned shift) {
    const __m512i tables = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)table));
    return (vec)_mm512_shuffle_epi8(tables, (__m512i)((v >> shift) & 0x0f0f0f0f0f0f0f0f));
}

#define HAS_RUNNING_XOR
#define SPAN DEPTH
typedef uint64_t Flips; /* the same for every word */

/* Does each byte by table, then complements the bytes that follow an odd number of ones. */
INLINE Flips start_running(vec v[SPAN], uint64_t *carry) {
    EACH(i) {
        __m512i bytes = (__m512i)(lookup(v[i], RUNNING_LOW, 0) ^ lookup(v[i], RUNNING_HIGH, 4));
        uint64_t odd = RUNNING_UP(_mm512_test_epi8_mask(bytes, _mm512_set1_epi8(1)));
        uint64_t flips = (odd << 1) ^ *carry;
        *carry ^= -(odd >> 63);
        v[i] = (vec)_mm512_mask_sub_epi8(bytes, flips, _mm512_set1_epi8(-1), bytes);
    }
    return 0;
}

INLINE void finish_running(vec v[SPAN], Flips flips) { EACH(i) v[i] ^= flips; }

/* Skylake's Xeons, known by their lack of VBMI, outrun a streaming copy with plain stores. */
#define CAN_STREAM __builtin_cpu_supports("avx512vbmi")
INLINE void stream(uint8_t *to, vec v) { _mm512_stream_si512((void *)to, (__m512i)v); }

#define HAS_VARIABLE_SHIFTS

#define HAS_GATHER

INLINE vec gathered(const uint32_t *table, vec places) { return (vec)_mm512_i32gather_epi32((__m512i)places, table, 4); }
INLINE vec lesser_words(vec a, vec b) { return (vec)_mm512_min_epi32((__m512i)a, (__m512i)b); }
INLINE vec widened_bytes(const uint8_t *from) { return (vec)_mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)from)); }
INLINE void put_low_bytes(uint8_t *to, vec v) { _mm_storeu_si128((void *)to, _mm512_cvtepi32_epi8((__m512i)v)); }

INLINE vec with_halves_fed(vec v, int32_t limit, const uint8_t **from) {
    const __mmask16 is_low = _mm512_cmplt_epi32_mask((__m512i)v, _mm512_set1_epi32(limit));
    const __m512i halves = _mm512_cvtepu16_epi32(_mm256_loadu_si256((const void *)*from));
    *from += 2 * __builtin_popcount(is_low);
    return (vec)(_mm512_mask_slli_epi32((__m512i)v, is_low, (__m512i)v, 16) | _mm512_maskz_expand_epi32(is_low, halves));
}

#include "helpers.h"

#include LOOPS

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
