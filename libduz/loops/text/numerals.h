/* A number as text, and back. dunary/_kernels/text.py explains slots, and the twin marks. */

enum { PLUS = 1, MINUS = 2, BARE_POINT = 4, COMMA = 8, EXPONENT_PLUS = 16, ALL_DECIMALS = 32 };

typedef struct {
    uint8_t slot, flags, scale, whole, decimals, letter, exponent_digits, gap, width;
} Mark;

#define NUMERAL_ROOM (MOST_NUMERAL + 64) /* what a printer may write over */
#define ZEROS 0x3030303030303030

INLINE int padding_of(const Mark *mark, int length) { return larger(mark->gap, mark->width - length); }

INLINE int64_t floor_divided(int64_t number, int64_t divisor) {
    return (number / divisor) - (number % divisor < 0);
}

/* The digits of each number under 10,000, as the bytes of a word, the first lowest. */
#define LAST_1(n) n + 0 * 0x1000000, n + 1 * 0x1000000, n + 2 * 0x1000000, n + 3 * 0x1000000, n + 4 * 0x1000000, \
    n + 5 * 0x1000000, n + 6 * 0x1000000, n + 7 * 0x1000000, n + 8 * 0x1000000, n + 9 * 0x1000000
#define LAST_2(n) LAST_1(n + 0 * 0x10000), LAST_1(n + 1 * 0x10000), LAST_1(n + 2 * 0x10000), LAST_1(n + 3 * 0x10000), LAST_1(n + 4 * 0x10000), \
    LAST_1(n + 5 * 0x10000), LAST_1(n + 6 * 0x10000), LAST_1(n + 7 * 0x10000), LAST_1(n + 8 * 0x10000), LAST_1(n + 9 * 0x10000)
#define LAST_3(n) LAST_2(n + 0 * 0x100), LAST_2(n + 1 * 0x100), LAST_2(n + 2 * 0x100), LAST_2(n + 3 * 0x100), LAST_2(n + 4 * 0x100), \
    LAST_2(n + 5 * 0x100), LAST_2(n + 6 * 0x100), LAST_2(n + 7 * 0x100), LAST_2(n + 8 * 0x100), LAST_2(n + 9 * 0x100)
#define ALL_4(n) LAST_3(n + 0 * 1), LAST_3(n + 1 * 1), LAST_3(n + 2 * 1), LAST_3(n + 3 * 1), LAST_3(n + 4 * 1), \
    LAST_3(n + 5 * 1), LAST_3(n + 6 * 1), LAST_3(n + 7 * 1), LAST_3(n + 8 * 1), LAST_3(n + 9 * 1)
static const uint32_t FOUR_DIGITS[10000] = {ALL_4(0)};

INLINE uint64_t eight_digits(uint32_t number) {
    return FOUR_DIGITS[number / 10000] | ((uint64_t)FOUR_DIGITS[number % 10000] << 32);
}

INLINE uint8_t *put_two_digits(uint8_t *to, unsigned number) {
    put_number(to, 2, false, (FOUR_DIGITS[number] | ZEROS) >> 16);
    return to + 2;
}

/* Writes a number that has `count` digits, up to 24, and over as many as 8 bytes after them. */
INLINE uint8_t *put_digits(uint8_t *to, uint64_t number, int count) {
    uint32_t groups[3];
    int last = 0;
    for (; count > 8; count -= 8, number /= 100000000) groups[last++] = number % 100000000;
    if (count) put_number(to, 8, false, (eight_digits(number) | ZEROS) >> (8 * (8 - count)));
    for (to += count; last--; to += 8) put_number(to, 8, false, eight_digits(groups[last]) | ZEROS);
    return to;
}

INLINE uint8_t *put_repeated(uint8_t *to, uint8_t byte, int count) {
    memset(to, byte, 16);
    if (count > 16) memset(to, byte, count);
    return to + count;
}

INLINE Decimal without_last_zeros(Decimal decimal) {
    if (!decimal.digits) return (Decimal){0, 0, decimal.is_negative};
    while (decimal.digits % 10000 == 0) decimal.digits /= 10000, decimal.exponent += 4;
    while (decimal.digits % 10 == 0) decimal.digits /= 10, decimal.exponent++;
    return decimal;
}

