/* Tokens by rANS, with a table for each context. The twin, contexts.py, explains it.
 *
 * Each lane of a vector has a stripe of its own, so a step restores a token of every stripe. */

typedef int32_t Words __attribute__((vector_size(VEC)));
#define WORDS (VEC / 4)
#define EACH_WORD(i) UNROLLED for (unsigned i = 0; i < WORDS; i++)

#ifndef HAS_GATHER
INLINE vec gathered(const uint32_t *table, vec places) {
    Words found = {0};
    EACH_WORD(i) found[i] = table[((Words)places)[i]];
    return (vec)found;
}

INLINE vec lesser_words(vec a, vec b) {
    const vec is_less = (vec)((Words)a < (Words)b);
    return (a & is_less) | (b & ~is_less);
}

INLINE vec widened_bytes(const uint8_t *from) {
#ifdef __SSE2__
    const __m128i zero = _mm_setzero_si128();
    return (vec)_mm_unpacklo_epi16(_mm_unpacklo_epi8(_mm_cvtsi32_si128(*(const Value4 *)from), zero), zero);
#else
    return (vec)(Words){from[0], from[1], from[2], from[3]};
#endif
}

INLINE void put_low_bytes(uint8_t *to, vec v) { EACH_WORD(i) to[i] = ((Words)v)[i]; }

INLINE vec with_halves_fed(vec v, int32_t limit, const uint8_t **from) {
    const Words is_low = (Words)v < limit;
    Words halves = {0};
    EACH_WORD(i) {
        halves[i] = number_at(*from, 2, false);
        *from += 2 & is_low[i];
    }
    return (vec)(((Words)v & ~is_low) | (((((Words)v & is_low) << 16) | halves) & is_low));
}
#endif

INLINE Words lesser(Words a, Words b) { return (Words)lesser_words((vec)a, (vec)b); }

INLINE bool holds_model(In numbers, size_t tokens) {
    const Model *model = numbers.at;
    return HOLDS_COUNTS(numbers) && numbers.size == sizeof(Model) && model->stripes && model->stripes % 16 == 0 &&
           model->stripes <= MOST_STRIPES && tokens % model->stripes == 0 && model->rate <= MOST_RATE &&
           (!model->row || model->row >= 3) && model->lowest < GRADES && model->merged <= 7 && model->token_count &&
           model->token_count <= TOKENS && 8 <= model->bits && model->bits <= MOST_TABLE_BITS;
}

INLINE bool holds_codes(In codes, const Model *model) {
    return codes.size && codes.size % model->token_count == 0 && codes.size / model->token_count <= MOST_CONTEXTS;
}

INLINE Words sizes_of(Words tokens) { return (tokens + 1) >> 1; }

/* The grade of the tokens at `at`, from the running mean and from those before. */
INLINE Words grades_at(const uint8_t *at, Words mean, size_t step, Model model) {
    Words level = mean;
    if (model.row && step > model.row) {
        const uint8_t *above = at - (model.row * model.stripes);
        const uint8_t *higher = step >= 2 * model.row ? above - (model.row * model.stripes) : above;
#define TOKENS_AT(from, right) ((Words)widened_bytes(from + ((ptrdiff_t)model.stripes * right)))
        const Words nearest = TOKENS_AT(above, 0) + TOKENS_AT(above, 1);
        const Words eighths = (2 * nearest) + TOKENS_AT(above, -1) + TOKENS_AT(above, 2) + TOKENS_AT(higher, 0) + TOKENS_AT(higher, 1);
#undef TOKENS_AT
        level = (mean >> 1) + (eighths << (LEVEL_BITS - 5));
    }
    const int32_t half = 1 << (LEVEL_BITS - 1);
    return lesser(lesser(level << 3, level + level + level + (5 * half)), level + (17 * half)) >> LEVEL_BITS;
}

INLINE Words moved_mean(Words mean, Words tokens, size_t step, Model model) {
    return mean + (((sizes_of(tokens) << LEVEL_BITS) - mean) >> (int)least(model.rate, bit_length(step)));
}

