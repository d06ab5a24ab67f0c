/* Values as base + factor * quotient + remainder. Included for each WIDTH: see columns.h. */

static void OF_WIDTH(divide)(void *quotients, void *remainders, const void *column, size_t count,
                             uint64_t base, uint64_t factor) {
    const Value *values = column;
    if (factor & (factor - 1)) {
        for (size_t i = 0; i < count; i++) {
            const Value offset = values[i] - (Value)base;
            ((Value *)quotients)[i] = offset / (Value)factor;
            ((Value *)remainders)[i] = offset % (Value)factor;
        }
        return;
    }
    const unsigned zeros = __builtin_ctzll(factor); /* vectors can shift, but cannot divide */
    for (size_t i = 0; i < count; i++) {
        const Value offset = values[i] - (Value)base;
        ((Value *)quotients)[i] = offset >> zeros;
        ((Value *)remainders)[i] = offset & (Value)(factor - 1);
    }
}

static void OF_WIDTH(multiply_add)(void *column, const void *remainders, size_t count, uint64_t base,
                                   uint64_t factor) {
    Value *values = column;
    for (size_t i = 0; i < count; i++) {
        const Value product = 1u * (Value)factor * values[i]; /* unsigned, even if narrower than int */
        values[i] = (Value)base + product + ((const Value *)remainders)[i];
    }
}

#if WIDTH == 8
static Result divide_kernel(Out quotients, Out remainders, In src, Number width, Number base, Number factor) {
    REQUIRE(holds_values(src.size, width) && quotients.size == src.size && remainders.size == src.size);
    REQUIRE(0 < factor && factor <= low_bits(8 * width));
    BY_WIDTH(divide)(quotients.at, remainders.at, src.at, src.size / width, base, factor);
    return 0;
}

static Result multiply_add_kernel(Out column, In remainders, Number width, Number base, Number factor) {
    REQUIRE(holds_values(column.size, width) && remainders.size == column.size);
    BY_WIDTH(multiply_add)(column.at, remainders.at, column.size / width, base, factor);
    return 0;
}
#endif
