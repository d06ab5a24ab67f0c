/* The estimates that plan an archive. */

/* The bit length of each byte. */
INLINE vec byte_lengths(vec v) {
#ifdef HAS_LOOKUP
    static const uint8_t of_low[] = {0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4};
    static const uint8_t of_high[] = {0, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8};
    return larger_bytes(lookup(v, of_low, 0), lookup(v, of_high, 4));
#else
    /* Set every bit below each byte's highest, and count. */
    UNROLLED for (unsigned s = 1; s < 8; s *= 2) v |= (v >> s) & repeated(0xff >> s, 8);
    EACH_STRIDE(j, s) if (s < 8) v = (v & LOWER[j]) + ((v >> s) & LOWER[j]);
    return v;
#endif
}

/* The sum of the bytes of each lane. */
INLINE vec lane_sums(vec v) {
#ifdef HAS_LOOKUP
    return bytes_summed(v);
#else
    EACH_STRIDE(j, s) if (s >= 8) v = (v & LOWER[j]) + ((v >> s) & LOWER[j]);
    return v;
#endif
}

#define LAGS_AT_ONCE 4 /* which share each load of the probe's end, and do not wait for each other */

INLINE void cost_lags(uint64_t *costs, size_t first, size_t count, size_t lags, const uint8_t *probe,
                      size_t size, bool by_ones) {
    vec totals[LAGS_AT_ONCE] = {{0}};
    for (size_t at = lags; at < size; at += VEC)
        UNROLLED for (size_t i = 0; i < count; i++) {
            const vec changes = load(probe + at) ^ load(probe + at - (first + i + 1));
            totals[i] += by_ones ? lane_counts(changes) : lane_sums(byte_lengths(changes));
        }
    UNROLLED for (size_t i = 0; i < count; i++) costs[first + i] += lanes_summed(totals[i]);
}

INLINE void cost_each_lag(uint64_t *costs, size_t lags, const uint8_t *probe, size_t size, bool by_ones) {
    size_t done = 0;
    for (; done + LAGS_AT_ONCE <= lags; done += LAGS_AT_ONCE)
        cost_lags(costs, done, LAGS_AT_ONCE, lags, probe, size, by_ones);
    for (; done < lags; done++) cost_lags(costs, done, 1, lags, probe, size, by_ones);
}

/* Slides the end of a probe back over itself. A record's size is a lag that leaves short XORs. */
static Result lag_costs_kernel(Out costs, In probe, bool by_ones) {
    const size_t lags = costs.size / 8;
    REQUIRE(HOLDS_COUNTS(costs) && lags <= probe.size && (probe.size - lags) % 64 == 0);
    if (by_ones)
        cost_each_lag(costs.at, lags, probe.at, probe.size, true);
    else
        cost_each_lag(costs.at, lags, probe.at, probe.size, false);
    return 0;
}

/* Takes two histograms of each lane, of its bytes and of their XORs, and weighs their counts. */
static void weigh_lanes(uint64_t *totals, const uint8_t *src, size_t size, size_t record,
                        const uint64_t *weights) {
    for (size_t lane = 0; lane < record; lane++) {
        uint32_t bytes[256] = {0}, changes[256] = {0};
        uint8_t previous = 0;
        for (size_t at = lane; at < size; at += record) {
            bytes[src[at]]++;
            changes[src[at] ^ previous]++;
            previous = src[at];
        }
        uint64_t of_bytes = 0, of_changes = 0;
        for (unsigned value = 0; value < 256; value++) {
            of_bytes += weights[bytes[value]];
            of_changes += weights[changes[value]];
        }
        totals[2 * lane] = of_bytes;
        totals[2 * lane + 1] = of_changes;
    }
}

static Result weigh_lanes_kernel(Out totals, In src, In weights) {
    const size_t record = totals.size / 16;
    REQUIRE(HOLDS_COUNTS(totals) && HOLDS_COUNTS(weights) && record > 0);
    REQUIRE((src.size + record - 1) / record < weights.size / 8);
    weigh_lanes(totals.at, src.at, src.size, record, weights.at);
    return 0;
}

