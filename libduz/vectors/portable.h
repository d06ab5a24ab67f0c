/* Any processor: 16-byte vectors, which the compiler turns into SSE2, NEON or plain words. */
#include "kernel.h"

#define SET portable
typedef uint64_t vec __attribute__((vector_size(16)));

INLINE vec bytes_swapped(vec v) {
    typedef uint16_t pairs __attribute__((vector_size(16)));
    pairs p = ((pairs)v << 8) | ((pairs)v >> 8);
    return (vec)(pairs){p[3], p[2], p[1], p[0], p[7], p[6], p[5], p[4]};
}

#ifdef __SSE2__ /* which every x86-64 processor has, and which shifts a whole vector by bytes */
#include <emmintrin.h>

#define JOINED(later, earlier, skipped) \
    _mm_or_si128(_mm_srli_si128(earlier, skipped), _mm_slli_si128(later, 16 - (skipped)))

INLINE vec bytes_back(vec previous, vec v, unsigned count) {
    if (count == 8) return (vec){previous[1], v[0]};
    return (vec)UNDER_16_BACK(JOINED, (__m128i)previous, (__m128i)v, count);
}
#else
/* Moves the bytes of each lane to later addresses, or to earlier ones. */
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define LATER(v, bytes) ((v) >> (8 * (bytes)))
#define EARLIER(v, bytes) ((v) << (8 * (bytes)))
#else
#define LATER(v, bytes) ((v) << (8 * (bytes)))
#define EARLIER(v, bytes) ((v) >> (8 * (bytes)))
#endif

INLINE vec bytes_back(vec previous, vec v, unsigned count) {
    const vec lane_back = {previous[1], v[0]};
    return count == 8 ? lane_back : LATER(v, count) | EARLIER(lane_back, 8 - count);
}
#endif

#include "helpers.h"

#include LOOPS
