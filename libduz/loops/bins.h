/* Values as tokens and extra bits. Included for each WIDTH: see columns.h. */

/* Writes the tokens of a batch, and returns its scale. */
INLINE unsigned OF_WIDTH(tokens_of)(uint8_t *restrict tokens, const Value *restrict batch, Bins bins) {
    Value zigzags[BATCH_VALUES], any = 0; /* of the offsets from the centre */
    EACH_OF_BATCH(i) {
        const Signed offset = batch[i] - (Value)bins.centre;
        zigzags[i] = ((Value)offset << 1) ^ (Value)(offset >> (BITS - 1));
    }
    EACH_OF_BATCH(i) any |= zigzags[i];
    uint32_t total = 0;
    if (any < (4u << bins.precision)) { /* each bin holds one magnitude */
        uint16_t short_total = 0;
        EACH_OF_BATCH(i) short_total += tokens[i] = zigzags[i];
        total = short_total;
    } else if (bit_length(any) <= SCALE_BITS) {
        EACH_OF_BATCH(i) {
            tokens[i] = token_by_float(zigzags[i], bins.precision);
            total += zigzags[i];
        }
    } else {
        EACH_OF_BATCH(i) {
            tokens[i] = token_by_length(zigzags[i], bins.precision);
            total += bit_length(zigzags[i]) <= SCALE_BITS ? zigzags[i] : (1 << SCALE_BITS);
        }
    }
    return bit_length(total);
}

/* The last batch may be short. It is filled out with the centre. */
INLINE const Value *OF_WIDTH(whole_batch)(Value *spare, const Value *batch, size_t count, Bins bins) {
    if (count == BATCH_VALUES) return batch;
    for (size_t i = 0; i < BATCH_VALUES; i++) spare[i] = i < count ? batch[i] : bins.centre;
    return spare;
}

INLINE unsigned OF_WIDTH(highest_token)(const uint8_t *tokens) {
    uint8_t highest = 0;
    EACH_OF_BATCH(i) highest = tokens[i] > highest ? tokens[i] : highest;
    return highest;
}

