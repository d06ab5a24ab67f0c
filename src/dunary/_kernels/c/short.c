/* The short path: small values of exact built-in types, from the arguments to the result.
 * Whatever it does not recognise, a bad argument too, gets None, and Python then deals with it. */
#include "binding.h"
#include "digits.h"

#define MOST_WORDS 256
#define WIDEST_INT (64 * MOST_WORDS) /* bits */

typedef enum { INT, WIDE_INT, BYTES, STR } Kind;

/* A string, as its first bit and its shape. The shape starts at the high bit of words[0], and what
 * follows its end never matters. */
typedef struct {
    Kind kind;
    size_t width, offset; /* the offset is q + 1 */
    bool first;
    uint64_t words[MOST_WORDS];
} String;

INLINE size_t word_count(const String *x) { return (x->width + 63) / 64; }
INLINE bool shape_bit(const String *x, size_t at) { return (x->words[at / 64] >> (63 - at % 64)) & 1; }

/* A jump of s steps, a power of two up to the width. See "The jump". */
INLINE void stride(String *x, size_t s) {
    uint64_t *w = x->words;
    if (s <= x->offset) x->first ^= shape_bit(x, x->offset - s) ^ (s == 1);
    if (s < 64) {
        for (size_t i = word_count(x) - 1; i > 0; i--) w[i] ^= (w[i] >> s) | (w[i - 1] << (64 - s));
        w[0] ^= w[0] >> s;
    } else {
        for (size_t i = word_count(x) - 1; i >= s / 64; i--) w[i] ^= w[i - s / 64];
    }
}

INLINE void advance(String *x, uint64_t steps) {
    for (; steps && (steps & -steps) <= x->width; steps &= steps - 1) stride(x, steps & -steps);
}

bool prepare_short_path(void) { return find_digits(); }

static bool read_small(PyObject *object, long *number) {
    int overflow;
    if (!PyLong_CheckExact(object)) return false;
    *number = PyLong_AsLongAndOverflow(object, &overflow);
    return !overflow;
}

static bool read_int(String *x, PyObject *object, long width) {
    if (width < 1) return false;
    const uint64_t number = sizeof(long) == 8 ? PyLong_AsUnsignedLong(object) /* the faster */
                                              : PyLong_AsUnsignedLongLong(object);
    if (number == UINT64_MAX && PyErr_Occurred()) return PyErr_Clear(), false;
    x->kind = INT;
    x->width = width;
    x->words[0] = number << (64 - width);
    return width == 64 || !(number >> width);
}

static bool read_bytes(String *x, PyObject *object) {
    char *data;
    Py_ssize_t size;
    PyBytes_AsStringAndSize(object, &data, &size);
    if (size < 1 || size > 8 * MOST_WORDS) return false;
    x->kind = BYTES;
    x->width = 8 * size;
    x->words[word_count(x) - 1] = 0;
    memcpy(x->words, data, size);
    for (size_t i = 0; i < word_count(x); i++) x->words[i] = big_endian_word(x->words[i]);
    return true;
}

static bool read_wide_int(String *x, PyObject *object, long width) {
    const Py_ssize_t count = width <= WIDEST_INT ? fitting_count(object, width) : -1;
    if (count < 0) return false;
    x->kind = WIDE_INT;
    x->width = width;
    const Digit *digits = digits_of(object);
    uint64_t *word = x->words + word_count(x), held = 0;
    unsigned held_bits = -x->width % 64; /* the padding */
    for (Py_ssize_t i = 0; i < count; i++) {
        held |= (uint64_t)digits[i] << held_bits;
        held_bits += DIGIT_BITS;
        if (held_bits >= 64) {
            *--word = held;
            held_bits -= 64;
            held = digits[i] >> (DIGIT_BITS - held_bits);
        }
    }
    for (; word > x->words; held = 0) *--word = held;
    return true;
}

static bool read_str(String *x, PyObject *object) {
    Py_ssize_t size = PyUnicode_GetLength(object);
    if (size < 1 || size > 64 * MOST_WORDS) return false;
    const Py_ssize_t length = size;
    const char *digits = PyUnicode_AsUTF8AndSize(object, &size);
    if (!digits) return PyErr_Clear(), false;
    if (size != length) return false;
    x->kind = STR;
    x->width = size;
    uint64_t word = 0;
    for (Py_ssize_t i = 0; i < size; i++) {
        if ((digits[i] | 1) != '1') return false;
        word = (word << 1) | (digits[i] & 1);
        if (i % 64 == 63) x->words[i / 64] = word;
    }
    if (size % 64) x->words[size / 64] = word << (64 - size % 64);
    return true;
}

typedef struct {
    long width, ref;
    bool has_width;
} Settings;

/* Each function here starts with three arguments: the value, its width or None, and the ref. */
INLINE bool read_settings(Settings *settings, PyObject *const *args) {
    *settings = (Settings){.has_width = args[1] != Py_None};
    if (settings->has_width && !read_small(args[1], &settings->width)) return false;
    return read_small(args[2], &settings->ref);
}

