/* Arrays of short strings. A 64-bit lane holds several words, kept apart by masks,
 * so one loop serves every word size. */

#define EACH_STRIDE(j, s) UNROLLED for (unsigned j = 0, s = 1; j < 6; j++, s *= 2)

/* The bits of a word whose number has bit j clear. */
static const uint64_t LOWER[6] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
                                  0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};

INLINE uint64_t low_bits(unsigned count) { return UINT64_MAX >> (64 - count); }

/* `value` in every word of a vector. */
INLINE vec repeated(uint64_t value, unsigned bits) {
    return splat(value * (UINT64_MAX / low_bits(bits)));
}

typedef struct {
    vec ones, top, taps, constant, keep[6];
    Words words;
    uint64_t multiply_strides;
} Affine;

/* A word of all ones for each word whose lowest bit is set. */
INLINE vec spread(vec v, const Affine *a) {
    v &= a->ones;
    return ((v + v) << splat(a->words.width - 1)) - v;
}

/* Multiplies each word by its factors, with `keep` stopping bits at the word's edge. The
 * complements are linear in the word, so they come as `extra`: a parity of taps, and the top bit. */
INLINE void affine_block(vec v[DEPTH], void *context) {
    const Affine *a = context;
    vec extra[DEPTH];
    EACH(i) extra[i] = v[i] & a->taps;
    EACH_STRIDE(j, s) if (s < a->words.bits) { EACH(i) extra[i] ^= extra[i] >> s; }
    EACH(i) {
        vec top = spread(v[i] >> splat(a->words.width - 1), a);
        extra[i] = spread(extra[i], a) ^ (top & a->top) ^ a->constant;
    }
    EACH_STRIDE(j, s) if (a->multiply_strides & s) { EACH(i) v[i] ^= (v[i] >> s) & a->keep[j]; }
    EACH(i) v[i] ^= extra[i];
}

static void affine_words(uint8_t *dst, const uint8_t *src, size_t size, Words words,
                         uint64_t multiply_strides, uint64_t top, uint64_t taps, uint64_t constant) {
    unsigned bits = words.bits;
    Affine a = {.ones = repeated(1, bits),
                .top = repeated(top, bits),
                .taps = repeated(taps, bits),
                .constant = repeated(constant, bits),
                .words = words,
                .multiply_strides = multiply_strides};
    EACH_STRIDE(j, s) a.keep[j] = repeated(low_bits(bits) >> s, bits);
    const Flow flow = flow_for(dst, src, size);
    const size_t head = flow.streams ? -(uintptr_t)dst % LINE / (bits / 8) * (bits / 8) : 0;
    for (size_t at = 0, count = head; at < size; at += count, count = size - at)
        map_blocks(dst + at, src + at, count, flow, affine_block, &a);
    end_flow(flow);
}
