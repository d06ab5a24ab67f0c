/* Any processor: 16-byte vectors, which the compiler turns into SSE2, NEON or plain words. */
#include "kernels.h"

#define KERNELS portable_kernels
typedef uint64_t vec __attribute__((vector_size(16)));

static inline vec bytes_swapped(vec v) {
    typedef uint16_t pairs __attribute__((vector_size(16)));
    pairs p = ((pairs)v << 8) | ((pairs)v >> 8);
    return (vec)(pairs){p[3], p[2], p[1], p[0], p[7], p[6], p[5], p[4]};
}

static inline vec lanes_back(vec previous, vec v, unsigned count) {
    (void)count; /* with two lanes it can only be 1 */
    return (vec){previous[1], v[0]};
}

static inline vec running_xor(vec v, uint64_t *carry) {
    v = big_endian(v);
    for (int s = 1; s < 64; s *= 2) v ^= v >> s;
    uint64_t first = *carry, second = first ^ -(v[0] & 1);
    *carry = second ^ -(v[1] & 1);
    return big_endian(v) ^ (vec){first, second};
}

#include "loops.h"
