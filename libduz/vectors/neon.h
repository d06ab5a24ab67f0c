/* NEON, which every 64-bit ARM processor has: 16-byte vectors. */
#include "kernel.h"

#ifdef DUNARY_NEON
#include <arm_neon.h>

#define SET neon
typedef uint64_t vec __attribute__((vector_size(16)));

INLINE vec bytes_swapped(vec v) { return (vec)vrev64q_u8((uint8x16_t)v); }

#define JOINED(later, earlier, skipped) vextq_u8(earlier, later, skipped)

INLINE vec bytes_back(vec previous, vec v, unsigned count) {
    return (vec)UNDER_16_BACK(JOINED, (uint8x16_t)previous, (uint8x16_t)v, count);
}

#define HAS_LOOKUP

INLINE vec bytes_summed(vec v) { return (vec)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8((uint8x16_t)v))); }
INLINE vec larger_bytes(vec a, vec b) { return (vec)vmaxq_u8((uint8x16_t)a, (uint8x16_t)b); }

INLINE vec lookup(vec v, const uint8_t table[16], unsigned shift) {
    const uint8x16_t bytes = (uint8x16_t)v;
    return (vec)vqtbl1q_u8(vld1q_u8(table), shift ? bytes >> 4 : bytes & 0x0f);
}

#define HAS_BIT_TRICKS

INLINE vec byte_counts(vec v) { return (vec)vcntq_u8((uint8x16_t)v); }
INLINE vec bytes_mirrored(vec v) { return (vec)vrbitq_u8((uint8x16_t)v); }

/* A carry-less product with all ones is a running XOR from the low bit up. */
INLINE vec running_in_bytes(vec v) {
    return bytes_mirrored((vec)vmulq_p8((poly8x16_t)bytes_mirrored(v), vdupq_n_p8(0xff)));
}

#define HAS_VARIABLE_SHIFTS

#include "helpers.h"

#include LOOPS
#endif
