/* Between a binary64 and its decimal digits, exactly, by integers alone.
 *
 * A double is m * 2**e, so 10**k times it is (m * 5**k) / 2**s, where s = -e - k. Over the range
 * that we take, k is from 0 to 25 and s is positive, so the numerator fits 128 bits. */

#define FRACTION_BITS 52
#define EXPONENT_BIAS 1023

static const uint64_t TENS[20] = {1u, 10u, 100u, 1000u, 10000u, 100000u, 1000000u, 10000000u,
    100000000u, 1000000000u, 10000000000u, 100000000000u, 1000000000000u, 10000000000000u,
    100000000000000u, 1000000000000000u, 10000000000000000u, 100000000000000000u,
    1000000000000000000u, 10000000000000000000u};

/* The number digits * 10**exponent. */
typedef struct {
    uint64_t digits;
    int exponent;
    bool is_negative;
} Decimal;

INLINE int digit_count(uint64_t number) {
    const unsigned fewest = (bit_length(number) * 1233) >> 12; /* 1233 / 4096 is log10(2) */
    return fewest + (number >= TENS[fewest]);
}

INLINE uint64_t high_product(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
    return ((unsigned __int128)a * b) >> 64;
#else
    const uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX), one = (a >> 32) * (b & UINT32_MAX) + (low >> 32);
    const uint64_t other = (a & UINT32_MAX) * (b >> 32) + (one & UINT32_MAX);
    return (a >> 32) * (b >> 32) + (one >> 32) + (other >> 32);
#endif
}

typedef struct {
    uint64_t m, five_to_k;
    unsigned s;
} Scaled;

INLINE Scaled scaled_by(uint64_t bits, unsigned k) {
    const unsigned half = k / 2, rest = k - half;
    const uint64_t m = (bits & low_bits(FRACTION_BITS)) | (1ull << FRACTION_BITS);
    const int e = (int)(bits >> FRACTION_BITS) - EXPONENT_BIAS - FRACTION_BITS;
    return (Scaled){m, (TENS[half] >> half) * (TENS[rest] >> rest), -e - k};
}

INLINE uint64_t rounded_down(Scaled x) {
    return (high_product(x.m, x.five_to_k) << (64 - x.s)) | ((x.m * x.five_to_k) >> x.s);
}

INLINE uint64_t rounded_to_even(Scaled x) {
    const uint64_t down = rounded_down(x), left = (x.m * x.five_to_k) & low_bits(x.s);
    return down + (left + (down & 1) > 1ull << (x.s - 1));
}

/* Whether the double that is nearest to some digits is below this one (-1), above it (1) or it. They
 * must be close, so that the low 64 bits hold their difference. A step between doubles is 5**k in
 * these units, or half that just below a power of two. As that is odd, there are no ties. */
INLINE int side_of(Scaled x, uint64_t digits) {
    const int64_t above = (x.s < 64 ? digits << x.s : 0) - (x.m * x.five_to_k);
    const int64_t half_up = x.five_to_k / 2, half_down = half_up >> (x.m == 1ull << FRACTION_BITS);
    return (above > half_up) - (above < -half_down);
}

/* Rounds to `precision` digits, or if that is 0, to the fewest from 15 up that read back. */
static bool decimal_of_double(Decimal *decimal, uint64_t bits, unsigned precision) {
    *decimal = (Decimal){0, 0, bits >> 63};
    bits &= low_bits(63);
    const int power = (int)(bits >> FRACTION_BITS) - EXPONENT_BIAS;
    if (precision && (precision < SURE_DIGITS || precision > MOST_DIGITS)) return false;
    if (power < LEAST_POWER || power > MOST_POWER) return !bits;
    int whole_digits = ((power * 1233) >> 12) + 1;
    whole_digits += rounded_down(scaled_by(bits, SURE_DIGITS - whole_digits)) >= TENS[SURE_DIGITS];
    for (unsigned count = precision ? precision : SURE_DIGITS;; count++) {
        const Scaled x = scaled_by(bits, count - whole_digits);
        decimal->digits = rounded_to_even(x);
        decimal->exponent = whole_digits - (int)count;
        if (precision || count == ENOUGH_DIGITS || !side_of(x, decimal->digits)) return true;
    }
}

static bool double_of_decimal(uint64_t *bits, Decimal decimal) {
    *bits = (uint64_t)decimal.is_negative << 63;
    if (!decimal.digits) return true;
    const int whole_digits = digit_count(decimal.digits) + decimal.exponent;
    if (whole_digits < LEAST_WHOLE_DIGITS || whole_digits > MOST_WHOLE_DIGITS) return false;
    for (; decimal.exponent > 0; decimal.exponent--) decimal.digits *= 10;
    const unsigned k = -decimal.exponent;
    const double near = (double)decimal.digits / ((double)TENS[k / 2] * (double)TENS[k - (k / 2)]);
    uint64_t nearest;
    memcpy(&nearest, &near, 8);
    for (int side; (side = side_of(scaled_by(nearest, k), decimal.digits));) nearest += side;
    *bits |= nearest;
    return true;
}