INLINE bool read_value(String *x, PyObject *value, Settings settings) {
    long width = settings.width;
    const long ref = settings.ref;
    const bool is_int = PyLong_CheckExact(value);
    const bool is_read = is_int && width <= 64         ? read_int(x, value, width)
                         : is_int                      ? read_wide_int(x, value, width)
                         : PyBytes_CheckExact(value)   ? read_bytes(x, value)
                         : PyUnicode_CheckExact(value) ? read_str(x, value)
                                                       : false;
    if (!is_read || (settings.has_width && (size_t)width != x->width)) return false;
    width = x->width;
    if (ref < -width || ref >= width) return false;
    x->offset = ref < 0 ? -ref : width - ref;
    x->first = shape_bit(x, 0);
    if (!x->first) for (size_t i = 0; i < word_count(x); i++) x->words[i] = ~x->words[i];
    return true;
}

INLINE bool read_string(String *x, PyObject *const *args) {
    Settings settings;
    return read_settings(&settings, args) && read_value(x, args[0], settings);
}

INLINE uint64_t string_word(const String *x, size_t i) { return x->first ? x->words[i] : ~x->words[i]; }

INLINE void pack(uint64_t words[MOST_WORDS], const String *x) {
    words[0] = 0; /* which the compiler cannot see is always written */
    for (size_t i = 0; i < word_count(x); i++) words[i] = big_endian_word(string_word(x, i));
}

static PyObject *as_bytes(const String *x) {
    uint64_t words[MOST_WORDS];
    pack(words, x);
    return PyBytes_FromStringAndSize((const char *)words, (x->width + 7) / 8);
}

static PyObject *as_wide_int(const String *x) {
    uint64_t words[MOST_WORDS];
    Digit digits[DIGITS_FOR(WIDEST_INT)];
    pack(words, x);
    append_bits(digits, 0, (const uint8_t *)words, 0, x->width);
    return from_digits(digits, DIGITS_FOR(x->width));
}

static PyObject *as_str(const String *x) {
    char digits[64 * MOST_WORDS];
    digits[0] = 0;
    for (size_t i = 0; i < x->width; i++) digits[i] = shape_bit(x, i) == x->first ? '1' : '0';
    return PyUnicode_FromStringAndSize(digits, x->width);
}

INLINE PyObject *as_object(const String *x) {
    if (x->kind == INT) return PyLong_FromUnsignedLongLong(string_word(x, 0) >> (64 - x->width));
    if (x->kind == WIDE_INT) return as_wide_int(x);
    return x->kind == BYTES ? as_bytes(x) : as_str(x);
}

/* One step, on the digits as they are. See "One step is a bijection". */
static PyObject *step_wide_int(PyObject *value, long width, long ref) {
    const Py_ssize_t count = fitting_count(value, width), top = DIGITS_FOR(width) - 1;
    if (count < 0 || ref < -width || ref >= width) return none();
    Digit x[DIGITS_FOR(WIDEST_INT) + 1], result[DIGITS_FOR(WIDEST_INT)];
    x[top] = x[top + 1] = 0;
    memcpy(x, digits_of(value), count * sizeof(Digit));
    if (count < top) memset(x + count, 0, (top - count) * sizeof(Digit));
    const size_t place = ref < 0 ? ref + width : ref;
    const bool terminus = (x[place / DIGIT_BITS] >> (place % DIGIT_BITS)) & 1;
    const Digit body = terminus ? 0 : DIGIT_MASK;
    for (Py_ssize_t i = 0; i <= top; i++)
        result[i] = (x[i] ^ (x[i] >> 1) ^ (x[i + 1] << (DIGIT_BITS - 1)) ^ body) & DIGIT_MASK;
    const Digit first_bit = 1u << ((width - 1) % DIGIT_BITS);
    result[top] = (result[top] & (first_bit - 1)) | (terminus ? first_bit : 0);
    return from_digits(result, top + 1);
}

/* jump(x, width, ref, steps). Only the low bits of a step count matter, whatever its sign. */
static PyObject *jump(PyObject *Py_UNUSED(self), PyObject *const *args, Py_ssize_t count) {
    if (count != 4 || !PyLong_CheckExact(args[3])) return none();
    const uint64_t steps = PyLong_AsUnsignedLongLongMask(args[3]);
    Settings settings;
    if (!read_settings(&settings, args)) return none();
    const bool is_wide = settings.width > 64 && settings.width <= WIDEST_INT;
    if (is_wide && steps == 1 && PyLong_CheckExact(args[0]))
        return step_wide_int(args[0], settings.width, settings.ref);
    String x;
    if (!read_value(&x, args[0], settings)) return none();
    advance(&x, steps);
    return as_object(&x);
}

/* members(x, width, ref, spin, length): a list of x and the members that follow it. */
static PyObject *members(PyObject *Py_UNUSED(self), PyObject *const *args, Py_ssize_t count) {
    String x;
    long spin, length;
    if (count != 5 || !read_small(args[3], &spin) || !read_small(args[4], &length) ||
        !read_string(&x, args))
        return none();
    PyObject *list = PyList_New(length);
    for (long i = 0; list && i < length; i++, advance(&x, spin)) {
        PyObject *member = as_object(&x);
        if (!member || PyList_SetItem(list, i, member) < 0) Py_CLEAR(list);
    }
    return list;
}

