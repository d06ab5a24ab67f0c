/* Values less a weighted sum of earlier ones. Included for each WIDTH: see columns.h. */

#define PREDICTED_AT_ONCE 512 /* values, whose sums stay in the first cache */

/* A byte's prediction is bits 5 to 12 of the sum, so 16 bits of that are enough. */
#undef Sum
#undef SignedSum
#if WIDTH == 1
#define Sum uint16_t
#define SignedSum int16_t
#elif WIDTH == 8
#define Sum uint64_t
#define SignedSum int64_t
#else
#define Sum uint32_t
#define SignedSum int32_t
#endif

INLINE void OF_WIDTH(sum_terms)(Sum *restrict sums, const Value *own, size_t first, size_t count,
                                const Term *terms, size_t term_count) {
    for (size_t i = 0; i < count; i++) sums[i] = 1 << (WEIGHT_BITS - 1); /* to round to the nearest */
    for (const Term *term = terms; term < terms + term_count; term++) {
        if (first + count <= term->lag) continue;
        const size_t skipped = first < term->lag ? term->lag - first : 0;
        const Value *source = term->column ? term->column : own;
        const Value *restrict earlier = source + (first + skipped - term->lag);
        const Sum weight = term->weight;
        for (size_t i = 0; i < count - skipped; i++) sums[skipped + i] += 1u * weight * (Sum)(Signed)earlier[i];
    }
}

static void OF_WIDTH(subtract_prediction)(void *residuals, const void *column, size_t count,
                                          const Term *terms, size_t term_count) {
    Sum sums[PREDICTED_AT_ONCE];
    for (size_t first = 0; first < count; first += PREDICTED_AT_ONCE) {
        const size_t now = least(PREDICTED_AT_ONCE, count - first);
        OF_WIDTH(sum_terms)(sums, column, first, now, terms, term_count);
        const Value *values = (const Value *)column + first;
        Value *to = (Value *)residuals + first;
        for (size_t i = 0; i < now; i++) to[i] = values[i] - (Value)((SignedSum)sums[i] >> WEIGHT_BITS);
    }
}

/* Values that lie closer than the shortest lag into their own column do not depend on each other. */
static void OF_WIDTH(add_prediction)(void *column, size_t count, const Term *terms, size_t term_count) {
    size_t at_once = PREDICTED_AT_ONCE;
    for (size_t index = 0; index < term_count; index++)
        if (!terms[index].column) at_once = least(at_once, terms[index].lag);
    Sum sums[PREDICTED_AT_ONCE];
    for (size_t first = 0; first < count; first += at_once) {
        const size_t now = least(at_once, count - first);
        OF_WIDTH(sum_terms)(sums, column, first, now, terms, term_count);
        Value *values = (Value *)column + first;
        for (size_t i = 0; i < now; i++) values[i] += (Value)((SignedSum)sums[i] >> WEIGHT_BITS);
    }
}
