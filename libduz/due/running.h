/* The running XOR, which is division by 1 + z: each bit of a span XORed with all before it and
 * with *carry, which is all zeros or all ones and becomes the last bit. It comes in two halves, so
 * that a loop can start other spans while the first half's answer, the Flips, is on its way.
 * A span is SPAN vectors: whole cache lines, and a divisor of a block. */
#ifndef HAS_RUNNING_XOR

#define SPAN DEPTH
typedef vec Flips; /* a bit for each byte of a span */

#ifndef HAS_BIT_TRICKS
/* Within each byte, from its high bit down. */
INLINE vec running_in_bytes(vec v) {
    UNROLLED for (unsigned s = 1; s < 8; s *= 2) v ^= bytes_down(v, s);
    return v;
}
#endif

/* Does each byte of a span alone, and returns which of them follow an odd number of ones. For
 * that, the eight vectors' parities share the eight bits of one, with v[0] highest. */
INLINE Flips start_running(vec v[SPAN], uint64_t *carry) {
    octets odd = {0};
    EACH(i) {
        v[i] = running_in_bytes(v[i]);
        odd = (odd + odd) | ((octets)v[i] & 1);
    }
    vec odd_so_far = (vec)odd; /* within each vector */
    UNROLLED for (unsigned s = 1; s < VEC; s *= 2) odd_so_far ^= bytes_back((vec){0}, odd_so_far, s);
    uint8_t odd_vectors = ((octets)odd_so_far)[VEC - 1];
    UNROLLED for (unsigned s = 1; s < 8; s *= 2) odd_vectors ^= odd_vectors >> s;
    const uint8_t odd_before = (odd_vectors >> 1) ^ *carry;
    *carry ^= -(uint64_t)(odd_vectors & 1);
    return odd_so_far ^ (vec)(odd ^ odd_before);
}

INLINE void finish_running(vec v[SPAN], Flips flips) {
    typedef int8_t signed_octets __attribute__((vector_size(VEC)));
    EACH(i) {
        v[i] ^= (vec)((signed_octets)flips < 0);
        flips += flips; /* what carries into a byte never reaches its high bit */
    }
}

#endif
