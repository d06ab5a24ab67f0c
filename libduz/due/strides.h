/* Jumps in which each word, or each row, takes its own number of steps.
 *
 * They go a stride at a time. By "The jump", s = 2**j steps XOR the shape with itself s bits
 * earlier, and add the shape's bit q + 1 - s to the first bit, and 1 more if s is 1. */

typedef struct {
    vec ones, all; /* 1 in each word; and `width` ones in each */
    Words words;
    unsigned ref;
} Strider;

/* A block of words, as shapes and first bits. Only the lowest bit of each word of `first` counts. */
typedef struct {
    vec shape[DEPTH], first[DEPTH];
} Strings;

INLINE Strider strider_for(Words words, unsigned ref) {
    return (Strider){repeated(1, words.bits), repeated(low_bits(words.width), words.bits), words, ref};
}

/* `width` ones in each word whose lowest bit is set. */
INLINE vec where(vec v, const Strider *t) {
    v &= t->ones;
    return ((v + v) << splat(t->words.width - 1)) - v;
}

INLINE void take_apart(Strings *x, const vec v[DEPTH], const Strider *t) {
    EACH(i) {
        x->first[i] = v[i] >> splat(t->words.width - 1);
        x->shape[i] = v[i] ^ where(~x->first[i], t);
    }
}

INLINE vec put_together(const Strings *x, unsigned i, const Strider *t) {
    return x->shape[i] ^ where(~x->first[i], t);
}

/* Takes s steps, a power of two up to the width, in the words whose lowest bit in `wanted` is set. */
INLINE void stride_words(Strings *x, const vec wanted[DEPTH], unsigned s, const Strider *t) {
    const unsigned width = t->words.width, tap = t->ref + s - 1;
    if (s == 1) EACH(i) x->first[i] ^= wanted[i];
    if (tap < width) EACH(i) x->first[i] ^= (x->shape[i] >> splat(tap)) & wanted[i];
    if (s == width) return;
    const vec keep = repeated(low_bits(width - s), t->words.bits);
    EACH(i) x->shape[i] ^= (x->shape[i] >> splat(s)) & keep & where(wanted[i], t);
}

INLINE void load_block(vec v[DEPTH], const uint8_t *from, size_t size) {
    uint8_t padded[BLOCK];
    if (size < BLOCK) from = memcpy(memset(padded, 0, BLOCK), from, size);
    EACH(i) v[i] = load(from + i * VEC);
}

INLINE void store_block(uint8_t *to, const vec v[DEPTH], size_t size) {
    uint8_t padded[BLOCK];
    EACH(i) store((size < BLOCK ? padded : to) + i * VEC, v[i]);
    if (size < BLOCK) memcpy(to, padded, size);
}

static void jump_words(uint8_t *dst, const uint8_t *src, const uint8_t *steps, size_t size,
                       Words words, unsigned ref) {
    const Strider t = strider_for(words, ref);
    for (size_t at = 0; at < size; at += BLOCK) {
        vec v[DEPTH], wanted[DEPTH];
        Strings x;
        load_block(v, src + at, size - at);
        load_block(wanted, steps + at, size - at);
        take_apart(&x, v, &t);
        for (unsigned s = 1; s <= words.width; s *= 2) {
            stride_words(&x, wanted, s, &t);
            EACH(i) wanted[i] >>= 1;
        }
        EACH(i) v[i] = put_together(&x, i, &t);
        store_block(dst + at, v, size - at);
    }
}

/* Deletes the fixed offsets from each anchor, the last first, and closes up the bits before it. */
INLINE void anchors_to_numbers(vec v[DEPTH], Words words) {
    unsigned kept = 0, width = words.width; /* the bits that are in place, and those not yet read */
    for (unsigned s = 32; s; s /= 2) {
        if (s >= words.width) continue;
        kept += width - s - 1;
        width = s;
        const vec after = repeated(low_bits(kept + 1) >> 1, words.bits);
        const vec before = repeated(low_bits(width) << kept, words.bits);
        EACH(i) v[i] = (v[i] & after) | ((v[i] >> 1) & before);
    }
}