/* locate(x, width, ref): steps on to the anchor, as in "The anchor", and reads its free bits. */
static PyObject *locate(PyObject *Py_UNUSED(self), PyObject *const *args, Py_ssize_t count) {
    String x;
    long width;
    if (count != 3 || !read_small(args[1], &width) || width > 64 || !read_string(&x, args))
        return none();
    size_t period = 1, steps = 0;
    for (; period < x.width; period *= 2)
        if (!shape_bit(&x, period)) stride(&x, period), steps += period;
    if (period == x.offset && period > 1) { /* doubled, and the anchor starts with 0 */
        if (x.first) stride(&x, period), steps += period;
        period *= 2;
    }
    const uint64_t anchor = string_word(&x, 0);
    uint64_t number = x.first;
    for (size_t fixed = 1; fixed + 1 < x.width; fixed *= 2) {
        const size_t free_bits = (2 * fixed < x.width ? 2 * fixed : x.width) - fixed - 1;
        if (free_bits) number = (number << free_bits) | ((anchor << (fixed + 1)) >> (64 - free_bits));
    }
    return Py_BuildValue("KK", (Mask)number, (Mask)(-steps % period));
}

/* Returns the offset of the first 1 from `start`, or `stop` if there is none before that. */
static size_t first_one(const uint8_t *data, size_t start, size_t stop) {
    while (start < stop && !((data[start / 8] << (start % 8)) & 0x80))
        start += data[start / 8] ? 1 : 8 - (start % 8);
    return start < stop ? start : stop;
}

#define MOST_BOUNDS 128

/* Returns the int that the bits between each pair of bounds spell, when they are joined. */
static PyObject *joined(const uint8_t *data, size_t *bounds, size_t count) {
    size_t width = 0;
    for (size_t i = 0; i < count; i += 2) {
        if (!width) bounds[i] = first_one(data, bounds[i], bounds[i + 1]);
        width += bounds[i + 1] - bounds[i];
    }
    Digit few[2] = {0};
    const bool has_few = DIGITS_FOR(width) < 3;
    PyObject *number = has_few ? NULL : with_digits(DIGITS_FOR(width));
    if (!has_few && !number) return NULL;
    Digit *digits = has_few ? few : digits_of(number);
    if (number) digits[DIGITS_FOR(width) - 1] = 0;
    for (size_t i = count, filled = 0; i; i -= 2) {
        append_bits(digits, filled, data, bounds[i - 2], bounds[i - 1]);
        filled += bounds[i - 1] - bounds[i - 2];
    }
    return has_few ? from_digits(few, 2) : number;
}

/* integer(data, start, stop, ...). The data must not change, or the int could have a leading 0. */
static PyObject *integer(PyObject *Py_UNUSED(self), PyObject *const *args, Py_ssize_t count) {
    if (!digits_offset || count % 2 == 0 || count > MOST_BOUNDS) return none();
    Py_buffer data;
    if (PyObject_GetBuffer(args[0], &data, PyBUF_SIMPLE) < 0) return NULL;
    size_t bounds[MOST_BOUNDS], last = 0;
    bool is_valid = true;
    for (Py_ssize_t i = 1; is_valid && i < count; i++) {
        bounds[i - 1] = PyLong_AsSize_t(args[i]);
        is_valid = bounds[i - 1] >= last && bounds[i - 1] <= 8 * (uint64_t)data.len && !PyErr_Occurred();
        last = bounds[i - 1];
    }
    PyErr_Clear();
    PyObject *number = is_valid ? joined(data.buf, bounds, count - 1) : none();
    PyBuffer_Release(&data);
    return number;
}

/* shared_size(out, x): the size of both, if a kernel can take them as they are. */
static PyObject *shared_size(PyObject *Py_UNUSED(self), PyObject *const *args, Py_ssize_t count) {
    Py_buffer dst, src;
    if (count != 2 || PyObject_GetBuffer(args[0], &dst, PyBUF_WRITABLE) < 0) return PyErr_Clear(), none();
    Py_ssize_t size = 0;
    if (PyObject_GetBuffer(args[1], &src, PyBUF_SIMPLE) == 0) {
        const uintptr_t to = (uintptr_t)dst.buf, from = (uintptr_t)src.buf;
        const bool overlaps_in_part = to != from && to < from + src.len && from < to + dst.len;
        size = dst.len == src.len && !overlaps_in_part ? src.len : 0;
        PyBuffer_Release(&src);
    } else {
        PyErr_Clear();
    }
    PyBuffer_Release(&dst);
    return size ? PyLong_FromSsize_t(size) : none();
}

#define FAST(function) {#function, (PyCFunction)(void (*)(void))function, METH_FASTCALL, NULL}

PyMethodDef short_path[] = {FAST(jump), FAST(members), FAST(locate), FAST(integer), FAST(shared_size),
                            {NULL, NULL, 0, NULL}};
