/* Values as tokens and extra bits. Included for each WIDTH: see columns.h. */

#if WIDTH < 8
/* A bin is the exponent and the first bits of the magnitude as a float, which vectors can convert
 * to. The conversion is exact, so no rounding mode matters. */
INLINE uint32_t OF_WIDTH(bin_of)(int32_t magnitude, unsigned precision) {
    const int32_t exact = WIDTH == 4 && magnitude >= (1 << 24) ? magnitude & ~0xff : magnitude;
    const float as_float = exact;
    int32_t bits;
    memcpy(&bits, &as_float, sizeof bits);
    const int32_t bin = (bits >> (23 - precision)) - (int32_t)((126 + precision) << precision);
    const int32_t capped = bin < LAST_BIN ? bin : LAST_BIN;
    return magnitude < (1 << precision) ? magnitude : capped;
}
#else
INLINE uint32_t OF_WIDTH(bin_of)(uint64_t magnitude, unsigned precision) {
    const unsigned dropped = bit_length(magnitude | (1u << precision)) - 1 - precision;
    return least((dropped << precision) + (magnitude >> dropped), LAST_BIN);
}
#endif

/* Writes the tokens of a group, and returns its scale. */
INLINE unsigned OF_WIDTH(tokens_of)(uint8_t *restrict tokens, const Value *restrict group, Bins bins) {
    uint32_t total = 0;
    _Pragma("GCC unroll 1") for (unsigned i = 0; i < GROUP_VALUES; i++) {
#if WIDTH < 8
        const int32_t offset = (Signed)(group[i] - (Value)bins.centre);
        const int32_t magnitude = (offset ^ (offset >> 31)) >> bins.shift;
#else
        const int64_t offset = (Signed)(group[i] - bins.centre);
        const int64_t magnitude = (offset ^ (offset >> 63)) >> bins.shift;
#endif
        const uint32_t is_below = offset < 0;
        const uint32_t capped = magnitude < SCALE_CAP ? magnitude : SCALE_CAP;
        tokens[i] = (2 * OF_WIDTH(bin_of)(magnitude, bins.precision)) + is_below;
        total += (2 * capped) + is_below;
    }
    return bit_length(total);
}

/* The last group may be short. It is filled out with the centre. */
INLINE const Value *OF_WIDTH(whole_group)(Value *spare, const Value *group, size_t count, Bins bins) {
    if (count == GROUP_VALUES) return group;
    for (size_t i = 0; i < GROUP_VALUES; i++) spare[i] = i < count ? group[i] : bins.centre;
    return spare;
}

/* The tokens from this one up have extra bits. */
INLINE unsigned OF_WIDTH(first_wide_token)(const BinTable *table) {
    unsigned token = 0;
    while (token < TOKENS && !table->extra_bits[token]) token++;
    return token;
}

INLINE unsigned OF_WIDTH(highest_token)(const uint8_t *tokens) {
    uint8_t highest = 0;
    _Pragma("GCC unroll 1") for (unsigned i = 0; i < GROUP_VALUES; i++)
        highest = tokens[i] > highest ? tokens[i] : highest;
    return highest;
}

/* Bins are aligned, so the extra bits are the low bits of the offset from the centre. */
INLINE void OF_WIDTH(write_extras)(BitWriter *writer, const Value *group, const uint8_t *tokens,
                                   size_t count, const BinTable *table, Value centre) {
    const unsigned between_flushes = WIDTH < 8 ? 56 / BITS : 1;
    UNROLLED for (size_t i = 0; i < count; i++) {
        uint64_t extra = (Value)(group[i] - centre) & table->mask[tokens[i]];
        unsigned extra_bits = table->extra_bits[tokens[i]];
        if (WIDTH == 8 && extra_bits > 56) {
            hold_bits(writer, extra & UINT32_MAX, 32);
            flush_bits(writer);
            extra >>= 32;
            extra_bits -= 32;
        }
        hold_bits(writer, extra, extra_bits);
        if ((i + 1) % between_flushes == 0) flush_bits(writer);
    }
    flush_bits(writer);
}

static size_t OF_WIDTH(to_bins)(uint8_t *tokens, uint8_t *scales, uint8_t *extras, const void *column,
                                size_t count, Bins bins) {
    BinTable table;
    fill_bin_table(&table, bins, BITS);
    const unsigned first_wide = OF_WIDTH(first_wide_token)(&table);
    BitWriter writer = {extras, 0, 0};
    for (size_t first = 0; first < count; first += GROUP_VALUES, tokens += GROUP_VALUES) {
        Value spare[GROUP_VALUES];
        const size_t in_group = least(GROUP_VALUES, count - first);
        const Value *group = OF_WIDTH(whole_group)(spare, (const Value *)column + first, in_group, bins);
        *scales++ = OF_WIDTH(tokens_of)(tokens, group, bins);
        if (OF_WIDTH(highest_token)(tokens) < first_wide) continue;
        if (in_group == GROUP_VALUES) /* a known count is unrolled */
            OF_WIDTH(write_extras)(&writer, group, tokens, GROUP_VALUES, &table, bins.centre);
        else
            OF_WIDTH(write_extras)(&writer, group, tokens, in_group, &table, bins.centre);
    }
    flush_bits(&writer);
    return (writer.to - extras) + (writer.count > 0);
}

