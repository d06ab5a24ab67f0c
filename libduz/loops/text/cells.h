/* Deals cells out to their columns, and back. In a column, each ends with 0 and the next one's column. */

/* A cell's size has 32 bits. With a wider count, Clang 14 crashes on this loop for AVX-512. */
INLINE uint32_t zeros_in(Text at, Text stop) {
    uint32_t count = 0;
    for (; at < stop; at++) count += !*at;
    return count;
}

static Result split_cells_kernel(Out columns, Out sizes, In text, In ends, In rows_of_cells, In column_of_row) {
    const size_t cells = ends.size / 4;
    REQUIRE(cells && rows_of_cells.size == 2 * cells && column_of_row.size == MOST_KEYS);
    REQUIRE(HOLDS_COUNTS(sizes) && sizes.size == 8 * 256);
    const Text first = text.at, stop = first + text.size, column_of = column_of_row.at;
    const Value4 *end_of = ends.at;
    const Value2 *row_of = rows_of_cells.at;
    const bool has_zeros = memchr(first, 0, text.size);
#define COLUMN_OF(cell) ((cell) < cells ? column_of[row_of[cell] % MOST_KEYS] : 0)

    /* The text may change meanwhile, so the second pass trusts none of these sizes. */
    uint64_t *size_of = memset(sizes.at, 0, sizes.size);
    size_of[0] = 2 * (COLUMN_OF(0) != 0);
    for (size_t cell = 0, start = 0; cell < cells; start = end_of[cell++]) {
        REQUIRE(start <= end_of[cell] && end_of[cell] <= text.size);
        const unsigned column = COLUMN_OF(cell);
        const bool goes_on = !column && cell + 1 < cells && !COLUMN_OF(cell + 1);
        size_of[column] += (end_of[cell] - start) + (goes_on ? 0 : 2);
        if (has_zeros) size_of[column] += zeros_in(first + start, first + end_of[cell]);
    }
    uint8_t *to[256], *stops[256];
    size_t total = 0;
    for (unsigned column = 0; column < 256; column++) {
        REQUIRE(size_of[column] <= columns.size - total);
        to[column] = (uint8_t *)columns.at + total;
        total += size_of[column];
        stops[column] = (uint8_t *)columns.at + total;
    }

    if (COLUMN_OF(0)) *to[0]++ = 0, *to[0]++ = COLUMN_OF(0);
    for (size_t cell = 0, start = 0; cell < cells; start = end_of[cell++]) {
        const unsigned column = COLUMN_OF(cell), next = COLUMN_OF(cell + 1);
        const bool goes_on = !column && cell + 1 < cells && !next;
        uint8_t *at = to[column];
        if (!has_zeros) at = copied(at, stops[column], first + start, stop, end_of[cell] - start);
        for (size_t i = start; has_zeros && i < end_of[cell]; i++) {
            const uint8_t byte = first[i];
            REQUIRE(stops[column] - at >= 1 + !byte);
            *at++ = byte;
            if (!byte) *at++ = ZERO_BYTE;
        }
        if (!goes_on) {
            REQUIRE(stops[column] - at >= 2);
            *at++ = 0, *at++ = next;
        }
        to[column] = at;
    }
#undef COLUMN_OF
    return total;
}

static Result join_cells_kernel(Out text, In columns, In sizes) {
    const size_t count = sizes.size / 8;
    REQUIRE(HOLDS_COUNTS(sizes) && 0 < count && count <= ZERO_BYTE);
    const Text all_stop = (Text)columns.at + columns.size;
    Text from[256], stops[256];
    size_t total = 0;
    for (unsigned column = 0; column < 256; column++) {
        const uint64_t size = column < count ? ((const uint64_t *)sizes.at)[column] : 0;
        REQUIRE(size <= columns.size - total);
        from[column] = (Text)columns.at + total;
        total += size;
        stops[column] = (Text)columns.at + total;
    }

    /* The column after each is nearly always what it was last time. To go by that, and only check
     * it, lets the processor start on a cell before it has found the end of the one before. */
    uint8_t after[256] = {0};
    uint8_t *to = text.at, *const stop = to + text.size;
    unsigned column = 0;
    while (from[column] < stops[column]) {
        const Text at = from[column], end = FIRST_WHERE(at, all_stop, chars == 0);
        if (stops[column] - end < 2 || end - at > stop - to) return false;
        to = copied(to, stop, at, all_stop, end - at);
        from[column] = end + 2;
        if (__builtin_expect(end[1] != after[column], 0)) {
            if (end[1] == ZERO_BYTE) {
                if (to == stop) return false;
                *to++ = 0;
                continue;
            }
            after[column] = end[1];
        }
        column = ((volatile uint8_t *)after)[column];
    }
    bool is_whole = to == stop && column == 0;
    for (column = 0; column < count; column++) is_whole &= from[column] == stops[column];
    return is_whole;
}
