/* Values as tokens and extra bits. Included for each WIDTH: see columns.h. */

/* Writes the tokens of a group, and returns its scale. */
INLINE unsigned OF_WIDTH(tokens_of)(uint8_t *restrict tokens, const Value *restrict group, Bins bins) {
    Value zigzags[GROUP_VALUES], any = 0; /* of the offsets from the centre, after the shift */
    EACH_OF_GROUP(i) {
        const Signed offset = group[i] - (Value)bins.centre;
        zigzags[i] = ((Value)offset << 1) ^ (Value)(offset >> (BITS - 1));
    }
    if (bins.shift) EACH_OF_GROUP(i) zigzags[i] = ((zigzags[i] >> bins.shift) & (Value)~1) | (zigzags[i] & 1);
    EACH_OF_GROUP(i) any |= zigzags[i];
    uint32_t total = 0;
    if (any < (4u << bins.precision)) { /* each bin holds one magnitude */
        uint16_t short_total = 0;
        EACH_OF_GROUP(i) short_total += tokens[i] = zigzags[i];
        total = short_total;
    } else if (bit_length(any) <= SCALE_BITS) {
        EACH_OF_GROUP(i) {
            tokens[i] = token_by_float(zigzags[i], bins.precision);
            total += zigzags[i];
        }
    } else {
        EACH_OF_GROUP(i) {
            tokens[i] = token_by_length(zigzags[i], bins.precision);
            total += bit_length(zigzags[i]) <= SCALE_BITS ? zigzags[i] : (1 << SCALE_BITS);
        }
    }
    return bit_length(total);
}

/* The last group may be short. It is filled out with the centre. */
INLINE const Value *OF_WIDTH(whole_group)(Value *spare, const Value *group, size_t count, Bins bins) {
    if (count == GROUP_VALUES) return group;
    for (size_t i = 0; i < GROUP_VALUES; i++) spare[i] = i < count ? group[i] : bins.centre;
    return spare;
}

