/* Floats as an integer over a divisor. Included for each WIDTH: see columns.h.
 *
 * No product here feeds a sum, so a compiler has nothing to fuse. No quotient is subnormal, and a
 * subnormal float gives the integer 0 whether or not it is flushed. */
#if WIDTH >= 4

#if defined(__FAST_MATH__) || __FLT_EVAL_METHOD__ == 2
#error "Archives need each operation rounded as IEEE 754 says. dunary works without the kernels, more slowly."
#endif

#undef Float
#if WIDTH == 4
#define Float float
#else
#define Float double
#endif

INLINE Value OF_WIDTH(quotient_bits)(Signed integer, double divisor) {
    const Float quotient = (double)integer / divisor;
    Value bits;
    memcpy(&bits, &quotient, WIDTH);
    return bits;
}

static void OF_WIDTH(to_decimals)(void *integers, void *corrections, const void *floats, size_t count,
                                  double divisor) {
    const double most_halves = WIDTH == 4 ? 0x1p30 : 0x1p53;
    for (size_t i = 0; i < count; i++) {
        const Value bits = ((const Value *)floats)[i];
        Float number;
        memcpy(&number, &bits, WIDTH);
        const double in_halves = number * (2 * divisor);
        const Signed halves = __builtin_fabs(in_halves) < most_halves ? in_halves : 0; /* not NaN */
        const Signed nearest = (halves + (halves >= 0)) >> 1;
        ((Value *)integers)[i] = nearest;
        ((Value *)corrections)[i] = bits - OF_WIDTH(quotient_bits)(nearest, divisor);
    }
}

static void OF_WIDTH(from_decimals)(void *column, const void *corrections, size_t count,
                                    double divisor) {
    Value *values = column;
    for (size_t i = 0; i < count; i++)
        values[i] = OF_WIDTH(quotient_bits)(values[i], divisor) + ((const Value *)corrections)[i];
}

#endif

#if WIDTH == 8
INLINE bool holds_floats(size_t size, Number width) { return holds_values(size, width) && width >= 4; }

static Result to_decimals_kernel(Out integers, Out corrections, In src, Number width, Number divisor) {
    REQUIRE(holds_floats(src.size, width) && integers.size == src.size && corrections.size == src.size);
    (width == 4 ? to_decimals_4 : to_decimals_8)(integers.at, corrections.at, src.at, src.size / width, divisor);
    return 0;
}

static Result from_decimals_kernel(Out column, In corrections, Number width, Number divisor) {
    REQUIRE(holds_floats(column.size, width) && corrections.size == column.size);
    (width == 4 ? from_decimals_4 : from_decimals_8)(column.at, corrections.at, column.size / width, divisor);
    return 0;
}
#endif