static Result grade_tokens_kernel(Out grades, Out counts, In tokens, In numbers) {
    REQUIRE(holds_model(numbers, tokens.size) && grades.size == tokens.size);
    REQUIRE(counts.size == 4 * GRADES * TOKENS && tokens.size <= UINT32_MAX);
    const Model model = *(const Model *)numbers.at;
    Words means[MOST_STRIPES / WORDS] = {0};
    const uint8_t *at = tokens.at;
    uint8_t *to = grades.at;
    Value4 *count_of = memset(counts.at, 0, counts.size);
    for (size_t step = 0; step < tokens.size / model.stripes; step++)
        for (Words *mean = means; mean < means + (model.stripes / WORDS); mean++, at += WORDS, to += WORDS) {
            const Words found = grades_at(at, *mean, step, model), own = (Words)widened_bytes(at);
            put_low_bytes(to, (vec)found);
            *mean = moved_mean(*mean, own, step, model);
            const Words cells = (found * TOKENS) + own;
            EACH_WORD(i) count_of[cells[i]]++;
        }
    return 0;
}

/* Shares out 2**bits among the tokens, by the squares of their codes. */
static void find_frequencies(uint32_t *frequencies, const uint8_t *codes, Model model) {
    const uint32_t whole = 1 << model.bits;
    uint32_t total = 0, used = 0, given = 0;
    size_t commonest = 0;
    for (size_t token = 0; token < model.token_count; token++) {
        total += codes[token] * codes[token];
        used += codes[token] > 0;
        if (codes[token] > codes[commonest]) commonest = token;
    }
    for (size_t token = 0; token < model.token_count; token++) {
        const uint32_t weight = codes[token] * codes[token];
        given += frequencies[token] = weight ? 1 + ((weight * (whole - used)) / total) : 0;
    }
    frequencies[commonest] += whole - given;
}

/* A token's share of a table. A state under 2**31, times the reciprocal and shifted down, is exactly
 * its quotient by the frequency (Granlund and Montgomery, 1994). */
typedef struct {
    uint32_t limit, reciprocal;
    uint16_t start, others, shift;
} Share;

INLINE Share share_of(uint32_t frequency, uint32_t start, unsigned bits) {
    const unsigned shift = 31 + bit_length(frequency - 1);
    const uint32_t reciprocal = ((1ull << shift) + frequency - 1) / frequency;
    return (Share){frequency << (31 - bits), reciprocal, start, (1 << bits) - frequency, shift};
}

/* Each token must have a code other than 0, or the stream means nothing. */
static Result to_ans_kernel(Out stream, In tokens, In grades, In codes, In numbers) {
    REQUIRE(holds_model(numbers, tokens.size) && grades.size == tokens.size);
    const Model model = *(const Model *)numbers.at;
    REQUIRE(holds_codes(codes, &model) && stream.size == (2 * tokens.size) + (4 * model.stripes));
    const size_t contexts = codes.size / model.token_count;
    Share *table = calloc(contexts * TOKENS, sizeof *table);
    if (!table) return NO_MEMORY;
    for (size_t context = 0; context < contexts; context++) {
        uint32_t frequencies[TOKENS], start = 0;
        find_frequencies(frequencies, (const uint8_t *)codes.at + (context * model.token_count), model);
        for (size_t token = 0; token < model.token_count; start += frequencies[token++])
            if (frequencies[token]) table[(context * TOKENS) + token] = share_of(frequencies[token], start, model.bits);
    }
    const Share *shares_of[256];
    for (size_t grade = 0; grade < 256; grade++)
        shares_of[grade] = table + (TOKENS * (grade < model.lowest ? 0 : least((grade - model.lowest) >> model.merged, contexts - 1)));

    uint32_t states[MOST_STRIPES];
    for (size_t stripe = 0; stripe < model.stripes; stripe++) states[stripe] = LEAST_STATE;
    const uint8_t *token = (const uint8_t *)tokens.at + tokens.size, *grade = (const uint8_t *)grades.at + grades.size;
    uint8_t *to = (uint8_t *)stream.at + stream.size;
    while (token > (const uint8_t *)tokens.at)
        for (size_t stripe = model.stripes; stripe--;) {
            const Share *share = &shares_of[*--grade][*--token];
            uint32_t state = states[stripe];
            const bool is_full = state >= share->limit;
            put_number(to - 2, 2, false, state);
            to -= 2 * is_full;
            state >>= 16 * is_full;
            states[stripe] = state + share->start + (share->others * (((uint64_t)state * share->reciprocal) >> share->shift));
        }
    free(table);
    for (size_t stripe = model.stripes; stripe--;) put_number(to -= 4, 4, false, states[stripe]);
    return to - (uint8_t *)stream.at;
}

