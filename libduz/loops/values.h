/* What the loops on columns share, whatever their width. */

INLINE bool holds_values(size_t size, Number width) {
    return is_power_of_two(width) && width <= 8 && size % width == 0;
}

/* The function of that name for a width that holds_values() has passed. */
#define BY_WIDTH(name) (width == 1 ? name##_1 : width == 2 ? name##_2 : width == 4 ? name##_4 : name##_8)

INLINE int larger(int a, int b) { return a > b ? a : b; }
INLINE unsigned bit_length(uint64_t value) { return value ? 64 - __builtin_clzll(value) : 0; }

/* The loop is kept whole, to be vectorised: unrolled, it would not be. */
#define EACH_OF_BATCH(i) _Pragma("GCC unroll 1") for (unsigned i = 0; i < BATCH_VALUES; i++)

/* A zigzag code is twice a magnitude plus a sign, and a token is twice a bin plus that sign. */
INLINE unsigned token_by_length(uint64_t zigzag, unsigned precision) {
    const uint64_t magnitude = zigzag >> 1;
    const unsigned dropped = bit_length(magnitude | (1u << precision)) - 1 - precision;
    return (2 * least((dropped << precision) + (magnitude >> dropped), LAST_BIN)) + (zigzag & 1);
}

/* The same, for vectors: a bin is the exponent and the first bits of the magnitude as a float. The
 * code has SCALE_BITS at most, so the conversion is exact and no rounding mode matters. */
INLINE unsigned token_by_float(int32_t zigzag, unsigned precision) {
    const int32_t magnitude = zigzag >> 1;
    const float as_float = magnitude;
    int32_t bits;
    memcpy(&bits, &as_float, sizeof bits);
    const int32_t bin = (bits >> (23 - precision)) - (int32_t)((126 + precision) << precision);
    const int32_t is_small = -(magnitude < (1 << precision));
    const int32_t chosen = (magnitude & is_small) | (bin & ~is_small);
    return (2 * (chosen < LAST_BIN ? chosen : LAST_BIN)) + (zigzag & 1);
}

typedef struct {
    uint64_t centre;
    unsigned precision;
} Bins;

/* What each token stands for: the lowest value of its bin, and the extra bits to add to that. */
typedef struct {
    uint64_t lowest[TOKENS], mask[TOKENS];
    uint8_t extra_bits[TOKENS];
} BinTable;

static void fill_bin_table(BinTable *table, Bins bins, unsigned bits) {
    for (unsigned bin = 0; bin <= LAST_BIN; bin++) {
        const unsigned octave = bin >> bins.precision;
        const unsigned dropped = octave ? octave - 1 : 0;
        const uint64_t leading = bin - (dropped << bins.precision);
        const unsigned reach = bit_length(leading) + dropped;
        const bool escapes = reach > bits - 1 || (bin == LAST_BIN && reach < bits - 1);
        const unsigned extra_bits = escapes ? bits : dropped;
        const uint64_t mask = extra_bits ? low_bits(extra_bits) : 0;
        const uint64_t magnitude = escapes ? 0 : leading << extra_bits;
        const unsigned above = 2 * bin, below = (2 * bin) + 1;
        table->lowest[above] = bins.centre + magnitude;
        table->lowest[below] = bins.centre + (escapes ? 0 : ~(magnitude + mask));
        table->mask[above] = table->mask[below] = mask;
        table->extra_bits[above] = table->extra_bits[below] = extra_bits;
    }
}

/* The tokens from this one up have more than `most` extra bits. */
static unsigned first_token_over(const BinTable *table, unsigned most) {
    unsigned token = 0;
    while (token < TOKENS && table->extra_bits[token] <= most) token += 2;
    return token;
}

/* Writes bits, the lowest first. It stores 8 bytes at a time, so it needs 8 bytes of slack. */
typedef struct {
    uint8_t *to;
    uint64_t held;
    unsigned count; /* of the bits held: under 8 after a flush, and never 64 */
} BitWriter;

INLINE void hold_bits(BitWriter *writer, uint64_t bits, unsigned count) {
    writer->held |= bits << writer->count;
    writer->count += count;
}

INLINE void flush_bits(BitWriter *writer) {
    put_number(writer->to, 8, false, writer->held);
    writer->to += writer->count / 8;
    writer->held >>= writer->count & ~7u;
    writer->count %= 8;
}

/* At least 57 bits from a position, the first lowest. */
INLINE uint64_t bits_at(const uint8_t *from, size_t position) {
    return number_at(from + (position / 8), 8, false) >> (position % 8);
}

static void count_classes(uint64_t counts[256], const uint8_t *classes, size_t batches) {
    uint32_t parts[4][256] = {{0}}; /* four, as neighbours are often of one class */
    size_t batch = 0;
    for (; batch + 4 <= batches; batch += 4)
        UNROLLED for (unsigned part = 0; part < 4; part++) parts[part][classes[batch + part]]++;
    for (; batch < batches; batch++) parts[0][classes[batch]]++;
    for (unsigned class = 0; class < 256; class++)
        counts[class] = parts[0][class] + parts[1][class] + parts[2][class] + parts[3][class];
}

/* Where the tokens of each class start, once the batches are sorted by class. */
static void find_class_starts(uint64_t starts[256], const uint8_t *classes, size_t batches) {
    count_classes(starts, classes, batches);
    size_t start = 0;
    for (unsigned class = 0; class < 256; class++) {
        const size_t count = starts[class];
        starts[class] = start;
        start += BATCH_VALUES * count;
    }
}

static Result count_classes_kernel(Out counts, In classes) {
    REQUIRE(HOLDS_COUNTS(counts) && counts.size == 8 * 256 && classes.size <= UINT32_MAX);
    const uint64_t *found = counts.at;
    count_classes(counts.at, classes.at, classes.size);
    size_t length = 256;
    while (length && !found[length - 1]) length--;
    return length;
}

static Result sort_batches_kernel(Out dst, In tokens, In classes) {
    REQUIRE(dst.size == tokens.size && tokens.size == BATCH_VALUES * classes.size);
    const uint8_t *class_of = classes.at, *from = tokens.at;
    uint64_t starts[256];
    find_class_starts(starts, class_of, classes.size);
    for (size_t batch = 0; batch < classes.size; batch++, from += BATCH_VALUES) {
        memcpy((uint8_t *)dst.at + starts[class_of[batch]], from, BATCH_VALUES);
        starts[class_of[batch]] += BATCH_VALUES;
    }
    return 0;
}
