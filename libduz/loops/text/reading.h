/* Reads a numeral: finds its value, and a mark that may spell it as it was. */

/* What a slot remembers from one numeral to the next. */
typedef struct {
    Mark mark;
    int spaces;
} Habit;

typedef struct {
    Text start, end;
    int64_t value;
    bool has_value;
} Numeral;

INLINE Text take_digits(uint64_t *number, Text at, Text stop) {
    for (; at < stop && is_digit(*at); at++) *number = (10 * *number) + (*at - '0');
    return at;
}

INLINE void set_flag(Mark *mark, uint8_t flag, bool is_set) { mark->flags = (mark->flags & ~flag) | (is_set ? flag : 0); }

/* A run with a zero at its outer end needs all its length. Any other keeps the habit if it can. */
INLINE uint8_t least_length(uint8_t habit, size_t length, bool is_padded) {
    return is_padded ? length : least(habit, length);
}

INLINE void learn_padding(Habit *habit, int spaces, int length) {
    Mark *mark = &habit->mark;
    if (padding_of(mark, length) != spaces) {
        const bool is_steady = spaces == habit->spaces;
        mark->gap = is_steady ? spaces : (int)least(mark->gap, spaces);
        mark->width = is_steady ? (int)least(mark->width, spaces + length) : spaces + length;
    }
    habit->spaces = spaces;
}

INLINE bool fixed_value(int64_t *value, Decimal decimal, Mark *mark) {
    if (-decimal.exponent > mark->scale) {
        decimal = without_last_zeros(decimal);
        if (-decimal.exponent > UINT8_MAX) return false;
        mark->scale = larger(mark->scale, -decimal.exponent);
    }
    const int zeros = decimal.digits ? mark->scale + decimal.exponent : 0;
    if (zeros >= MOST_DIGITS || __builtin_mul_overflow(decimal.digits, TENS[zeros], value)) return false;
    if (decimal.is_negative) *value = -*value;
    return true;
}

static bool floating_value(int64_t *value, Decimal decimal, Mark *mark) {
    if (digit_count(decimal.digits) > mark->scale) decimal = without_last_zeros(decimal);
    const int count = digit_count(decimal.digits), power = count + decimal.exponent - 1;
    mark->scale = larger(mark->scale, count);
    if (!count || mark->scale > SURE_DIGITS || abs(power) > MOST_EXPONENT) return false;
    const int64_t lowest = TENS[mark->scale - 1];
    *value = (power * 9 * lowest) + (int64_t)(decimal.digits * TENS[mark->scale - count]) - lowest;
    return true;
}

INLINE bool joins_a_word(Text first, Text at) { return at > first && (is_digit(at[-1]) || is_letter(at[-1])); }

/* Takes an exponent if there is one, and returns its end. */
INLINE Text take_exponent(int *power, Mark *mark, Text at, Text stop) {
    mark->letter = 0;
    if (stop - at < 2 || ((*at | 0x20) != 'e' && *at != 'D')) return at;
    const Text digits = at + 1 + (at[1] == '+' || at[1] == '-');
    uint64_t size = 0;
    const Text end = take_digits(&size, digits, stop);
    if (end == digits || end - digits > MOST_EXPONENT_DIGITS) return at;
    *power = at[1] == '-' ? -(int)size : (int)size;
    mark->letter = *at;
    mark->exponent_digits = least_length(mark->exponent_digits, end - digits, *digits == '0');
    if (at[1] != '-') set_flag(mark, EXPONENT_PLUS, at[1] == '+');
    return end;
}

/* `digit` is its first digit. It may start as far back as `free`, and the cell starts at `first`. */
INLINE Numeral read_numeral(Habit *habit, const Slot *slot, Text first, Text free, Text digit, Text stop) {
    Numeral numeral = {digit, digit, 0, false};
    if (slot->kind == TIME) {
        const Text end = read_time(&numeral.value, digit, stop, slot);
        numeral.has_value = end > digit;
        numeral.end = numeral.has_value ? end : FIRST_WHERE(digit, stop, ~IS_DIGIT(chars));
        return numeral;
    }
    Mark *mark = &habit->mark;
    Text body = digit;
    if (slot->point == '.' && body > free && body[-1] == '.' && !joins_a_word(first, body - 1)) body--;
    Text sign = body;
    if (sign > free && (sign[-1] == '-' || sign[-1] == '+') && !joins_a_word(first, sign - 1)) sign--;
    for (numeral.start = sign; numeral.start > free && numeral.start[-1] == ' ';) numeral.start--;

    Decimal decimal = {0, 0, *sign == '-'};
    const Text point = take_digits(&decimal.digits, body, stop);
    Text last = point;
    if (slot->point && stop - point >= 2 && *point == slot->point && (*point == '.' || is_digit(point[1])))
        last = take_digits(&decimal.digits, point + 1, stop);
    const size_t decimals = last > point ? last - point - 1 : 0;
    numeral.end = take_exponent(&decimal.exponent, mark, last, stop);
    if (numeral.end - numeral.start > MOST_NUMERAL) return numeral;
    if ((point - body) + decimals > MOST_DIGITS) {
        Text leading = body;
        while (leading < last && (*leading == '0' || leading == point)) leading++;
        if ((last - leading) - (leading < point && point < last) > MOST_DIGITS) return numeral;
    }
    decimal.exponent -= decimals;

    mark->scale = slot->scale;
    mark->whole = least_length(mark->whole, point - body, *body == '0');
    mark->decimals = least_length(mark->decimals, decimals, last[-1] == '0');
    if (!decimals) set_flag(mark, BARE_POINT, last > point);
    if (!decimal.is_negative) set_flag(mark, PLUS, sign < body);
    if (mark->letter && decimal.digits) set_flag(mark, ALL_DECIMALS, *body == '0' || body == point);
    const bool value_has_sign = slot->kind == DOUBLE || (slot->kind == FIXED && decimal.digits);
    set_flag(mark, MINUS, decimal.is_negative && !value_has_sign);
    learn_padding(habit, sign - numeral.start, numeral.end - sign);

    if (slot->kind == FIXED) numeral.has_value = fixed_value(&numeral.value, decimal, mark);
    if (slot->kind == FLOATING) numeral.has_value = floating_value(&numeral.value, decimal, mark);
    if (slot->kind == DOUBLE) numeral.has_value = double_of_decimal((uint64_t *)&numeral.value, decimal);
    return numeral;
}
