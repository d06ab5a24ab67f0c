/* AVX-512 F, BW and DQ: 64-byte vectors. Only this file is compiled for them. */
#include "kernels.h"

#ifdef DUNARY_X86
#include <immintrin.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512bw,avx512dq,pclmul"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512bw,avx512dq,pclmul")
#endif

#define KERNELS avx512_kernels
typedef uint64_t vec __attribute__((vector_size(64)));

static inline vec bytes_swapped(vec v) {
    __m128i order = _mm_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607);
    return (vec)_mm512_shuffle_epi8((__m512i)v, _mm512_broadcast_i32x4(order));
}

static inline vec lanes_back(vec previous, vec v, unsigned count) {
    __m512i high = (__m512i)v, low = (__m512i)previous;
    return (vec)(count == 1   ? _mm512_alignr_epi64(high, low, 7)
                 : count == 2 ? _mm512_alignr_epi64(high, low, 6)
                              : _mm512_alignr_epi64(high, low, 4));
}

#define TERNARY(a, b, c, table) \
    (vec)_mm512_ternarylogic_epi64((__m512i)(a), (__m512i)(b), (__m512i)(c), table)
#define HAS_LOOKUP

static inline vec bytes_summed(vec v) {
    return (vec)_mm512_sad_epu8((__m512i)v, _mm512_setzero_si512());
}

static inline vec larger_bytes(__m512i a, __m512i b) { return (vec)_mm512_max_epu8(a, b); }

/* Looks up the low (shift 0) or high (shift 4) nibble of each byte. */
static inline __m512i lookup(vec v, __m128i table, int shift) {
    __m512i nibbles = (__m512i)((v >> shift) & 0x0f0f0f0f0f0f0f0f);
    return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(table), nibbles);
}

/* Does each byte by table, then complements the bytes that follow an odd number of ones. */
static inline vec running_xor(vec v, uint64_t *carry) {
    __m512i bytes = lookup(v, _mm_setr_epi8(RUNNING_LOW), 0) ^ lookup(v, _mm_setr_epi8(RUNNING_HIGH), 4);
    uint64_t odd = RUNNING_UP(_mm512_test_epi8_mask(bytes, _mm512_set1_epi8(1)));
    uint64_t flips = (odd << 1) ^ *carry;
    *carry ^= -(odd >> 63);
    return (vec)_mm512_mask_sub_epi8(bytes, flips, _mm512_set1_epi8(-1), bytes);
}

#include "loops.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
