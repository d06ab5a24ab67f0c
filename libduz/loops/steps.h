/* Differences of whole values, and running sums. Included for each WIDTH: see columns.h. */

typedef Value OF_WIDTH(values_vec) __attribute__((vector_size(VEC)));

INLINE vec OF_WIDTH(plus)(vec a, vec b) { return (vec)((OF_WIDTH(values_vec))a + (OF_WIDTH(values_vec))b); }
INLINE vec OF_WIDTH(minus)(vec a, vec b) { return (vec)((OF_WIDTH(values_vec))a - (OF_WIDTH(values_vec))b); }

/* Multiplies by 1 - z once for each step. `earlier` holds the vector before, at each step. */
INLINE vec OF_WIDTH(stepped)(vec v, vec earlier[MOST_STEPS], unsigned steps) {
    UNROLLED for (unsigned step = 0; step < MOST_STEPS; step++) {
        if (step == steps) break;
        const vec before = bytes_back(earlier[step], v, WIDTH);
        earlier[step] = v;
        v = OF_WIDTH(minus)(v, before);
    }
    return v;
}

static void OF_WIDTH(differences)(uint8_t *dst, const uint8_t *src, size_t size, unsigned steps) {
    vec earlier[MOST_STEPS] = {{0}};
    size_t at = 0;
    for (; at + VEC <= size; at += VEC) store(dst + at, OF_WIDTH(stepped)(load(src + at), earlier, steps));
    uint8_t padded[VEC] = {0};
    memcpy(padded, src + at, size - at);
    store(padded, OF_WIDTH(stepped)(load(padded), earlier, steps));
    memcpy(dst + at, padded, size - at);
}

/* With n values in a vector, 1 / (1 - z) is (1 + z)(1 + z**2)...(1 + z**(n/2)) / (1 - z**n).
 * Only the division waits for the vector before, and that is one addition. */
INLINE vec OF_WIDTH(summed)(vec v, vec earlier[6], vec *sums) {
    UNROLLED for (unsigned factor = 0; factor < 6; factor++) {
        if (((size_t)WIDTH << factor) >= VEC) break;
        const vec before = bytes_back(earlier[factor], v, WIDTH << factor);
        earlier[factor] = v;
        v = OF_WIDTH(plus)(v, before);
    }
    return *sums = OF_WIDTH(plus)(*sums, v);
}

static void OF_WIDTH(running_sums)(uint8_t *column, size_t size) {
    vec earlier[6] = {{0}}, sums = {0};
    size_t at = 0;
    for (; at + VEC <= size; at += VEC) store(column + at, OF_WIDTH(summed)(load(column + at), earlier, &sums));
    uint8_t padded[VEC] = {0};
    memcpy(padded, column + at, size - at);
    store(padded, OF_WIDTH(summed)(load(padded), earlier, &sums));
    memcpy(column + at, padded, size - at);
}

#if WIDTH == 8
static Result differences_kernel(Out dst, In src, Number width, Number steps) {
    REQUIRE(holds_values(src.size, width) && dst.size == src.size && steps <= MOST_STEPS);
    BY_WIDTH(differences)(dst.at, src.at, src.size, steps);
    return 0;
}

static Result running_sums_kernel(Out column, Number width) {
    REQUIRE(holds_values(column.size, width));
    BY_WIDTH(running_sums)(column.at, column.size);
    return 0;
}
#endif