/* Each printer returns the end of what it wrote, or NULL if the value cannot be printed. */
static uint8_t *print_decimal(uint8_t *to, Decimal decimal, const Mark *mark) {
    decimal = without_last_zeros(decimal);
    const int count = digit_count(decimal.digits);
    int before = count + decimal.exponent, power = 0; /* the point comes after `before` digits */
    if (mark->letter && count) {
        power = before - !(mark->flags & ALL_DECIMALS);
        before -= power;
    }
    const int whole = larger(before, mark->whole), decimals = larger(count - before, mark->decimals);
    const bool is_negative = decimal.is_negative || (mark->flags & MINUS);
    const bool has_sign = is_negative || (mark->flags & PLUS);
    const bool has_point = decimals || (mark->flags & BARE_POINT);
    const bool has_power_sign = power < 0 || (mark->flags & EXPONENT_PLUS);
    const int power_count = digit_count(abs(power)), power_digits = larger(power_count, mark->exponent_digits);
    const int length = has_sign + whole + has_point + decimals + (mark->letter ? 1 + has_power_sign + power_digits : 0);
    if (padding_of(mark, length) + length > MOST_NUMERAL) return NULL;

    to = put_repeated(to, ' ', padding_of(mark, length));
    *to = is_negative ? '-' : '+';
    to += has_sign;
    const int count_before = least(larger(before, 0), count), count_after = count - count_before;
    to = put_repeated(to, '0', whole - larger(before, 0));
    to = put_digits(to, decimal.digits / TENS[count_after], count_before);
    to = put_repeated(to, '0', larger(before - count, 0));
    *to = mark->flags & COMMA ? ',' : '.';
    to = put_repeated(to + has_point, '0', larger(-before, 0));
    to = put_digits(to, decimal.digits % TENS[count_after], count_after);
    to = put_repeated(to, '0', decimals - larger(count - before, 0));
    if (!mark->letter) return to;
    *to++ = mark->letter;
    *to = power < 0 ? '-' : '+';
    to = put_repeated(to + has_power_sign, '0', power_digits - power_count);
    return put_digits(to, abs(power), power_count);
}

INLINE bool is_short(const Mark *mark, int scale) {
    return !(mark->flags & (PLUS | BARE_POINT | ALL_DECIMALS)) && scale + larger(mark->whole, 1) <= 8 &&
           mark->decimals <= scale && mark->gap <= 16 && mark->width <= 16;
}

/* The same for most numbers, with no branch: a mark that is_short(), and digits that fit a word.
 * `more` bytes of the numeral are still to come. */
INLINE uint8_t *print_short(uint8_t *to, uint32_t number, int scale, bool is_negative, const Mark *mark, int more) {
    const uint64_t digits = eight_digits(number), text = digits | ZEROS;
    const int first_zeros = digits ? __builtin_ctzll(digits) / 8 : 8, last_zeros = 8 - ((bit_length(digits) + 7) / 8);
    const int whole = larger(8 - first_zeros - scale, mark->whole);
    const int decimals = larger(scale - last_zeros, mark->decimals);
    const int after = decimals + (decimals > 0);
    memset(to, ' ', 16);
    to += padding_of(mark, is_negative + whole + after + more);
    *to = '-';
    to += is_negative;
    put_number(to, 8, false, text >> ((8 * (8 - scale - whole)) % 64));
    to += whole;
    const uint64_t point = mark->flags & COMMA ? ',' : '.';
    put_number(to, 8, false, ((text >> (8 * (7 - scale))) & ~(uint64_t)0xff) | point);
    return to + after;
}

#include "times.h"

static uint8_t *print_any(uint8_t *to, int64_t value, const Slot *slot, const Mark *mark) {
    Decimal decimal = {value < 0 ? -(uint64_t)value : (uint64_t)value, -mark->scale, value < 0};
    if (slot->kind == TIME) return print_time(to, value, slot);
    if (slot->kind == DOUBLE && !decimal_of_double(&decimal, value, mark->scale)) return NULL;
    if (slot->kind == FLOATING) {
        if (mark->scale < 1 || mark->scale > SURE_DIGITS) return NULL;
        const int64_t lowest = TENS[mark->scale - 1], power = floor_divided(value, 9 * lowest);
        if (power < -MOST_EXPONENT || power > MOST_EXPONENT) return NULL;
        decimal = (Decimal){lowest + (value - (power * 9 * lowest)), power - (mark->scale - 1), false};
        const bool is_as_printf = mark->letter && mark->exponent_digits == 2 && abs((int)power) < 100 &&
                                  (power < 0 || (mark->flags & EXPONENT_PLUS));
        if (is_as_printf && is_short(mark, mark->scale - 1)) {
            to = print_short(to, decimal.digits, mark->scale - 1, mark->flags & MINUS, mark, 4);
            to[0] = mark->letter, to[1] = power < 0 ? '-' : '+';
            return put_two_digits(to + 2, abs((int)power));
        }
    }
    return print_decimal(to, decimal, mark);
}

INLINE uint8_t *print_numeral(uint8_t *to, int64_t value, const Slot *slot, const Mark *mark, bool is_plain) {
    const uint64_t size = value < 0 ? -(uint64_t)value : (uint64_t)value;
    if (is_plain && size < TENS[8]) return print_short(to, size, mark->scale, value < 0, mark, 0);
    return print_any(to, value, slot, mark);
}

INLINE bool is_plain(const Slot *slot, const Mark *mark) {
    return slot->kind == FIXED && !mark->letter && !(mark->flags & MINUS) && is_short(mark, mark->scale);
}
