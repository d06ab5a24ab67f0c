/* The inner loops of a scan and of a census, which count and keep no string. */

/* Adds a and b to *sum in every bit position at once, and returns the carries. */
INLINE vec add_bits(vec *sum, vec a, vec b) {
#ifdef TERNARY
    vec carries = TERNARY(*sum, a, b, 0xe8);
    *sum = TERNARY(*sum, a, b, 0x96);
#else
    vec carries = (a & b) | (*sum & (a ^ b));
    *sum ^= a ^ b;
#endif
    return carries;
}

/* One string's count so far. Only one vector in eight needs its bits counted (Harley and Seal). */
typedef struct {
    vec ones, twos, fours, eights;
    vec carry[(WIDE_SPACING / 8) / VEC];
} Tally;

INLINE void tally_block(Tally *t, const vec v[DEPTH]) {
    vec ones = t->ones, twos = t->twos, fours[2];
    UNROLLED for (unsigned i = 0; i < DEPTH; i += 4) {
        vec first = add_bits(&ones, v[i], v[i + 1]);
        fours[i / 4] = add_bits(&twos, first, add_bits(&ones, v[i + 2], v[i + 3]));
    }
    t->ones = ones;
    t->twos = twos;
    t->eights += lane_counts(add_bits(&t->fours, fours[0], fours[1]));
}

/* Goes on to the next string, 1 step on or whole vectors on. Each lane's first byte is highest. */
INLINE void next_string(vec v[DEPTH], vec *carry, unsigned spacing) {
    if (spacing > 1) byte_stage(v, carry, spacing / 8);
    else EACH(i) {
        const vec previous = *carry;
        *carry = v[i];
        v[i] ^= (v[i] >> 1) ^ (lanes_back(previous, v[i], 1) << 63);
    }
}

/* Takes each block through all `depth` strings while it is in registers. */
INLINE void count_spaced(uint64_t *counts, size_t depth, const uint8_t *src, size_t size,
                         unsigned spacing) {
    Tally tallies[MAX_DEPTH];
    memset(tallies, 0, depth * sizeof(Tally));
    vec v[DEPTH], kept[DEPTH];
    size_t at = 0;
    for (; size - at >= BLOCK; at += BLOCK) {
        EACH(i) v[i] = big_endian(load(src + at + i * VEC));
        for (Tally *t = tallies; t < tallies + depth; t++) {
            tally_block(t, v);
            next_string(v, t->carry, spacing);
        }
    }
    uint8_t last[BLOCK] = {0}, inside[BLOCK] = {0};
    memcpy(last, src + at, size - at);
    memset(inside, 0xff, size - at);
    EACH(i) v[i] = big_endian(load(last + i * VEC));
    for (Tally *t = tallies; t < tallies + depth; t++) {
        EACH(i) kept[i] = v[i] & big_endian(load(inside + i * VEC));
        tally_block(t, kept);
        next_string(v, t->carry, spacing);
        *counts++ = lanes_summed(lane_counts(t->ones) + 2 * lane_counts(t->twos) +
                                 4 * lane_counts(t->fours) + 8 * t->eights);
    }
}

static bool advance(uint8_t *work, size_t size, uint64_t gap) {
    return !gap || multiply(work, work, size, work, 0, (Factors){.multiply_strides = gap});
}

/* Moves `work` along by each gap in turn, and counts `depth` strings from there. */
static bool count_ones(uint64_t *counts, uint8_t *work, size_t size, const uint64_t *gaps,
                       size_t gap_count, size_t depth, bool wide) {
    for (size_t g = 0; g < gap_count; g++, counts += depth) {
        if (!advance(work, size, gaps[g])) return false;
        if (wide)
            count_spaced(counts, depth, work, size, WIDE_SPACING);
        else
            count_spaced(counts, depth, work, size, 1);
    }
    return true;
}

