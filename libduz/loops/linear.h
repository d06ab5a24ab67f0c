/* Floats as a line through some integers. Included for each WIDTH: see columns.h.
 *
 * A quotient lies between the product and the sum, so a compiler has nothing to fuse. */

#if WIDTH >= 4
static void OF_WIDTH(add_line)(void *column, const Value4 *integers, size_t count, Line line, bool rounds_early) {
    Value *values = column;
    for (size_t i = 0; i < count; i++) {
        const double scaled = ((double)(Signed4)integers[i] * line.gain) / line.divisor;
        const double rounded = rounds_early ? (Float)scaled : scaled;
        const Float number = rounded + line.offset;
        Value bits;
        memcpy(&bits, &number, WIDTH);
        values[i] += bits;
    }
}
#endif

#if WIDTH == 8
static Result add_line_kernel(Out column, In integers, Number width, In doubles, bool rounds_early) {
    Line line;
    REQUIRE(holds_floats(column.size, width) && integers.size == 4 * (column.size / width) && doubles.size == sizeof line);
    memcpy(&line, doubles.at, sizeof line);
    (width == 4 ? add_line_4 : add_line_8)(column.at, integers.at, column.size / width, line, rounds_early);
    return 0;
}
#endif
