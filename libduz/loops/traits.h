/* What the bytes in each short stretch of some data are like, to find where that changes. */

#define CELL_UNIT 128 /* bytes; the bit lengths in so many vectors still fit a byte when added */

typedef uint16_t WideOctets __attribute__((vector_size(2 * VEC)));

/* Adds up the bit lengths of each byte XOR the one `lag` back, or of itself for a lag of 0. Each of
 * the 8 totals is for one place in a word. */
INLINE void cost_by_place(uint32_t totals[8], const uint8_t *cell, size_t size, size_t lag) {
    WideOctets sums = {0};
    for (const uint8_t *unit = cell; unit < cell + size; unit += CELL_UNIT) {
        vec lengths = {0};
        UNROLLED for (size_t at = 0; at < CELL_UNIT; at += VEC)
            lengths += byte_lengths(lag ? load(unit + at) ^ load(unit + at - lag) : load(unit + at));
        sums += __builtin_convertvector((octets)lengths, WideOctets);
    }
    uint16_t each[VEC];
    memcpy(each, &sums, sizeof each);
    memset(totals, 0, 8 * sizeof *totals);
    for (size_t word = 0; word < VEC; word += 8)
        for (size_t place = 0; place < 8; place++) totals[place] += each[word + place];
}

INLINE uint32_t cost_of_lag(const uint8_t *cell, size_t size, size_t lag) {
    vec sums = {0};
    for (const uint8_t *unit = cell; unit < cell + size; unit += CELL_UNIT) {
        vec lengths = {0};
        UNROLLED for (size_t at = 0; at < CELL_UNIT; at += VEC)
            lengths += byte_lengths(load(unit + at) ^ load(unit + at - lag));
        sums += lane_sums(lengths);
    }
    return lanes_summed(sums) / 8;
}

static Result describe_cells_kernel(Out traits, In data, Number cell) {
    static const size_t lags[] = {1, 2, 3, 4, 6, 12};
    const size_t count = traits.size / (CELL_TRAITS * sizeof(uint32_t));
    REQUIRE(0 < cell && cell <= 4096 && cell % CELL_UNIT == 0 && CELL_MARGIN + (count * cell) <= data.size);
    const uint8_t *at = (const uint8_t *)data.at + CELL_MARGIN;
    for (size_t index = 0; index < count; index++, at += cell) {
        uint32_t found[CELL_TRAITS];
        cost_by_place(found, at, cell, 0);
        cost_by_place(found + 8, at, cell, 8);
        for (size_t i = 0; i < 6; i++) found[16 + i] = cost_of_lag(at, cell, lags[i]);
        memcpy((uint8_t *)traits.at + (index * sizeof found), found, sizeof found);
    }
    return 0;
}