/* Moves `work` along by each gap in turn, and takes its histogram. */
static bool count_bytes(uint64_t *counts, uint8_t *work, size_t size, const uint64_t *gaps,
                        size_t gap_count) {
    for (size_t g = 0; g < gap_count; g++, counts += 256) {
        if (!advance(work, size, gaps[g])) return false;
        uint64_t parts[4][256 + 8] = {{0}}; /* several, so that a run of one byte does not stall */
        size_t at = 0;
        for (; size - at >= 8; at += 8)
            UNROLLED for (unsigned i = 0; i < 8; i++) parts[i % 4][work[at + i]]++;
        for (; at < size; at++) parts[0][work[at]]++;
        for (unsigned b = 0; b < 256; b++)
            counts[b] = parts[0][b] + parts[1][b] + parts[2][b] + parts[3][b];
    }
    return true;
}

#define COUNTS_IN_A_VECTOR (VEC / sizeof(uint32_t))
typedef uint32_t Counts __attribute__((vector_size(VEC)));

typedef struct {
    Counts rows[256][256 / COUNTS_IN_A_VECTOR]; /* by the earlier byte, and then the later */
} PairTable;

/* One load of a word gives seven pairs. */
static void tally_pairs(PairTable *table, const uint8_t *work, size_t size) {
    uint32_t *pairs = memset(table, 0, sizeof *table);
    pairs[work[0]]++;
    size_t at = 0;
    for (; size - at >= 8; at += 7) {
        uint64_t word;
        memcpy(&word, work + at, 8);
        word = big_endian_word(word);
        UNROLLED for (unsigned i = 0; i < 7; i++, word >>= 8) pairs[word & 0xffff]++;
    }
    for (; at + 1 < size; at++) pairs[(work[at] << 8) | work[at + 1]]++;
}

/* After j steps, a byte depends only on itself and on the last j bits of the byte before it. So
 * this goes from j = 8 down, and each time adds together the rows that differ in one more bit.
 *
 * The earlier byte acts as an XOR of the later one by some `change`. The high bits of that move
 * whole vectors of counts. Rows whose low bits agree are added first, and moved within vectors once. */
static void counts_from_pairs(uint64_t *counts, PairTable *table) {
    const unsigned vectors = 256 / COUNTS_IN_A_VECTOR;
    for (unsigned j = PAIR_DEPTH; j-- > 0;) {
        const unsigned rows = 1 << j;
        uint8_t own[256], undone[256];
        for (unsigned b = 0; b < 256; b++) own[b] = pair_product(b, j);
        for (unsigned b = 0; b < 256; b++) undone[own[b]] = b;
        Counts sums[COUNTS_IN_A_VECTOR][256 / COUNTS_IN_A_VECTOR] = {0};
        for (unsigned row = 0; row < rows; row++) {
            const unsigned change = undone[pair_product(row << 8, j)];
            Counts *sum = sums[change % COUNTS_IN_A_VECTOR];
            for (unsigned v = 0; v < vectors; v++)
                sum[v ^ (change / COUNTS_IN_A_VECTOR)] += table->rows[row][v];
        }
        for (unsigned v = 0; v < vectors; v++)
            UNROLLED for (unsigned i = 0; i < COUNTS_IN_A_VECTOR; i++) {
                uint32_t total = 0;
                UNROLLED for (unsigned low = 0; low < COUNTS_IN_A_VECTOR; low++)
                    total += sums[low][v][i ^ low];
                counts[(256 * j) + own[(v * COUNTS_IN_A_VECTOR) + i]] = total;
            }
        for (unsigned row = 0; row < rows / 2; row++)
            for (unsigned v = 0; v < vectors; v++) table->rows[row][v] += table->rows[row + rows / 2][v];
    }
}

/* Moves `work` along by each gap in turn. One histogram of its overlapping pairs of bytes then
 * gives those of PAIR_DEPTH strings. */
static bool count_pairs(uint64_t *counts, uint8_t *work, size_t size, const uint64_t *gaps,
                        size_t gap_count) {
    void *memory;
    PairTable *table = (PairTable *)zeroed_vectors(sizeof(PairTable) / VEC, &memory);
    bool ok = table != NULL;
    for (size_t g = 0; ok && g < gap_count; g++, counts += 256 * PAIR_DEPTH) {
        ok = advance(work, size, gaps[g]);
        tally_pairs(table, work, size);
        counts_from_pairs(counts, table);
    }
    free(memory);
    return ok;
}

