/* The short path: small values of exact built-in types, from the arguments to the result.
 * Whatever it does not recognise, a bad argument too, gets None, and Python then deals with it. */
#include "binding.h"

#define MOST_WORDS 256
#define WIDEST_INT 4096 /* bits. Past that, converting costs one step more than it saves. */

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

/* The stable ABI reaches the bits of a wide int only through these two methods. */
static PyObject *to_bytes, *from_bytes;

bool prepare_short_path(void) {
    to_bytes = PyObject_GetAttrString((PyObject *)&PyLong_Type, "to_bytes");
    from_bytes = to_bytes ? PyObject_GetAttrString((PyObject *)&PyLong_Type, "from_bytes") : NULL;
    return from_bytes != NULL;
}

/* Shifts an int by the bits that bring a width up to whole bytes. It takes over the reference. */
static PyObject *shifted(binaryfunc shift, PyObject *number, size_t width) {
    if (!number || width % 8 == 0) return number;
    PyObject *padding = PyLong_FromSize_t(8 - width % 8);
    PyObject *result = padding ? shift(number, padding) : NULL;
    Py_XDECREF(padding);
    Py_DECREF(number);
    return result;
}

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

/* to_bytes refuses an int that is negative or too wide. */
static bool read_wide_int(String *x, PyObject *object, long width) {
    if (width > WIDEST_INT) return false;
    PyObject *size = PyLong_FromLong((width + 7) / 8);
    PyObject *padded = size ? shifted(PyNumber_Lshift, Py_NewRef(object), width) : NULL;
    PyObject *bytes = padded ? PyObject_CallFunctionObjArgs(to_bytes, padded, size, NULL) : NULL;
    Py_XDECREF(size);
    Py_XDECREF(padded);
    if (!bytes) return PyErr_Clear(), false;
    read_bytes(x, bytes);
    Py_DECREF(bytes);
    x->kind = WIDE_INT;
    x->width = width;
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

/* Reads the three arguments that each function here starts with: the value, width and ref. */
INLINE bool read_string(String *x, PyObject *const *args) {
    PyObject *value = args[0];
    long width = 0, ref;
    if (args[1] != Py_None && !read_small(args[1], &width)) return false;
    if (!read_small(args[2], &ref)) return false;
    const bool is_int = PyLong_CheckExact(value);
    const bool is_read = is_int && width <= 64         ? read_int(x, value, width)
                         : is_int                      ? read_wide_int(x, value, width)
                         : PyBytes_CheckExact(value)   ? read_bytes(x, value)
                         : PyUnicode_CheckExact(value) ? read_str(x, value)
                                                       : false;
    if (!is_read || (args[1] != Py_None && (size_t)width != x->width)) return false;
    width = x->width;
    if (ref < -width || ref >= width) return false;
    x->offset = ref < 0 ? -ref : width - ref;
    x->first = shape_bit(x, 0);
    if (!x->first) for (size_t i = 0; i < word_count(x); i++) x->words[i] = ~x->words[i];
    return true;
}

INLINE uint64_t string_word(const String *x, size_t i) { return x->first ? x->words[i] : ~x->words[i]; }

static PyObject *as_bytes(const String *x) {
    uint64_t words[MOST_WORDS];
    words[0] = 0; /* which the compiler cannot see is always written */
    for (size_t i = 0; i < word_count(x); i++) words[i] = big_endian_word(string_word(x, i));
    return PyBytes_FromStringAndSize((const char *)words, (x->width + 7) / 8);
}

static PyObject *as_wide_int(const String *x) {
    PyObject *bytes = as_bytes(x);
    PyObject *padded = bytes ? PyObject_CallFunctionObjArgs(from_bytes, bytes, NULL) : NULL;
    Py_XDECREF(bytes);
    return shifted(PyNumber_Rshift, padded, x->width);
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

/* jump(x, width, ref, steps). Only the low bits of a step count matter, whatever its sign. */
static PyObject *jump(PyObject *Py_UNUSED(self), PyObject *const *args, Py_ssize_t count) {
    String x;
    if (count != 4 || !PyLong_CheckExact(args[3]) || !read_string(&x, args)) return none();
    advance(&x, PyLong_AsUnsignedLongLongMask(args[3]));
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

#define FAST(function) {#function, (PyCFunction)(void (*)(void))function, METH_FASTCALL, NULL}

PyMethodDef short_path[] = {FAST(jump), FAST(members), FAST(locate), {NULL, NULL, 0, NULL}};