/* Steps each word on to its anchor, as in "The anchor". Its position is minus those steps. */
static void locate_words(uint8_t *numbers, uint8_t *positions, const uint8_t *src, size_t size,
                         Words words, unsigned ref, unsigned period) {
    const Strider t = strider_for(words, ref);
    const vec last = repeated(period - 1, words.bits);
    for (size_t at = 0; at < size; at += BLOCK) {
        vec v[DEPTH], wanted[DEPTH], steps[DEPTH] = {0};
        Strings x;
        load_block(v, src + at, size - at);
        take_apart(&x, v, &t);
        for (unsigned j = 0, s = 1; s < period; j++, s *= 2) {
            if (s < words.width)
                EACH(i) wanted[i] = ~x.shape[i] >> splat(words.width - 1 - s);
            else
                EACH(i) wanted[i] = x.first[i]; /* the period is doubled */
            stride_words(&x, wanted, s, &t);
            EACH(i) steps[i] |= (wanted[i] & t.ones) << splat(j);
        }
        EACH(i) steps[i] = ((steps[i] ^ last) + t.ones) & last;
        store_block(positions + at, steps, size - at);
        EACH(i) v[i] = put_together(&x, i, &t);
        anchors_to_numbers(v, words);
        store_block(numbers + at, v, size - at);
    }
}

/* One stride on a row of `count` vectors whose first bytes are highest, from its end back. A
 * vector of zeros must precede it. */
INLINE void stride_row(uint8_t *row, size_t count, uint64_t s) {
    for (size_t end = count * VEC; end > s / 8; end -= VEC) {
        uint8_t *at = row + end - VEC;
        const vec v = load(at);
        store(at, v ^ (s < 64 ? (v >> s) | (load(at - 8) << (64 - s)) : load(at - s / 8)));
    }
}

INLINE bool bit_of_row(const uint64_t *row, uint64_t offset) {
    return (row[offset / 64] >> (63 - offset % 64)) & 1;
}

/* Jumps each row in a scratch copy. With an offset of 0 it only multiplies. */
static bool jump_rows(uint8_t *dst, const uint8_t *src, const uint64_t *steps, size_t rows,
                      size_t size, uint64_t offset) {
    const size_t count = (size + VEC - 1) / VEC;
    void *memory;
    vec *work = zeroed_vectors(count + 1, &memory);
    if (!work++) return false;
    for (size_t r = 0; r < rows; r++, dst += size, src += size) {
        bool first = !offset || src[0] >> 7;
        memcpy(work, src, size);
        for (size_t i = 0; i < count; i++) work[i] = big_endian(work[i]) ^ all_or_none(!first);
        for (uint64_t left = steps[r]; left; left &= left - 1) {
            const uint64_t s = left & -left;
            if (s <= offset) first ^= bit_of_row((uint64_t *)work, offset - s) ^ (s == 1);
            stride_row((uint8_t *)work, count, s);
        }
        for (size_t i = 0; i < count; i++) work[i] = big_endian(work[i]) ^ all_or_none(!first);
        memcpy(dst, work, size);
    }
    free(memory);
    return true;
}

static Result jump_words_kernel(Out dst, In src, In steps, Number bits, Number width, Number ref) {
    REQUIRE(dst.size == src.size && steps.size == src.size && holds_words(src, bits, width) && ref < width);
    jump_words(dst.at, src.at, steps.at, src.size, (Words){bits, width}, ref);
    return 0;
}

static Result locate_words_kernel(Out numbers, Out positions, In src, Number bits, Number width,
                                  Number ref, Number period) {
    REQUIRE(numbers.size == src.size && positions.size == src.size && holds_words(src, bits, width));
    REQUIRE(ref < width && is_power_of_two(period) && period <= 2 * width);
    locate_words(numbers.at, positions.at, src.at, src.size, (Words){bits, width}, ref, period);
    return 0;
}

static Result jump_rows_kernel(Out dst, In src, In steps, Number offset) {
    const size_t rows = steps.size / 8, size = rows ? src.size / rows : 0;
    REQUIRE(dst.size == src.size && HOLDS_COUNTS(steps) && size && src.size % rows == 0 && offset <= 8 * size);
    return result_of(jump_rows(dst.at, src.at, steps.at, rows, size, offset));
}