INLINE bool any(vec v) {
    uint64_t bits = 0;
    UNROLLED for (unsigned i = 0; i < LANES; i++) bits |= v[i];
    return bits != 0;
}

/* Steps many anchors at once until each meets an anchor. The strings lie across the vectors:
 * vector i holds bit i of as many strings as a vector has bits, so a step is plain XORs. */
static void walk(uint64_t *returns, size_t limit, uint64_t first, uint64_t stop, unsigned width,
                 unsigned ref, uint64_t free_bits) {
    const unsigned top = width - 1;
    unsigned fixed[64], fixed_count = 0;
    for (unsigned i = 0; i < width; i++)
        if (!((free_bits >> i) & 1)) fixed[fixed_count++] = i;
    for (uint64_t base = first; base < stop; base += 8 * VEC) {
        vec words, walking, anchor[64], x[64];
        for (unsigned i = 0; i < LANES; i++) {
            words[i] = base + 64 * i;
            walking[i] = words[i] < stop ? low_bits(least(64, stop - words[i])) : 0;
        }
        for (unsigned i = 0, j = 0; i < width; i++) {
            if (!((free_bits >> i) & 1)) continue;
            anchor[i] = j < 6 ? splat(~LOWER[j]) : -((words >> j) & 1);
            j++;
        }
        const vec top_free = all_or_none((free_bits >> top) & 1);
        for (unsigned f = 0; f < fixed_count; f++)
            anchor[fixed[f]] = (free_bits >> top) & 1 ? anchor[top] : splat(0);
        memcpy(x, anchor, width * VEC);

        for (size_t steps = 1; steps < limit; steps++) {
            const vec terminus = x[ref], body = ~terminus;
            vec left = x[top], met = walking;
            x[top] = terminus;
            _Pragma("GCC unroll 4") for (size_t i = top; i-- > 0;) {
                vec bit = x[i];
                x[i] = bit ^ left ^ body; /* a terminus where a run starts */
                left = bit;
            }
            for (unsigned f = 0; f < fixed_count; f++) met &= ~(x[fixed[f]] ^ (terminus & top_free));
            if (!any(met)) continue;
            walking &= ~met;
            for (unsigned i = 0; i < width; i++) met &= ~(x[i] ^ anchor[i]);
            returns[steps] += lanes_summed(lane_counts(met));
            if (!any(walking)) break;
        }
    }
}

#define HOLDS_A_COUNT_FOR_EACH_GAP(times) \
    (HOLDS_COUNTS(counts) && HOLDS_COUNTS(gaps) && counts.size == gaps.size * (times))

static Result count_ones_kernel(Out counts, Out work, In gaps, Number depth, bool wide) {
    REQUIRE(0 < depth && depth <= MAX_DEPTH && HOLDS_A_COUNT_FOR_EACH_GAP(depth));
    return result_of(count_ones(counts.at, work.at, work.size, gaps.at, gaps.size / 8, depth, wide));
}

static Result count_bytes_kernel(Out counts, Out work, In gaps) {
    REQUIRE(HOLDS_A_COUNT_FOR_EACH_GAP(256));
    return result_of(count_bytes(counts.at, work.at, work.size, gaps.at, gaps.size / 8));
}

static Result count_pairs_kernel(Out counts, Out work, In gaps) {
    REQUIRE(HOLDS_A_COUNT_FOR_EACH_GAP(256 * PAIR_DEPTH) && 0 < work.size && work.size <= INT32_MAX);
    return result_of(count_pairs(counts.at, work.at, work.size, gaps.at, gaps.size / 8));
}

static Result walk_kernel(Out returns, Number first, Number stop, Number width, Number ref,
                          Number free_bits) {
    REQUIRE(HOLDS_COUNTS(returns) && first % 64 == 0 && first <= stop && stop <= INT64_MAX);
    REQUIRE(ref < width && width <= 64);
    walk(returns.at, returns.size / 8, first, stop, width, ref, free_bits);
    return 0;
}
