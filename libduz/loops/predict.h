/* Values less a weighted sum of earlier ones. Included for each WIDTH: see columns.h. */

#if WIDTH == 1
#define PREDICTED_AT_ONCE 512 /* values, whose sums stay in the first cache */

/* A weight on the value `lag` places back in another column, or in the one predicted if NULL. */
typedef struct {
    const void *column;
    size_t lag;
    int weight;
} Term;
#endif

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

#if WIDTH == 8
/* Reads a source, a lag and a weight for each term, on columns of `size` bytes. Returns their count. */
static Result take_terms(Term terms[MOST_TERMS], In listed, Ins drivers, size_t size) {
    const size_t count = listed.size / (3 * 8);
    const int64_t *numbers = listed.at;
    REQUIRE(HOLDS_COUNTS(listed) && count <= MOST_TERMS);
    for (size_t i = 0; i < count; i++, numbers += 3) {
        const uint64_t source = numbers[0];
        const int64_t lag = numbers[1];
        REQUIRE(source <= drivers.count && (source ? lag >= 0 && drivers.each[source - 1].size == size : lag > 0));
        terms[i] = (Term){source ? drivers.each[source - 1].at : NULL, lag, numbers[2]};
    }
    return count;
}

static Result subtract_prediction_kernel(Out dst, In src, Number width, Ins drivers, In listed) {
    Term terms[MOST_TERMS];
    const Result count = take_terms(terms, listed, drivers, src.size);
    REQUIRE(count >= 0 && holds_values(src.size, width) && dst.size == src.size);
    BY_WIDTH(subtract_prediction)(dst.at, src.at, src.size / width, terms, count);
    return 0;
}

static Result add_prediction_kernel(Out column, Number width, Ins drivers, In listed) {
    Term terms[MOST_TERMS];
    const Result count = take_terms(terms, listed, drivers, column.size);
    REQUIRE(count >= 0 && holds_values(column.size, width));
    BY_WIDTH(add_prediction)(column.at, column.size / width, terms, count);
    return 0;
}
#endif
