/* What the files that talk to Python share. */
#define PY_SSIZE_T_CLEAN
#include <pyconfig.h>
#ifndef Py_GIL_DISABLED /* a free-threaded Python has no stable ABI */
#define Py_LIMITED_API 0x030B0000
#endif
#include <Python.h>
#include <string.h>

#include "kernels.h"

typedef unsigned long long Mask; /* what the format "K" fills */

/* Not Py_RETURN_NONE: the headers of 3.12 and 3.13 make it skip a count that 3.11 needs. */
static inline PyObject *none(void) { return Py_BuildValue(""); }

typedef enum { DONE, BAD_SIZES, NO_MEMORY, RAISED } Outcome;

/* Each back end is a module object of its own, whose state points to its table. */
#define KERNELS_OF(module) (*(const Kernels **)PyModule_GetState(module))

/* Runs `call` if `valid`; without the GIL if it handles enough bytes to repay the switch. */
#define RUN(outcome, valid, bytes, call)                                       \
    Outcome outcome = BAD_SIZES;                                               \
    if (valid) {                                                               \
        PyThreadState *saved = (bytes) >= 16384 ? PyEval_SaveThread() : NULL;  \
        outcome = (call) ? DONE : NO_MEMORY;                                   \
        if (saved) PyEval_RestoreThread(saved);                                \
    }

static inline PyObject *finish(Outcome outcome, Py_buffer *a, Py_buffer *b, Py_buffer *c) {
    PyBuffer_Release(a);
    if (b) PyBuffer_Release(b);
    if (c) PyBuffer_Release(c);
    if (outcome == RAISED) return NULL;
    if (outcome == NO_MEMORY) return PyErr_NoMemory();
    if (outcome == BAD_SIZES) return PyErr_Format(PyExc_ValueError, "bad sizes for a kernel");
    return none();
}

static inline bool is_power_of_two(Py_ssize_t n) { return n > 0 && !(n & (n - 1)); }

static inline bool holds_counts(const Py_buffer *buffer) {
    return buffer->len % 8 == 0 && (uintptr_t)buffer->buf % _Alignof(uint64_t) == 0;
}

extern PyMethodDef short_path[], archive_primitives[];
bool prepare_short_path(void);
