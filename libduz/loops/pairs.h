/* The extra bits of a batch of 2-byte values, a vector at a time: samples are mostly of that width.
 * Neighbours join into pairs, and pairs into fours, so only one value in four waits for the last.
 * It needs vectors that shift each element by its own count, and the low bytes of a word first. */
#if defined(HAS_VARIABLE_SHIFTS) && !HOST_IS_BIG_ENDIAN
#define HAS_PAIRS

#define MOST_PAIRED_BITS 14 /* so that four of them lie in one load; an escape has more */
#define PAIRED_AT_ONCE 16

typedef uint16_t Ones __attribute__((vector_size(2 * PAIRED_AT_ONCE)));
typedef uint32_t Pairs __attribute__((vector_size(2 * PAIRED_AT_ONCE)));
typedef uint64_t Fours __attribute__((vector_size(2 * PAIRED_AT_ONCE)));

/* The extra bits of the first and the second of each pair, of each four's first pair, and of it all. */
typedef struct {
    Ones tokens, dropped;
    Pairs first, second;
    Fours first_pair, four;
} BitCounts;

INLINE void count_extra_bits(BitCounts *counts, const uint8_t *tokens, Bins bins) {
    uint8_t __attribute__((vector_size(PAIRED_AT_ONCE))) narrow;
    memcpy(&narrow, tokens, sizeof narrow);
    counts->tokens = __builtin_convertvector(narrow, Ones);
    const Ones octave = counts->tokens >> (uint16_t)(bins.precision + 1);
    counts->dropped = octave + (Ones)(octave != 0); /* true is -1 */
    const Pairs both = (Pairs)counts->dropped;
    counts->first = both & 0xffff;
    counts->second = both >> 16;
    const Fours both_pairs = (Fours)(counts->first + counts->second);
    counts->first_pair = both_pairs & UINT32_MAX;
    counts->four = counts->first_pair + (both_pairs >> 32);
}

#define LOW_BITS_OF(bits, count) ((bits) ^ (((bits) >> (count)) << (count)))

INLINE void write_pairs(BitWriter *writer, const Value2 *batch, const uint8_t *tokens, Bins bins) {
    UNROLLED for (unsigned at = 0; at < BATCH_VALUES; at += PAIRED_AT_ONCE) {
        BitCounts counts;
        count_extra_bits(&counts, tokens + at, bins);
        Ones values;
        memcpy(&values, batch + at, sizeof values);
        const Pairs offsets = (Pairs)(values - (uint16_t)bins.centre);
        const Pairs second = LOW_BITS_OF(offsets >> 16, counts.second);
        const Fours pairs = (Fours)(LOW_BITS_OF(offsets, counts.first) | (second << counts.first));
        const Fours fours = (pairs & UINT32_MAX) | ((pairs >> 32) << counts.first_pair);
        UNROLLED for (unsigned i = 0; i < PAIRED_AT_ONCE / 4; i++) {
            hold_bits(writer, fours[i], counts.four[i]);
            flush_bits(writer);
        }
    }
}

INLINE size_t read_pairs(Value2 *batch, const uint8_t *tokens, const uint8_t *extras, size_t position,
                         Bins bins) {
    UNROLLED for (unsigned at = 0; at < BATCH_VALUES; at += PAIRED_AT_ONCE) {
        BitCounts counts;
        count_extra_bits(&counts, tokens + at, bins);
        uint64_t loaded[PAIRED_AT_ONCE / 4];
        UNROLLED for (unsigned i = 0; i < PAIRED_AT_ONCE / 4; i++) {
            loaded[i] = bits_at(extras, position);
            position += counts.four[i];
        }
        const Fours fours = {loaded[0], loaded[1], loaded[2], loaded[3]};
        const Pairs pairs = (Pairs)((fours & UINT32_MAX) | ((fours >> counts.first_pair) << 32));
        const Ones magnitudes = (counts.tokens >> 1) - (counts.dropped << (uint16_t)bins.precision);
        const Pairs leading = (Pairs)(magnitudes ^ -(counts.tokens & 1)); /* in two's complement */
        const Pairs first = (leading << counts.first) | LOW_BITS_OF(pairs, counts.first);
        const Pairs second =
            ((leading >> 16) << counts.second) | LOW_BITS_OF(pairs >> counts.first, counts.second);
        const Ones values = (Ones)((first & 0xffff) | (second << 16)) + (uint16_t)bins.centre;
        memcpy(batch + at, &values, sizeof values);
    }
    return position;
}

#endif
