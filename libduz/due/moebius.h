/* The binary Moebius transform and bit reversal, which together make Drop-T. */

/* Exchanges each group of 2**j bits with its neighbour. */
INLINE vec swapped(vec v, unsigned j) {
    const unsigned distance = 1 << j;
    return ((v >> distance) & LOWER[j]) | ((v & LOWER[j]) << distance);
}

#if !defined(HAS_BIT_TRICKS) && defined(HAS_LOOKUP)
INLINE vec bytes_mirrored(vec v) {
    static const uint8_t to_high[] = {0, 128, 64, 192, 32, 160, 96, 224, 16, 144, 80, 208, 48, 176, 112, 240};
    static const uint8_t to_low[] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    return lookup(v, to_high, 0) | lookup(v, to_low, 4);
}
#elif !defined(HAS_BIT_TRICKS)
INLINE vec bytes_mirrored(vec v) { return swapped(swapped(swapped(v, 0), 1), 2); }
#endif

/* Turns the lanes, the bytes and the bits. */
INLINE vec mirrored(vec v) {
    vec turned;
    UNROLLED for (unsigned i = 0; i < LANES; i++) turned[i] = v[LANES - 1 - i];
    return bytes_mirrored(bytes_swapped(turned));
}

static void exchange_mirrored(uint8_t *front, uint8_t *back, size_t size) {
    size_t at = 0;
    for (; size - at >= VEC; at += VEC) {
        uint8_t *opposite = back + size - at - VEC;
        __builtin_prefetch((const void *)((uintptr_t)opposite - AHEAD));
        const vec first = load(front + at), last = load(opposite);
        store(front + at, mirrored(last));
        store(opposite, mirrored(first));
    }
    for (; at < size; at++) {
        const uint8_t first = front[at], last = back[size - 1 - at];
        front[at] = bytes_mirrored(splat(last))[0];
        back[size - 1 - at] = bytes_mirrored(splat(first))[0];
    }
}

/* Reads from the end back. It first shifts out the padding. */
static void reverse(uint8_t *dst, size_t size, const uint8_t *src, size_t end) {
    const unsigned pad = -end % 8;
    const vec own = repeated(0xff >> pad, 8);
    size_t at = 0, left = (end + 7) / 8;
    for (; size - at >= VEC && left > VEC; at += VEC, left -= VEC) {
        const uint8_t *from = src + left - VEC;
        __builtin_prefetch((const void *)((uintptr_t)from - AHEAD));
        vec v = ((load(from) >> pad) & own) | ((load(from - 1) << (8 - pad)) & ~own);
        store(dst + at, mirrored(v));
    }
    for (; at < size; at++, left--) {
        unsigned pair = src[left - 1] | (left > 1 ? src[left - 2] << 8 : 0);
        dst[at] = bytes_mirrored(splat(pair >> pad))[0];
    }
}

/* The three levels that mix the vectors of a block. */
INLINE void mix(vec v[DEPTH]) {
    UNROLLED for (unsigned s = 1; s < DEPTH; s *= 2) EACH(i) if (i & s) v[i] ^= v[i - s];
}

/* A level XORs the first half of each group into its second half. Levels commute, so this does
 * those within a lane, those across lanes, and those across vectors. */
INLINE void moebius_block(vec v[DEPTH], void *unused) {
    (void)unused;
    vec lane;
    UNROLLED for (unsigned i = 0; i < LANES; i++) lane[i] = i;
    EACH(i) {
        vec x = big_endian(v[i]);
        EACH_STRIDE(j, s) x ^= (x >> s) & LOWER[j];
        UNROLLED for (unsigned s = 1; s < LANES; s *= 2)
            x ^= lanes_back(x, x, s) & (vec)((lane & s) != 0);
        v[i] = big_endian(x);
    }
    mix(v);
}

