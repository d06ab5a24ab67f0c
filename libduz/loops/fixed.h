/* Floats as fixed point, and the bits below it. Included for each WIDTH: see columns.h. */
#if WIDTH >= 4

#undef MANTISSA
#define MANTISSA (WIDTH == 4 ? 23 : 52)

static size_t OF_WIDTH(to_fixed)(Value4 *integers, uint8_t *extras, const Value *floats, size_t count,
                                 uint64_t lowest, unsigned dropped) {
    const uint64_t most_kept = least(MANTISSA - dropped, MOST_FIXED_BITS);
    BitWriter writer = {extras, 0, 0};
    for (size_t i = 0; i < count; i++) {
        const uint64_t size = floats[i] & low_bits(BITS - 1), kept = (size >> MANTISSA) - lowest;
        const bool fits = kept <= most_kept;
        const uint64_t mantissa = (size & low_bits(MANTISSA)) | (1ull << MANTISSA);
        const uint32_t code = fits ? 1 + (mantissa >> (MANTISSA - kept)) : size != 0;
        unsigned extra_bits = fits ? MANTISSA - kept - dropped : size ? BITS - 1 - dropped : 0;
        uint64_t extra = (size >> dropped) & ((1ull << extra_bits) - 1);
        integers[i] = floats[i] >> (BITS - 1) ? ~code : code;
        if (WIDTH == 8 && extra_bits > 56) {
            hold_bits(&writer, extra & UINT32_MAX, 32);
            flush_bits(&writer);
            extra >>= 32, extra_bits -= 32;
        }
        hold_bits(&writer, extra, extra_bits);
        flush_bits(&writer);
    }
    return (writer.to - extras) + (writer.count > 0);
}

static bool OF_WIDTH(from_fixed)(Value *floats, const Value4 *integers, size_t count, In extras, uint64_t lowest,
                                 unsigned dropped) {
    const uint64_t most_kept = least(MANTISSA - dropped, MOST_FIXED_BITS);
    size_t position = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t sign = integers[i] >> 31, code = integers[i] ^ -sign;
        const unsigned kept = code > 1 ? bit_length(code - 1) - 1 : 0;
        if (kept > most_kept) return false;
        const unsigned extra_bits = code > 1 ? MANTISSA - kept - dropped : code ? BITS - 1 - dropped : 0;
        const uint8_t *from = (const uint8_t *)extras.at + (position / 8);
        uint8_t last[16];
        if (__builtin_expect((position / 8) + 16 > extras.size, 0)) {
            if (position + extra_bits > 8 * extras.size) return false;
            from = memcpy(memset(last, 0, 16), from, extras.size - (position / 8));
        }
        uint64_t extra = bits_at(from, position % 8);
        if (WIDTH == 8 && extra_bits > 56) extra |= bits_at(from, (position % 8) + 32) << 32;
        position += extra_bits;
        /* The leading 1 of the mantissa adds one to the exponent. */
        const uint64_t high = ((lowest + kept - 1) << MANTISSA) + ((uint64_t)(code - 1) << (MANTISSA - kept));
        const uint64_t size = (code > 1 ? high : 0) + ((extra & ((1ull << extra_bits) - 1)) << dropped);
        floats[i] = size + ((uint64_t)sign << (BITS - 1));
    }
    return (position + 7) / 8 == extras.size;
}

#endif

#if WIDTH == 8
INLINE bool holds_fixed(size_t size, size_t integers, Number width, Number lowest, Number dropped) {
    return holds_floats(size, width) && integers == 4 * (size / width) && 0 < lowest && lowest < 2048 &&
           dropped <= (width == 4 ? 23 : 52);
}

static Result to_fixed_kernel(Out integers, Out extras, In src, Number width, Number lowest, Number dropped) {
    REQUIRE(holds_fixed(src.size, integers.size, width, lowest, dropped) && extras.size >= src.size + 8);
    if (width == 4) return to_fixed_4(integers.at, extras.at, src.at, src.size / 4, lowest, dropped);
    return to_fixed_8(integers.at, extras.at, src.at, src.size / 8, lowest, dropped);
}

static Result from_fixed_kernel(Out dst, In integers, In extras, Number width, Number lowest, Number dropped) {
    REQUIRE(holds_fixed(dst.size, integers.size, width, lowest, dropped));
    if (width == 4) return from_fixed_4(dst.at, integers.at, dst.size / 4, extras, lowest, dropped);
    return from_fixed_8(dst.at, integers.at, dst.size / 8, extras, lowest, dropped);
}
#endif