/* Bins are aligned, so the extra bits are the low bits of the offset from the centre. */
INLINE void OF_WIDTH(write_extras)(BitWriter *writer, const Value *batch, const uint8_t *tokens,
                                   size_t count, const BinTable *table, Value centre) {
    const unsigned between_flushes = WIDTH < 8 ? 56 / BITS : 1;
    UNROLLED for (size_t i = 0; i < count; i++) {
        uint64_t extra = (Value)(batch[i] - centre) & table->mask[tokens[i]];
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
    for (size_t first = 0; first < count; first += BATCH_VALUES, tokens += BATCH_VALUES) {
        Value spare[BATCH_VALUES];
        const size_t in_batch = least(BATCH_VALUES, count - first);
        const Value *batch = OF_WIDTH(whole_batch)(spare, (const Value *)column + first, in_batch, bins);
        *scales++ = OF_WIDTH(tokens_of)(tokens, batch, bins);
        const unsigned highest = OF_WIDTH(highest_token)(tokens);
        if (highest < first_wide) continue;
#if WIDTH == 2 && defined(HAS_PAIRS)
        if (in_batch == BATCH_VALUES && highest < first_unpaired) {
            write_pairs(&writer, batch, tokens, bins);
            continue;
        }
#endif
        if (in_batch == BATCH_VALUES) /* a known count is unrolled */
            OF_WIDTH(write_extras)(&writer, batch, tokens, BATCH_VALUES, &table, bins.centre);
        else
            for (size_t i = 0; i < in_batch; i++)
                OF_WIDTH(write_extras)(&writer, batch + i, tokens + i, 1, &table, bins.centre);
    }
    flush_bits(&writer);
    return (writer.to - extras) + (writer.count > 0);
}

/* Returns the position after the extra bits that it read. One load serves several values. */
INLINE size_t OF_WIDTH(read_batch)(Value *batch, const uint8_t *tokens, size_t count,
                                   const uint8_t *extras, size_t position, const BinTable *table) {
    const unsigned between_loads = WIDTH < 8 ? 56 / BITS : 1;
    uint64_t held = 0;
    UNROLLED for (size_t i = 0; i < count; i++) {
        const unsigned token = tokens[i], extra_bits = table->extra_bits[token];
        if (i % between_loads == 0) held = bits_at(extras, position);
        if (WIDTH == 8 && extra_bits > 56) held |= bits_at(extras, position + 32) << 32;
        batch[i] = table->lowest[token] + (held & table->mask[token]);
        if (WIDTH < 8) held >>= extra_bits;
        position += extra_bits;
    }
    return position;
}

/* Without extra bits, a token is the zigzag code of the offset from the centre. */
INLINE void OF_WIDTH(read_narrow_batch)(Value *restrict batch, const uint8_t *restrict tokens,
                                        Value centre) {
    EACH_OF_BATCH(i) batch[i] = centre + ((Value)(tokens[i] >> 1) ^ (Value) - (Value)(tokens[i] & 1));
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
    uint64_t starts[256];
    find_class_starts(starts, classes, (count + BATCH_VALUES - 1) / BATCH_VALUES);
    enum { MOST_READ = (BATCH_VALUES * WIDTH) + 16 }; /* bytes of extras that a batch can touch */
    size_t position = 0;
    for (size_t first = 0; first < count; first += BATCH_VALUES, classes++) {
        Value *batch = (Value *)column + first;
        const uint8_t *tokens = sorted + starts[*classes];
        starts[*classes] += BATCH_VALUES;
        const size_t in_batch = least(BATCH_VALUES, count - first), byte = position / 8;
        const unsigned highest = OF_WIDTH(highest_token)(tokens);
        const bool is_inside = in_batch == BATCH_VALUES && byte + MOST_READ <= extras_size;
        if (in_batch == BATCH_VALUES && highest < first_wide) {
            OF_WIDTH(read_narrow_batch)(batch, tokens, bins.centre);
#if WIDTH == 2 && defined(HAS_PAIRS)
        } else if (is_inside && highest < first_unpaired) {
            position = read_pairs(batch, tokens, extras, position, bins);
#endif
        } else if (is_inside) {
            position = OF_WIDTH(read_batch)(batch, tokens, BATCH_VALUES, extras, position, &table);
        } else {
            uint8_t padded[MOST_READ] = {0};
            if (byte < extras_size) memcpy(padded, extras + byte, least(MOST_READ, extras_size - byte));
            size_t within = position % 8;
            for (size_t i = 0; i < in_batch; i++)
                within = OF_WIDTH(read_batch)(batch + i, tokens + i, 1, padded, within, &table);
            position = (8 * byte) + within;
        }
    }
    return (position + 7) / 8;
}

#if WIDTH == 8
/* Whether there is a byte for each batch of a column, and a token for each place in those batches. */
INLINE bool holds_batches(size_t size, Number width, size_t tokens, size_t batches) {
    return holds_values(size, width) && batches == ((size / width) + BATCH_VALUES - 1) / BATCH_VALUES &&
           tokens == BATCH_VALUES * batches;
}

static Result to_bins_kernel(Out tokens, Out scales, Out extras, In src, Number width, Number centre,
                             Number precision) {
    REQUIRE(holds_batches(src.size, width, tokens.size, scales.size) && precision <= MOST_PRECISION);
    REQUIRE(extras.size >= src.size + 8);
    const Bins bins = {centre, precision};
    return BY_WIDTH(to_bins)(tokens.at, scales.at, extras.at, src.at, src.size / width, bins);
}

static Result from_bins_kernel(Out dst, In sorted_tokens, In classes, In extras, Number width,
                               Number centre, Number precision) {
    REQUIRE(holds_batches(dst.size, width, sorted_tokens.size, classes.size) && precision <= MOST_PRECISION);
    const Bins bins = {centre, precision};
    return BY_WIDTH(from_bins)(dst.at, dst.size / width, sorted_tokens.at, classes.at, extras.at,
                               extras.size, bins);
}
#endif
