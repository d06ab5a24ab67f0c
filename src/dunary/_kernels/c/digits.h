/* The digits of a Python int. The stable ABI reaches them only through to_bytes and from_bytes,
 * which take 25 times as long as a step. So we find them once, and check our reading on a known
 * number. On a Python where that fails, no int wider than a word takes the short path. */

#define DIGIT_BITS 30
#define DIGIT_MASK ((UINT32_C(1) << DIGIT_BITS) - 1)
#define DIGITS_FOR(bits) (((bits) + DIGIT_BITS - 1) / DIGIT_BITS)

typedef uint32_t Digit; /* an int holds the lowest first, and its highest is not 0 */

static Py_ssize_t digits_offset; /* int.__basicsize__, or 0 if the check failed */

INLINE Digit *digits_of(PyObject *number) { return (Digit *)((char *)number + digits_offset); }

/* Negative for a negative int. It is in the word before the digits, from 3.12 beside three flags. */
INLINE Py_ssize_t digit_count(PyObject *number) {
    Py_ssize_t word;
    memcpy(&word, (char *)digits_of(number) - sizeof word, sizeof word);
    if (Py_Version < 0x030C0000) return word;
    const bool is_negative = (word & 3) == 2;
    return is_negative ? -(word >> 3) : word >> 3;
}

static bool find_digits(void) {
    const long long known = (3LL << (2 * DIGIT_BITS)) | (0x2AAAAAAALL << DIGIT_BITS) | 0x3FFFFFFD;
    PyObject *offset = PyObject_GetAttrString((PyObject *)&PyLong_Type, "__basicsize__");
    PyObject *positive = offset ? PyLong_FromLongLong(known) : NULL;
    PyObject *negative = positive ? PyLong_FromLongLong(-known) : NULL;
    if (negative) {
        digits_offset = PyLong_AsSsize_t(offset);
        const Digit expected[] = {0x3FFFFFFD, 0x2AAAAAAA, 3};
        if (digit_count(positive) != 3 || digit_count(negative) != -3 ||
            memcmp(digits_of(positive), expected, sizeof expected))
            digits_offset = 0;
    }
    const bool ok = negative != NULL;
    Py_XDECREF(offset);
    Py_XDECREF(positive);
    Py_XDECREF(negative);
    return ok;
}

/* Returns the digit count of an int from 0 to 2**width - 1, or -1 for any other. */
INLINE Py_ssize_t fitting_count(PyObject *number, size_t width) {
    const Py_ssize_t count = digits_offset ? digit_count(number) : -1, most = DIGITS_FOR(width);
    if (count < most) return count < 0 ? -1 : count;
    const unsigned top_bits = width - (DIGIT_BITS * (most - 1));
    return count == most && !(digits_of(number)[count - 1] >> top_bits) ? count : -1;
}

/* A new int of three digits or more, to be filled in. Python itself makes it, by a shift. */
static PyObject *with_digits(size_t count) {
    PyObject *one = PyLong_FromLong(1), *shift = PyLong_FromSize_t(DIGIT_BITS * (count - 1));
    PyObject *number = one && shift ? PyNumber_Lshift(one, shift) : NULL;
    Py_XDECREF(one);
    Py_XDECREF(shift);
    return number;
}

/* `digits` has room for two at least, and those past `count` are 0. */
static PyObject *from_digits(const Digit *digits, size_t count) {
    while (count && !digits[count - 1]) count--;
    if (count < 3) return PyLong_FromUnsignedLongLong(digits[0] | ((uint64_t)digits[1] << DIGIT_BITS));
    PyObject *number = with_digits(count);
    if (number) memcpy(digits_of(number), digits, count * sizeof(Digit));
    return number;
}

INLINE uint64_t word_before(const uint8_t *end) {
    uint64_t word;
    memcpy(&word, end - 8, 8);
    return big_endian_word(word);
}

/* Returns at least the last 57 bits before the offset `stop` of a packed string. */
INLINE uint64_t bits_before(const uint8_t *data, size_t stop) {
    const size_t end = (stop + 7) / 8;
    uint64_t word = 0;
    if (end >= 8) word = word_before(data + end);
    else for (size_t at = 0; at < end; at++) word = (word << 8) | data[at];
    return word >> (-stop % 8);
}

/* Writes the bits from `start` to `stop` of a packed string above the `filled` lowest bits of some
 * digits. The rest of those digits must be 0. */
static void append_bits(Digit *digits, size_t filled, const uint8_t *data, size_t start, size_t stop) {
    Digit *digit = digits + (filled / DIGIT_BITS);
    const unsigned used = filled % DIGIT_BITS;
    if (used && stop > start) {
        const unsigned count = stop - start < DIGIT_BITS - used ? stop - start : DIGIT_BITS - used;
        *digit++ |= (bits_before(data, stop) & ((1u << count) - 1)) << used;
        stop -= count;
    }
    for (; stop >= start + (4 * DIGIT_BITS) + 64; stop -= 4 * DIGIT_BITS) { /* four are whole bytes */
        UNROLLED for (unsigned i = 0; i < 4; i++) {
            const size_t end = stop - (i * DIGIT_BITS);
            *digit++ = (word_before(data + ((end + 7) / 8)) >> (-end % 8)) & DIGIT_MASK;
        }
    }
    for (; stop >= start + DIGIT_BITS; stop -= DIGIT_BITS) *digit++ = bits_before(data, stop) & DIGIT_MASK;
    if (stop > start) *digit = bits_before(data, stop) & ((1u << (stop - start)) - 1);
}