INLINE unsigned OF_WIDTH(highest_token)(const uint8_t *tokens) {
    uint8_t highest = 0;
    EACH_OF_GROUP(i) highest = tokens[i] > highest ? tokens[i] : highest;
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
    const unsigned first_wide = first_token_over(&table, 0);
#if WIDTH == 2 && defined(HAS_PAIRS)
    const unsigned first_unpaired = first_token_over(&table, MOST_PAIRED_BITS);
#endif
    BitWriter writer = {extras, 0, 0};
    for (size_t first = 0; first < count; first += GROUP_VALUES, tokens += GROUP_VALUES) {
        Value spare[GROUP_VALUES];
        const size_t in_group = least(GROUP_VALUES, count - first);
        const Value *group = OF_WIDTH(whole_group)(spare, (const Value *)column + first, in_group, bins);
        *scales++ = OF_WIDTH(tokens_of)(tokens, group, bins);
        const unsigned highest = OF_WIDTH(highest_token)(tokens);
        if (highest < first_wide) continue;
#if WIDTH == 2 && defined(HAS_PAIRS)
        if (in_group == GROUP_VALUES && highest < first_unpaired) {
            write_pairs(&writer, group, tokens, bins);
            continue;
        }
#endif
        if (in_group == GROUP_VALUES) /* a known count is unrolled */
            OF_WIDTH(write_extras)(&writer, group, tokens, GROUP_VALUES, &table, bins.centre);
        else
            for (size_t i = 0; i < in_group; i++)
                OF_WIDTH(write_extras)(&writer, group + i, tokens + i, 1, &table, bins.centre);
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
    EACH_OF_GROUP(i) group[i] = centre + ((Value)(tokens[i] >> 1) ^ (Value) - (Value)(tokens[i] & 1));
}

static size_t OF_WIDTH(from_bins)(void *column, size_t count, const uint8_t *sorted,
                                  const uint8_t *classes, const uint8_t *extras, size_t extras_size,
                                  Bins bins) {
    BinTable table;
    fill_bin_table(&table, bins, BITS);
    const unsigned first_wide = first_token_over(&table, 0);
#if WIDTH == 2 && defined(HAS_PAIRS)
    const unsigned first_unpaired = first_token_over(&table, MOST_PAIRED_BITS);
#endif
    size_t starts[256];
    find_class_starts(starts, classes, (count + GROUP_VALUES - 1) / GROUP_VALUES);
    enum { MOST_READ = (GROUP_VALUES * WIDTH) + 16 }; /* bytes of extras that a group can touch */
    size_t position = 0;
    for (size_t first = 0; first < count; first += GROUP_VALUES, classes++) {
        Value *group = (Value *)column + first;
        const uint8_t *tokens = sorted + starts[*classes];
        starts[*classes] += GROUP_VALUES;
        const size_t in_group = least(GROUP_VALUES, count - first), byte = position / 8;
        const unsigned highest = OF_WIDTH(highest_token)(tokens);
        const bool is_inside = in_group == GROUP_VALUES && byte + MOST_READ <= extras_size;
        if (in_group == GROUP_VALUES && highest < first_wide) {
            OF_WIDTH(read_narrow_group)(group, tokens, bins.centre);
#if WIDTH == 2 && defined(HAS_PAIRS)
        } else if (is_inside && highest < first_unpaired) {
            position = read_pairs(group, tokens, extras, position, bins);
#endif
        } else if (is_inside) {
            position = OF_WIDTH(read_group)(group, tokens, GROUP_VALUES, extras, position, &table);
        } else {
            uint8_t padded[MOST_READ] = {0};
            if (byte < extras_size) memcpy(padded, extras + byte, least(MOST_READ, extras_size - byte));
            size_t within = position % 8;
            for (size_t i = 0; i < in_group; i++)
                within = OF_WIDTH(read_group)(group + i, tokens + i, 1, padded, within, &table);
            position = (8 * byte) + within;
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
                                     const uint64_t *weights) {
    const Value *values = sample;
    const Value centre = OF_WIDTH(centre_of)(values, count);
    const Bins bins = {centre, 0, precision};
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

/* The greatest divisor that any of a few groups of differences has, if they are not 0. */
static uint64_t OF_WIDTH(greatest_vote)(const Value *differences, size_t count) {
    uint64_t greatest = 0;
    for (size_t group = 0; group < FACTOR_VOTES; group++) {
        uint64_t vote = 0;
        size_t voters = 0;
        for (size_t i = (group * count) / FACTOR_VOTES; i < count && voters < FACTOR_VOTERS && vote != 1; i++) {
            vote = greatest_divisor(absolute((Signed)differences[i]), vote);
            voters += differences[i] != 0;
        }
        greatest = vote > greatest ? vote : greatest;
    }
    return greatest;
}

/* Takes a step at a time on the values at some places, for as long as that gains by a margin. */
static Weighing OF_WIDTH(weigh_steps)(const void *column, const uint64_t *places, size_t count,
                                      StepSearch search, const uint64_t *weights) {
    const Value *values = column;
    Value earlier[MOST_STEPS + 1][MOST_SAMPLED]; /* row k has taken k steps fewer than row 0 */
    Weighing best = {0};
    uint64_t best_cost = 0, divisor = 0;
    for (unsigned steps = 0; steps <= MOST_STEPS; steps++) {
        const size_t back = steps * search.stride;
        for (size_t i = 0; i < count; i++) earlier[steps][i] = values[places[i] > back ? places[i] - back : 0];
        for (unsigned row = steps; row > 0; row--)
            for (size_t i = 0; i < count; i++) earlier[row - 1][i] -= earlier[row][i];
        if (steps == 1) divisor = OF_WIDTH(greatest_vote)(earlier[0], count);
        const Weighing found = OF_WIDTH(weigh_bins)(earlier[0], count, search.precision, weights);
        const uint64_t entropy = weights[count] > found.weight ? weights[count] - found.weight : 0;
        const uint64_t cost = entropy + (search.bit * found.extra_bits);
        if (steps && 100 * cost >= (100 - search.margin_percent) * best_cost) break;
        best = found;
        best.steps = steps;
        best_cost = cost;
    }
    best.divisor = divisor;
    return best;
}