/* Returns the position after the extra bits that it read. One load serves several values. */
INLINE size_t OF_WIDTH(read_group)(Value *group, const uint8_t *tokens, size_t count,
                                   const uint8_t *extras, size_t position, const BinTable *table) {
    const unsigned between_loads = WIDTH < 8 ? 56 / BITS : 1;
    uint64_t held = 0;
    UNROLLED for (size_t i = 0; i < count; i++) {
        const unsigned token = tokens[i], extra_bits = table->extra_bits[token];
        if (i % between_loads == 0) held = bits_at(extras, position);
        if (WIDTH == 8 && extra_bits > 56) held |= bits_at(extras, position + 32) << 32;
        group[i] = table->lowest[token] + (held & table->mask[token]);
        if (WIDTH < 8) held >>= extra_bits;
        position += extra_bits;
    }
    return position;
}

/* Without extra bits, a token is the zigzag code of the offset from the centre. */
INLINE void OF_WIDTH(read_narrow_group)(Value *restrict group, const uint8_t *restrict tokens,
                                        Value centre) {
    _Pragma("GCC unroll 1") for (unsigned i = 0; i < GROUP_VALUES; i++)
        group[i] = centre + ((Value)(tokens[i] >> 1) ^ (Value) - (Value)(tokens[i] & 1));
}

static size_t OF_WIDTH(from_bins)(void *column, size_t count, const uint8_t *sorted,
                                  const uint8_t *classes, const uint8_t *extras, size_t extras_size,
                                  Bins bins) {
    BinTable table;
    fill_bin_table(&table, bins, BITS);
    const unsigned first_wide = OF_WIDTH(first_wide_token)(&table);
    size_t starts[256];
    find_class_starts(starts, classes, (count + GROUP_VALUES - 1) / GROUP_VALUES);
    enum { MOST_READ = (GROUP_VALUES * WIDTH) + 16 }; /* bytes of extras that a group can touch */
    size_t position = 0;
    for (size_t first = 0; first < count; first += GROUP_VALUES, classes++) {
        Value *group = (Value *)column + first;
        const uint8_t *tokens = sorted + starts[*classes];
        starts[*classes] += GROUP_VALUES;
        const size_t in_group = least(GROUP_VALUES, count - first), byte = position / 8;
        if (in_group == GROUP_VALUES && OF_WIDTH(highest_token)(tokens) < first_wide) {
            OF_WIDTH(read_narrow_group)(group, tokens, bins.centre);
        } else if (in_group == GROUP_VALUES && byte + MOST_READ <= extras_size) {
            position = OF_WIDTH(read_group)(group, tokens, GROUP_VALUES, extras, position, &table);
        } else {
            uint8_t padded[MOST_READ] = {0};
            if (byte < extras_size) memcpy(padded, extras + byte, least(MOST_READ, extras_size - byte));
            position = (8 * byte) +
                       OF_WIDTH(read_group)(group, tokens, in_group, padded, position % 8, &table);
        }
    }
    return (position + 7) / 8;
}

/* The median of a few values, or 0 if that lies in their middle half. They are ordered as offsets
 * from one of them, so it does not matter whether they are signed. */
static Value OF_WIDTH(centre_of)(const Value *sample, size_t count) {
    const Value origin = sample[count / 2];
    Signed offsets[CENTRE_PICKS], sorted[CENTRE_PICKS];
    for (size_t pick = 0; pick < CENTRE_PICKS; pick++)
        offsets[pick] = sample[(pick * (count - 1)) / (CENTRE_PICKS - 1)] - origin;
    for (unsigned pick = 0; pick < CENTRE_PICKS; pick++) { /* by rank, which needs no branch */
        Value rank = 0;
        _Pragma("GCC unroll 1") for (Value other = 0; other < CENTRE_PICKS; other++)
            rank += (offsets[other] < offsets[pick]) | ((offsets[other] == offsets[pick]) & (other < pick));
        sorted[rank] = offsets[pick];
    }
    const Signed zero = (Value)0 - origin;
    if (sorted[CENTRE_PICKS / 4] <= zero && zero <= sorted[(3 * CENTRE_PICKS) / 4]) return 0;
    return origin + (Value)sorted[CENTRE_PICKS / 2];
}

static Weighing OF_WIDTH(weigh_bins)(const void *sample, size_t count, unsigned precision,
                                     unsigned most_reach, const uint64_t *weights) {
    const Value *values = sample;
    const Value centre = OF_WIDTH(centre_of)(values, count);
    Value magnitudes = 0;
    for (size_t i = 0; i < count; i++) {
        const Signed offset = values[i] - centre;
        magnitudes |= offset ^ (offset >> (BITS - 1));
    }
    const unsigned reach = bit_length(magnitudes);
    const Bins bins = {centre, reach > most_reach ? reach - most_reach : 0, precision};
    uint32_t counts[2][TOKENS] = {{0}}; /* two, as neighbours are often equal */
    for (size_t first = 0; first < count; first += GROUP_VALUES) {
        Value spare[GROUP_VALUES];
        uint8_t tokens[GROUP_VALUES];
        const size_t in_group = least(GROUP_VALUES, count - first);
        OF_WIDTH(tokens_of)(tokens, OF_WIDTH(whole_group)(spare, values + first, in_group, bins), bins);
        for (size_t i = 0; i < in_group; i++) counts[i % 2][tokens[i]]++;
    }
    BinTable table;
    fill_bin_table(&table, bins, BITS);
    Weighing weighing = {.bins = bins};
    for (unsigned token = 0; token < TOKENS; token++) {
        const uint32_t seen = counts[0][token] + counts[1][token];
        weighing.weight += weights[seen];
        weighing.extra_bits += (uint64_t)seen * table.extra_bits[token];
    }
    return weighing;
}
