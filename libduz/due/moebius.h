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

/* Reads from the end back. It first shifts out the padding. */
static void reverse(uint8_t *dst, size_t size, const uint8_t *src, size_t end) {
    const unsigned pad = -end % 8;
    const vec own = repeated(0xff >> pad, 8);
    size_t at = 0, left = (end + 7) / 8;
    for (; !pad && size - at >= VEC; at += VEC, left -= VEC) {
        prefetch_bytes(src, left - (2 * AHEAD), 1);
        store(dst + at, mirrored(load(src + left - VEC)));
    }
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

/* The three levels within each byte. */
INLINE vec moebius_bytes(vec v) {
#ifdef HAS_LOOKUP
    static const uint8_t low[] = {0, 1, 3, 2, 5, 4, 6, 7, 15, 14, 12, 13, 10, 11, 9, 8};
    static const uint8_t high[] = {0, 17, 51, 34, 85, 68, 102, 119, 255, 238, 204, 221, 170, 187, 153, 136};
    return lookup(v, low, 0) ^ lookup(v, high, 4);
#else
    UNROLLED for (unsigned j = 0; j < 3; j++) v ^= (v >> (1 << j)) & LOWER[j];
    return v;
#endif
}

/* The level that XORs the first half of each element, in the order of memory, into its second half. */
#if HOST_IS_BIG_ENDIAN
#define LEVEL(v, Element) (v ^ (vec)((Element __attribute__((vector_size(VEC))))v >> (4 * sizeof(Element))))
#else
#define LEVEL(v, Element) (v ^ (vec)((Element __attribute__((vector_size(VEC))))v << (4 * sizeof(Element))))
#endif

/* A level XORs the first half of each group into its second half. Levels commute, so this does
 * those within a lane, those across lanes, and those across vectors. */
INLINE void moebius_block(vec v[DEPTH], void *unused) {
    (void)unused;
    vec lane;
    UNROLLED for (unsigned i = 0; i < LANES; i++) lane[i] = i;
    EACH(i) {
        vec x = moebius_bytes(v[i]);
        x = LEVEL(x, uint16_t);
        x = LEVEL(x, uint32_t);
        x = LEVEL(x, uint64_t);
        UNROLLED for (unsigned s = 1; s < LANES; s *= 2)
            x ^= lanes_back(x, x, s) & (vec)((lane & s) != 0);
        v[i] = x;
    }
    mix(v);
}

/* Where a string is written: from its first byte on, or if it is mirrored from its last byte back. */
typedef struct {
    uint8_t *origin;
    bool is_mirrored;
} Place;

INLINE Place place_of(Out buffer, bool is_mirrored) { return (Place){(uint8_t *)buffer.at + (is_mirrored ? buffer.size : 0), is_mirrored}; }

/* The lowest address of `size` bytes of the string, from `start`. */
INLINE uint8_t *bytes_of(Place place, size_t start, size_t size) { return place.is_mirrored ? place.origin - start - size : place.origin + start; }
INLINE Place moved(Place place, size_t start) { return (Place){bytes_of(place, start, 0), place.is_mirrored}; }

/* The three levels that mix up to DEPTH rows of `pitch` bytes, in the `width` bytes from `column`. */
static void mix_rows(Place rows, size_t size, size_t pitch, size_t column, size_t width) {
    if (size == pitch * DEPTH) {
        const ptrdiff_t step = rows.is_mirrored ? -(ptrdiff_t)pitch : (ptrdiff_t)pitch;
        for (uint8_t *at = bytes_of(rows, column, width), *stop = at + width; at < stop; at += VEC) {
            vec v[DEPTH];
            EACH(i) v[i] = load(at + ((int)i * step));
            mix(v);
            EACH(i) if (i) store(at + ((int)i * step), v[i]);
        }
        return;
    }
    for (size_t s = 1; s < DEPTH; s *= 2)
        for (size_t row = s; (row * pitch) + column < size; row = (row + 1) | s) {
            const size_t start = (row * pitch) + column, count = least(width, size - start);
            xor_into(bytes_of(rows, start, count), bytes_of(rows, start - (s * pitch), count), count);
        }
}

/* Transforms up to DEPTH blocks. */
static void moebius_leaf(uint8_t *dst, const uint8_t *src, size_t size) {
    map_blocks(dst, src, size, (Flow){dst == src ? 0 : 2 * AHEAD, false}, moebius_block, NULL);
    mix_rows((Place){dst, false}, size, BLOCK, 0, BLOCK);
}

/* Where a string is read: from its first byte on, or if `end` is not 0 from that bit back. */
typedef struct {
    const uint8_t *bytes;
    size_t end;
} Reading;

/* Transforms up to DEPTH parts and then mixes them, so that most levels run in the cache. Any
 * reversal is done a leaf at a time, and so takes no trip through memory. */
static void moebius(Place dst, Reading src, size_t size, bool flips) {
    size_t part = BLOCK;
    while (part * DEPTH < size) part *= DEPTH;
    if (part > BLOCK) {
        for (size_t at = 0; at < size; at += part) {
            const Reading rest = src.end ? (Reading){src.bytes, src.end - (8 * at)} : (Reading){src.bytes + at, 0};
            moebius(moved(dst, at), rest, least(part, size - at), flips && !at);
        }
        mix_rows(dst, size, part, 0, part);
        return;
    }
    _Alignas(VEC) uint8_t leaf[DEPTH * BLOCK];
    uint8_t *const to = bytes_of(dst, 0, size);
    const uint8_t *from = src.bytes;
    if (src.end) reverse(leaf, size, from, src.end), from = leaf;
    if (flips) {
        from = memmove(leaf, from, size);
        leaf[0] ^= 0x80;
    }
    moebius_leaf(dst.is_mirrored ? leaf : to, from, size);
    if (dst.is_mirrored) reverse(to, size, leaf, 8 * size);
}

/* The levels across rows, in some columns. A narrow strip stays in the cache for all of them. */
#define STRIP 4096

static void moebius_columns(Place rows, size_t size, size_t pitch, size_t start, size_t stop) {
    for (size_t column = start; column < stop; column += STRIP)
        for (size_t stride = pitch; stride < size; stride *= DEPTH)
            for (size_t group = 0; group < size; group += stride * DEPTH)
                for (size_t row = 0; row < stride; row += pitch)
                    mix_rows(moved(rows, group), least(stride * DEPTH, size - group), stride, row + column, least(STRIP, stop - column));
}

/* Drop-T on each row, by way of a scratch copy. */
static bool moebius_rows(uint8_t *dst, const uint8_t *src, size_t rows, size_t width, bool flip,
                         bool inverse) {
    const size_t size = (width + 7) / 8;
    uint8_t *work = malloc(size);
    if (!work) return false;
    for (size_t r = 0; r < rows; r++, dst += size, src += size) {
        moebius((Place){work, false}, (Reading){src, inverse ? 0 : width}, size, flip);
        work[0] ^= flip ? 0x80 : 0;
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

static Result moebius_kernel(Out dst, In src, Number end, bool flips, bool mirrors) {
    REQUIRE(dst.size && (end ? dst.size <= ((end - 1) / 8) + 1 && (end - 1) / 8 < src.size : dst.size == src.size));
    moebius(place_of(dst, mirrors), (Reading){src.at, end}, dst.size, flips);
    return 0;
}

static Result moebius_columns_kernel(Out work, Number pitch, Number start, Number stop, bool is_mirrored) {
    REQUIRE(is_power_of_two(pitch) && start < stop && stop <= pitch && (start | stop) % GRAIN == 0);
    moebius_columns(place_of(work, is_mirrored), work.size, pitch, start, stop);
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