/* The bit lengths of some residuals, weighed as a histogram, and the bits below each leading one.
 * Zeros that end every residual are not counted. */
static void weigh_residuals(uint64_t *totals, const uint64_t *residuals, size_t count,
                            const uint64_t *weights) {
    uint64_t all = 0;
    for (size_t i = 0; i < count; i++) all |= residuals[i];
    const unsigned zeros = all ? __builtin_ctzll(all) : 0;
    uint32_t lengths[2][65] = {{0}}; /* two, as neighbours are often equal */
    for (size_t i = 0; i < count; i++) {
        const int64_t residual = (int64_t)residuals[i] >> zeros;
        lengths[i % 2][bit_length(((uint64_t)residual << 1) ^ (residual >> 63))]++;
    }
    totals[0] = totals[1] = 0;
    for (unsigned length = 0; length <= 64 - zeros; length++) {
        const uint32_t seen = lengths[0][length] + lengths[1][length];
        totals[0] += weights[seen];
        totals[1] += length ? seen * (length - 1) : 0;
    }
}

/* The values' own histogram, by a hash of each, weighed; and how many of them stand alone in it. */
INLINE void weigh_values(uint64_t *totals, const uint64_t *values, size_t count,
                         const uint64_t *weights, uint16_t *counts) {
    uint16_t slots[MOST_PROBED];
    for (size_t i = 0; i < count; i++) {
        slots[i] = ((values[i] ^ (values[i] >> 32)) * HASH_MULTIPLIER) >> (64 - VALUE_SLOT_BITS);
        counts[slots[i]]++;
    }
    uint64_t weight = 0, alone = 0;
    for (size_t i = 0; i < count; i++) {
        weight += weights[counts[slots[i]]];
        alone += counts[slots[i]] == 1;
        counts[slots[i]] = 0; /* so it is weighed once, and is clean for the next field */
    }
    totals[0] = weight;
    totals[1] = alone;
}

