/* Any processor: 16-byte vectors, which the compiler turns into SSE2, NEON or plain words. */
#include "kernels.h"

#define KERNELS portable_kernels
typedef uint64_t vec __attribute__((vector_size(16)));

/* Moves the bytes of each lane to later addresses, or to earlier ones. */
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define LATER(v, bytes) ((v) >> (8 * (bytes)))
#define EARLIER(v, bytes) ((v) << (8 * (bytes)))
#else
#define LATER(v, bytes) ((v) << (8 * (bytes)))
#define EARLIER(v, bytes) ((v) >> (8 * (bytes)))
#endif

INLINE vec bytes_swapped(vec v) {
    typedef uint16_t pairs __attribute__((vector_size(16)));
    pairs p = ((pairs)v << 8) | ((pairs)v >> 8);
    return (vec)(pairs){p[3], p[2], p[1], p[0], p[7], p[6], p[5], p[4]};
}

INLINE vec bytes_back(vec previous, vec v, unsigned count) {
    const vec lane_back = {previous[1], v[0]};
    return count == 8 ? lane_back : LATER(v, count) | EARLIER(lane_back, 8 - count);
}

#include "loops.h"