/* An entry has a slot's token, its frequency less 1, and its place among that token's slots. */
static void fill_slots(uint32_t *slots, In codes, Model model) {
    for (size_t first = 0; first < codes.size; first += model.token_count) {
        uint32_t frequencies[TOKENS];
        find_frequencies(frequencies, (const uint8_t *)codes.at + first, model);
        for (uint32_t token = 0; token < model.token_count; slots += frequencies[token++])
            for (uint32_t place = 0; place < frequencies[token]; place++)
                slots[place] = token | ((frequencies[token] - 1) << 8) | (place << 20);
    }
}

/* `from` may be read a step's worth past `stop`. */
static bool restore_tokens(Out tokens, const uint8_t *from, const uint8_t *stop, const uint32_t *slots,
                           int32_t last_context, Model model) {
    const size_t vectors = model.stripes / WORDS;
    Words states[MOST_STRIPES / WORDS], means[MOST_STRIPES / WORDS] = {0};
    for (size_t stripe = 0; stripe < model.stripes; stripe++, from += 4) {
        const int32_t state = states[stripe / WORDS][stripe % WORDS] = number_at(from, 4, false);
        if (state < LEAST_STATE) return false;
    }
    uint8_t *to = tokens.at;
    for (size_t step = 0; step < tokens.size / model.stripes && from <= stop; step++)
        for (size_t i = 0; i < vectors; i++, to += WORDS) {
            const Words above_lowest = grades_at(to, means[i], step, model) - (int32_t)model.lowest;
            const Words merged = (above_lowest & ~(above_lowest >> 31)) >> (int)model.merged;
            const Words context = lesser(merged, (Words){0} + last_context);
            const Words slot = (context << (int)model.bits) | (states[i] & ((1 << model.bits) - 1));
            const Words entry = (Words)gathered(slots, (vec)slot);
            const Words state = ((((entry >> 8) & 0xfff) + 1) * (states[i] >> (int)model.bits)) + ((entry >> 20) & 0xfff);
            states[i] = (Words)with_halves_fed((vec)state, LEAST_STATE, &from);
            put_low_bytes(to, (vec)entry);
            means[i] = moved_mean(means[i], entry & 0xff, step, model);
        }
    bool is_whole = from == stop;
    for (size_t stripe = 0; stripe < model.stripes; stripe++) is_whole &= states[stripe / WORDS][stripe % WORDS] == LEAST_STATE;
    return is_whole;
}

static Result from_ans_kernel(Out tokens, In stream, In codes, In numbers) {
    REQUIRE(holds_model(numbers, tokens.size));
    const Model model = *(const Model *)numbers.at;
    REQUIRE(holds_codes(codes, &model));
    if (stream.size < 4 * model.stripes) return false;
    const size_t contexts = codes.size / model.token_count, slack = (2 * model.stripes) + VEC;
    uint32_t *slots = malloc((contexts << model.bits) * sizeof *slots);
    uint8_t *padded = malloc(stream.size + slack);
    Result result = NO_MEMORY;
    if (slots && padded) {
        fill_slots(slots, codes, model);
        memcpy(padded, stream.at, stream.size);
        memset(padded + stream.size, 0, slack);
        result = restore_tokens(tokens, padded, padded + stream.size, slots, contexts - 1, model);
    }
    free(slots), free(padded);
    return result;
}
