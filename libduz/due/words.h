/* Arrays of short strings. A 64-bit lane holds several words, kept apart by masks,
 * so one loop serves every word size. */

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

INLINE bool holds_words(In src, Number bits, Number width) {
    const bool is_a_word = is_power_of_two(bits) && 8 <= bits && bits <= 64;
    return is_a_word && 1 <= width && width <= bits && src.size % (bits / 8) == 0;
}

static Result affine_words_kernel(Out dst, In src, Number bits, Number width, Number strides,
                                  Number top, Number taps, Number constant) {
    REQUIRE(dst.size == src.size && holds_words(src, bits, width));
    affine_words(dst.at, src.at, src.size, (Words){bits, width}, strides, top, taps, constant);
    return 0;
}