static uint64_t greatest_divisor(uint64_t a, uint64_t b) {
    while (b) {
        const uint64_t remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

INLINE uint64_t absolute(uint64_t value) { return (int64_t)value < 0 ? -value : value; }

/* The odd part of the greater of two votes: from the first offsets that are not 0, and the last. */
static uint64_t odd_factor(const uint64_t *offsets, size_t count) {
    uint64_t factor = 1;
    for (unsigned from_the_end = 0; from_the_end < 2; from_the_end++) {
        uint64_t vote = 0;
        for (size_t i = 0, voters = 0; i < count && voters < FACTOR_VOTERS && vote != 1; i++) {
            const uint64_t size = absolute(offsets[from_the_end ? count - 1 - i : i]);
            if (size) vote = greatest_divisor(size >> __builtin_ctzll(size), vote);
            voters += size != 0;
        }
        factor = vote > factor ? vote : factor;
    }
    return factor;
}

/* `totals` has those of 0, 1 and 2 steps already. A difference that is no multiple stays as it is. */
static void weigh_quotients(uint64_t *totals, uint64_t *differences, int64_t factor, size_t count,
                            const uint64_t *weights) {
    if (factor == 1) {
        memcpy(totals + 6, totals + 2, 2 * sizeof *totals);
        return;
    }
    for (size_t i = 0; i < count; i++)
        if ((int64_t)differences[i] % factor == 0) differences[i] = (int64_t)differences[i] / factor;
    weigh_residuals(totals + 6, differences, count, weights);
}

/* A value is held in the high bits of a word, where its differences wrap as they should. */
static void weigh_field(uint64_t *totals, const uint8_t *data, const uint64_t *starts, size_t count,
                        size_t record, unsigned size, bool is_big_endian, const uint64_t *weights,
                        uint16_t *counts) {
    const unsigned unused = 64 - (8 * size);
    uint64_t values[MOST_PROBED], residuals[3][MOST_PROBED];
    for (size_t i = 0; i < count; i++) {
        uint64_t three[3];
        UNROLLED for (unsigned age = 0; age < 3; age++) {
            const uint64_t word = number_at(data + starts[i] + (age * record), 8, false) << unused;
            three[age] = is_big_endian ? __builtin_bswap64(word) << unused : word;
        }
        values[i] = three[2];
        residuals[1][i] = three[2] - three[1];
        residuals[2][i] = (three[2] - three[1]) - (three[1] - three[0]);
    }
    for (size_t i = 0; i < count; i++) residuals[0][i] = values[i] - values[count / 2];
    for (unsigned steps = 0; steps < 3; steps++)
        weigh_residuals(totals + (2 * steps), residuals[steps], count, weights);
    weigh_quotients(totals, residuals[1], odd_factor(residuals[0], count), count, weights);
    weigh_values(totals + (2 * FIELD_WAYS), values, count, weights, counts);
}

static void weigh_fields(uint64_t *totals, const uint8_t *data, const uint64_t *starts, size_t count,
                         size_t record, const uint64_t *weights) {
    uint16_t counts[1 << VALUE_SLOT_BITS] = {0};
    static const unsigned sizes[FIELD_TYPES] = {1, 2, 3, 4, 8, 2, 3, 4, 8}; /* the last four big-endian */
    for (size_t offset = 0; offset < record; offset++)
        for (unsigned type = 0; type < FIELD_TYPES; type++, totals += FIELD_TOTALS)
            if (sizes[type] > record)
                memset(totals, 0, FIELD_TOTALS * sizeof *totals);
            else
                weigh_field(totals, data + offset, starts, count, record, sizes[type], type > 4, weights, counts);
}

static Result weigh_fields_kernel(Out totals, In data, In starts, In weights) {
    const size_t record = totals.size / (8 * FIELD_TYPES * FIELD_TOTALS), count = starts.size / 8;
    const size_t reach = (3 * record) + 7; /* three records, and a field that overhangs the last */
    REQUIRE(HOLDS_COUNTS(totals) && HOLDS_COUNTS(starts) && HOLDS_COUNTS(weights));
    REQUIRE(0 < count && count <= MOST_PROBED && count < weights.size / 8 && reach <= data.size);
    for (size_t i = 0; i < count; i++) REQUIRE(((const uint64_t *)starts.at)[i] <= data.size - reach);
    weigh_fields(totals.at, data.at, starts.at, count, record, weights.at);
    return 0;
}

INLINE size_t slot_of(const uint8_t *key, size_t key_size, unsigned slot_bits) {
    uint64_t hash = 0;
    for (size_t at = 0; at < key_size; at += 8) hash = (hash ^ number_at(key + at, 8, false)) * HASH_MULTIPLIER;
    return hash >> (64 - slot_bits);
}

/* Notes keys at one stride and looks keys up at another. If the strides are coprime, the two meet
 * somewhere in any long repeat, at whatever distance, while most bytes are never hashed. */
static Result count_repeats_kernel(In data, Number noted_stop, Number sought_start, Number key_size,
                                   Number noted_stride, Number sought_stride) {
    REQUIRE((data.size | sought_start | key_size | noted_stride | sought_stride) < INT32_MAX);
    REQUIRE(noted_stop <= data.size && key_size && key_size % 8 == 0 && noted_stride && sought_stride);
    const uint8_t *src = data.at;
    const unsigned slot_bits = least(bit_length(noted_stop / noted_stride) + 1, MOST_REPEAT_SLOT_BITS);
    uint32_t *noted = calloc((size_t)1 << slot_bits, sizeof *noted); /* offsets, plus 1 */
    if (!noted) return NO_MEMORY;
    for (size_t at = 0; at + key_size <= noted_stop; at += noted_stride)
        noted[slot_of(src + at, key_size, slot_bits)] = at + 1;
    Result hits = 0;
    for (size_t at = sought_start; at + key_size <= data.size; at += sought_stride) {
        const uint8_t *key = src + at;
        const size_t found = noted[slot_of(key, key_size, slot_bits)];
        const uint8_t *other = found ? src + found - 1 : key;
        if ((other == key) | (*(const Value8 *)key != *(const Value8 *)other)) continue;
        const bool is_run = !memcmp(key, key + 1, key_size - 1);
        hits += !is_run && !memcmp(key, other, key_size);
    }
    free(noted);
    return hits;
}
