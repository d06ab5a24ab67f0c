/* The binding: takes buffers, checks their sizes, releases the GIL and calls a loop. */
#include "binding.h"

#ifndef _WIN32
#include <sys/mman.h>
#endif

static bool holds_words(const Py_buffer *buffer, Words w) {
    return is_power_of_two(w.bits) && w.bits >= 8 && w.bits <= 64 && w.width >= 1 &&
           w.width <= w.bits && buffer->len % (w.bits / 8) == 0;
}

static PyObject *multiply(PyObject *self, PyObject *args) {
    Py_buffer dst, src, history;
    Factors f;
    Mask multiplied, divided;
    if (!PyArg_ParseTuple(args, "w*y*y*KKpp", &dst, &src, &history, &multiplied, &divided,
                          &f.complement_input, &f.complement_output))
        return NULL;
    f.multiply_strides = multiplied;
    f.divide_strides = divided;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, dst.len == src.len && divided % (8 * GRAIN) <= 1 && !(multiplied & divided), src.len,
        k->multiply(dst.buf, src.buf, src.len, history.buf, history.len, f))
    return finish(outcome, &dst, &src, &history);
}

static PyObject *multiply_columns(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    Py_ssize_t pitch, start, stop, tile;
    Factors f;
    Mask multiplied, divided;
    if (!PyArg_ParseTuple(args, "w*y*nnnnKKpp", &dst, &src, &pitch, &start, &stop, &tile,
                          &multiplied, &divided, &f.complement_input, &f.complement_output))
        return NULL;
    f.multiply_strides = multiplied;
    f.divide_strides = divided;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome,
        dst.len == src.len && is_power_of_two(tile) && tile >= GRAIN && 0 <= start &&
            start < stop && stop <= pitch && (stop - start) % tile == 0 && !(multiplied & divided),
        src.len,
        k->multiply_columns(dst.buf, src.buf, src.len, pitch, start, stop, tile, f))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *unwind(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    int complement;
    if (!PyArg_ParseTuple(args, "w*y*p", &dst, &src, &complement)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, dst.len == src.len, src.len, (k->unwind(dst.buf, src.buf, src.len, complement), true))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *unwind_in_turns(PyObject *self, PyObject *args) {
    Py_buffer dst, src, relay;
    int complement;
    Py_ssize_t chunk;
    if (!PyArg_ParseTuple(args, "w*y*pw*n", &dst, &src, &complement, &relay, &chunk)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    const Py_ssize_t turns = src.len && chunk > 0 ? ((src.len - 1) / chunk) + 1 : 0;
    RUN(outcome, dst.len == src.len && turns && holds_counts(&relay) && relay.len / 8 > turns,
        src.len, (k->unwind_in_turns(dst.buf, src.buf, src.len, complement, relay.buf, chunk), true))
    return finish(outcome, &dst, &src, &relay);
}

static PyObject *add_differences(PyObject *self, PyObject *args) {
    Py_buffer dst, total, a, b;
    int complement;
    if (!PyArg_ParseTuple(args, "w*y*y*y*p", &dst, &total, &a, &b, &complement)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, total.len == dst.len && a.len == dst.len && b.len == dst.len, dst.len,
        (k->add_differences(dst.buf, total.buf, a.buf, b.buf, dst.len, complement), true))
    PyBuffer_Release(&b);
    return finish(outcome, &dst, &total, &a);
}

static PyObject *fold(PyObject *self, PyObject *args) {
    Py_buffer sum, src;
    Py_ssize_t end;
    Mask mask;
    if (!PyArg_ParseTuple(args, "w*y*nK", &sum, &src, &end, &mask)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, end >= 0, src.len, (k->fold(sum.buf, sum.len, src.buf, src.len, end, mask), true))
    return finish(outcome, &sum, &src, NULL);
}

static PyObject *affine_words(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    Words w;
    Mask strides, top, taps, constant;
    if (!PyArg_ParseTuple(args, "w*y*IIKKKK", &dst, &src, &w.bits, &w.width, &strides, &top, &taps,
                          &constant))
        return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, dst.len == src.len && holds_words(&src, w), src.len,
        (k->affine_words(dst.buf, src.buf, src.len, w, strides, top, taps, constant), true))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *reverse(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    Py_ssize_t end;
    if (!PyArg_ParseTuple(args, "w*y*n", &dst, &src, &end)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, end > 0 && dst.len <= (end - 1) / 8 + 1 && (end - 1) / 8 < src.len, dst.len,
        (k->reverse(dst.buf, dst.len, src.buf, end), true))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *exchange_mirrored(PyObject *self, PyObject *args) {
    Py_buffer front, back;
    if (!PyArg_ParseTuple(args, "w*w*", &front, &back)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, front.len == back.len, front.len,
        (k->exchange_mirrored(front.buf, back.buf, front.len), true))
    return finish(outcome, &front, &back, NULL);
}

static PyObject *moebius(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    if (!PyArg_ParseTuple(args, "w*y*", &dst, &src)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, dst.len == src.len, dst.len, (k->moebius(dst.buf, src.buf, dst.len), true))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *moebius_words(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    Words w;
    int flip, inverse;
    if (!PyArg_ParseTuple(args, "w*y*IIpp", &dst, &src, &w.bits, &w.width, &flip, &inverse))
        return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, dst.len == src.len && holds_words(&src, w), src.len,
        (k->moebius_words(dst.buf, src.buf, src.len, w, flip, inverse), true))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *moebius_rows(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    Py_ssize_t width;
    int flip, inverse;
    if (!PyArg_ParseTuple(args, "w*y*npp", &dst, &src, &width, &flip, &inverse)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    const Py_ssize_t size = width > 0 ? (width - 1) / 8 + 1 : 0;
    RUN(outcome, dst.len == src.len && size && src.len % size == 0, src.len,
        k->moebius_rows(dst.buf, src.buf, src.len / size, width, flip, inverse))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *jump_words(PyObject *self, PyObject *args) {
    Py_buffer dst, src, steps;
    Words w;
    unsigned ref;
    if (!PyArg_ParseTuple(args, "w*y*y*III", &dst, &src, &steps, &w.bits, &w.width, &ref)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, dst.len == src.len && steps.len == src.len && holds_words(&src, w) && ref < w.width,
        src.len, (k->jump_words(dst.buf, src.buf, steps.buf, src.len, w, ref), true))
    return finish(outcome, &dst, &src, &steps);
}

static PyObject *locate_words(PyObject *self, PyObject *args) {
    Py_buffer numbers, positions, src;
    Words w;
    unsigned ref, period;
    if (!PyArg_ParseTuple(args, "w*w*y*IIII", &numbers, &positions, &src, &w.bits, &w.width, &ref,
                          &period))
        return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome,
        numbers.len == src.len && positions.len == src.len && holds_words(&src, w) &&
            ref < w.width && is_power_of_two(period) && period <= 2 * w.width,
        src.len, (k->locate_words(numbers.buf, positions.buf, src.buf, src.len, w, ref, period), true))
    return finish(outcome, &numbers, &positions, &src);
}

static PyObject *jump_rows(PyObject *self, PyObject *args) {
    Py_buffer dst, src, steps;
    Mask offset;
    if (!PyArg_ParseTuple(args, "w*y*y*K", &dst, &src, &steps, &offset)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    const size_t rows = steps.len / 8, size = rows ? src.len / rows : 0;
    RUN(outcome,
        dst.len == src.len && holds_counts(&steps) && size && src.len % rows == 0 && offset <= 8 * size,
        src.len, k->jump_rows(dst.buf, src.buf, steps.buf, rows, size, offset))
    return finish(outcome, &dst, &src, &steps);
}

static PyObject *count_ones(PyObject *self, PyObject *args) {
    Py_buffer counts, work, gaps;
    Py_ssize_t depth;
    int wide;
    if (!PyArg_ParseTuple(args, "w*w*y*np", &counts, &work, &gaps, &depth, &wide)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome,
        holds_counts(&counts) && holds_counts(&gaps) && 0 < depth && depth <= MAX_DEPTH &&
            counts.len == gaps.len * depth,
        work.len + counts.len,
        k->count_ones(counts.buf, work.buf, work.len, gaps.buf, gaps.len / 8, depth, wide))
    return finish(outcome, &counts, &work, &gaps);
}

static PyObject *count_bytes(PyObject *self, PyObject *args) {
    Py_buffer counts, work, gaps;
    if (!PyArg_ParseTuple(args, "w*w*y*", &counts, &work, &gaps)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, holds_counts(&counts) && holds_counts(&gaps) && counts.len == gaps.len * 256,
        work.len + counts.len,
        k->count_bytes(counts.buf, work.buf, work.len, gaps.buf, gaps.len / 8))
    return finish(outcome, &counts, &work, &gaps);
}

static PyObject *count_pairs(PyObject *self, PyObject *args) {
    Py_buffer counts, work, gaps;
    if (!PyArg_ParseTuple(args, "w*w*y*", &counts, &work, &gaps)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome,
        holds_counts(&counts) && holds_counts(&gaps) && counts.len == gaps.len * 256 * PAIR_DEPTH &&
            0 < work.len && work.len <= INT32_MAX,
        work.len + counts.len, k->count_pairs(counts.buf, work.buf, work.len, gaps.buf, gaps.len / 8))
    return finish(outcome, &counts, &work, &gaps);
}

static PyObject *walk(PyObject *self, PyObject *args) {
    Py_buffer returns;
    Mask first, stop, free_bits;
    unsigned width, ref;
    if (!PyArg_ParseTuple(args, "w*KKIIK", &returns, &first, &stop, &width, &ref, &free_bits))
        return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome,
        holds_counts(&returns) && first % 64 == 0 && first <= stop && stop <= INT64_MAX &&
            ref < width && width <= 64,
        stop - first, (k->walk(returns.buf, returns.len / 8, first, stop, width, ref, free_bits), true))
    return finish(outcome, &returns, NULL, NULL);
}

static PyObject *address(PyObject *Py_UNUSED(self), PyObject *object) {
    Py_buffer buffer;
    if (PyObject_GetBuffer(object, &buffer, PyBUF_SIMPLE) < 0) return NULL;
    PyObject *result = PyLong_FromVoidPtr(buffer.buf);
    PyBuffer_Release(&buffer);
    return result;
}

static PyObject *prepare(PyObject *Py_UNUSED(self), PyObject *object) {
    Py_buffer buffer;
    if (PyObject_GetBuffer(object, &buffer, PyBUF_WRITABLE) < 0) return NULL;
#ifdef MADV_HUGEPAGE
    const uintptr_t huge = 2 << 20, start = ((uintptr_t)buffer.buf + huge - 1) & -huge;
    const uintptr_t stop = ((uintptr_t)buffer.buf + buffer.len) & -huge;
    if (start < stop) madvise((void *)start, stop - start, MADV_HUGEPAGE); /* may be declined */
#endif
    return finish(DONE, &buffer, NULL, NULL);
}

static PyObject *unfilled(PyObject *Py_UNUSED(self), PyObject *size) {
    const Py_ssize_t count = PyLong_AsSsize_t(size);
    return count == -1 && PyErr_Occurred() ? NULL : PyBytes_FromStringAndSize(NULL, count);
}

static PyMethodDef primitives[] = {
    {"multiply", multiply, METH_VARARGS, NULL},
    {"multiply_columns", multiply_columns, METH_VARARGS, NULL},
    {"unwind", unwind, METH_VARARGS, NULL},
    {"unwind_in_turns", unwind_in_turns, METH_VARARGS, NULL},
    {"add_differences", add_differences, METH_VARARGS, NULL},
    {"fold", fold, METH_VARARGS, NULL},
    {"affine_words", affine_words, METH_VARARGS, NULL},
    {"reverse", reverse, METH_VARARGS, NULL},
    {"exchange_mirrored", exchange_mirrored, METH_VARARGS, NULL},
    {"moebius", moebius, METH_VARARGS, NULL},
    {"moebius_words", moebius_words, METH_VARARGS, NULL},
    {"moebius_rows", moebius_rows, METH_VARARGS, NULL},
    {"jump_words", jump_words, METH_VARARGS, NULL},
    {"locate_words", locate_words, METH_VARARGS, NULL},
    {"jump_rows", jump_rows, METH_VARARGS, NULL},
    {"count_ones", count_ones, METH_VARARGS, NULL},
    {"count_bytes", count_bytes, METH_VARARGS, NULL},
    {"count_pairs", count_pairs, METH_VARARGS, NULL},
    {"walk", walk, METH_VARARGS, NULL},
    {"address", address, METH_O, NULL},
    {"prepare", prepare, METH_O, NULL},
    {"unfilled", unfilled, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef backend_definition = {
    PyModuleDef_HEAD_INIT, .m_name = "dunary._kernels.backend",
    .m_size = sizeof(const Kernels *), .m_methods = primitives};

static bool add_backend(PyObject *backends, const char *name, const Kernels *kernels) {
    PyObject *backend = PyModule_Create(&backend_definition);
    if (!backend) return false;
    KERNELS_OF(backend) = kernels;
    int status = PyModule_AddFunctions(backend, archive_primitives);
    if (status == 0) status = PyDict_SetItemString(backends, name, backend);
    Py_DECREF(backend);
    return status == 0;
}

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "dunary._kernels._native",
                                 .m_size = -1, .m_methods = short_path};

/* The module has the short path, and `backends`, which holds those that run here by name, best first. */
PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&definition), *backends = PyDict_New();
    bool ok = module && backends && PyModule_AddObjectRef(module, "backends", backends) == 0;
    ok = ok && prepare_short_path();
#ifdef DUNARY_X86
    /* These also ask whether the operating system saves the registers. */
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("pclmul") &&
                __builtin_cpu_supports("bmi2"); /* which came with BMI and LZCNT, or after them */
    if (ok && avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq"))
        ok = add_backend(backends, "avx512", &avx512_kernels);
    if (ok && avx2) ok = add_backend(backends, "avx2", &avx2_kernels);
#endif
#ifdef DUNARY_NEON
    ok = ok && add_backend(backends, "neon", &neon_kernels);
#endif
#ifdef Py_GIL_DISABLED
    ok = ok && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED) == 0; /* no shared state changes */
#endif
    ok = ok && add_backend(backends, "portable", &portable_kernels);
    Py_XDECREF(backends);
    if (!ok) Py_CLEAR(module);
    return module;
}