/* Transforms up to DEPTH parts and then mixes them, so that most levels run in the cache. */
static void moebius(uint8_t *work, const uint8_t *src, size_t size) {
    size_t part = BLOCK;
    while (part * DEPTH < size) part *= DEPTH;
    if (part == BLOCK)
        map_blocks(work, src, size, (Flow){AHEAD, false}, moebius_block, NULL);
    else
        for (size_t at = 0; at < size; at += part) moebius(work + at, src + at, least(part, size - at));
    if (size == part * DEPTH) {
        for (size_t at = 0; at < part; at += VEC) {
            vec v[DEPTH];
            EACH(i) v[i] = load(work + at + i * part);
            mix(v);
            EACH(i) if (i) store(work + at + i * part, v[i]);
        }
    } else {
        for (size_t s = part; s < size; s *= 2)
            for (size_t at = s; at < size; at += 2 * s)
                xor_into(work + at, work + at - s, least(s, size - at));
    }
}

/* Drop-T on each row, by way of a scratch copy. */
static bool moebius_rows(uint8_t *dst, const uint8_t *src, size_t rows, size_t width, bool flip,
                         bool inverse) {
    const size_t size = (width + 7) / 8;
    const uint8_t first_bit_flip = flip ? 0x80 : 0;
    uint8_t *work = malloc(size);
    if (!work) return false;
    for (size_t r = 0; r < rows; r++, dst += size, src += size) {
        if (inverse) memcpy(work, src, size); else reverse(work, size, src, width);
        work[0] ^= first_bit_flip;
        moebius(work, work, size);
        work[0] ^= first_bit_flip;
        if (inverse) reverse(dst, size, work, width); else memcpy(dst, work, size);
    }
    free(work);
    return true;
}

typedef struct {
    vec flip, all;
    Words words;
    bool inverse;
} DropT;

INLINE void words_reversed(vec v[DEPTH], const DropT *d) {
    EACH_STRIDE(j, s) if (s < d->words.bits) { EACH(i) v[i] = swapped(v[i], j); }
    EACH(i) v[i] = (v[i] >> splat(d->words.bits - d->words.width)) & d->all;
}

/* Drop-T on each word. By bit numbers the levels shift left, and the reversal comes after. */
INLINE void moebius_words_block(vec v[DEPTH], void *context) {
    const DropT *d = context;
    if (d->inverse) words_reversed(v, d);
    EACH(i) v[i] ^= d->flip;
    EACH_STRIDE(j, s) if (s < d->words.bits) { EACH(i) v[i] ^= (v[i] & LOWER[j]) << s; }
    EACH(i) v[i] = (v[i] ^ d->flip) & d->all;
    if (!d->inverse) words_reversed(v, d);
}

static void moebius_words(uint8_t *dst, const uint8_t *src, size_t size, Words words, bool flip,
                          bool inverse) {
    DropT d = {repeated(flip, words.bits), repeated(low_bits(words.width), words.bits), words, inverse};
    map_blocks(dst, src, size, (Flow){ahead_for(size), false}, moebius_words_block, &d);
}

static Result reverse_kernel(Out dst, In src, Number end) {
    REQUIRE(end > 0 && dst.size <= ((end - 1) / 8) + 1 && (end - 1) / 8 < src.size);
    reverse(dst.at, dst.size, src.at, end);
    return 0;
}

static Result exchange_mirrored_kernel(Out front, Out back) {
    REQUIRE(front.size == back.size);
    exchange_mirrored(front.at, back.at, front.size);
    return 0;
}

static Result moebius_kernel(Out dst, In src) {
    REQUIRE(dst.size == src.size);
    moebius(dst.at, src.at, dst.size);
    return 0;
}

static Result moebius_words_kernel(Out dst, In src, Number bits, Number width, bool flip, bool inverse) {
    REQUIRE(dst.size == src.size && holds_words(src, bits, width));
    moebius_words(dst.at, src.at, src.size, (Words){bits, width}, flip, inverse);
    return 0;
}

static Result moebius_rows_kernel(Out dst, In src, Number width, bool flip, bool inverse) {
    REQUIRE(dst.size == src.size && 0 < width && width <= PTRDIFF_MAX);
    const size_t size = (width + 7) / 8;
    REQUIRE(src.size % size == 0);
    return result_of(moebius_rows(dst.at, src.at, src.size / size, width, flip, inverse));
}
