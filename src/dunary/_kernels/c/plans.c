/* The binding of libduz's reader of planned blocks. Its coders are Python's, so the build needs no library. */
#include "binding.h"

#include "plans/plans.h"

enum { RAISED = DUZ_READ_FAILED }; /* a Python exception is set */

typedef struct {
    PyObject *body, *unpack;
    const uint8_t *body_start;
    PyThreadState *saved; /* while the GIL is released */
} Caller;

enum { ZSTD_FRAME = -1 }; /* in place of a slow coder */

static bool unpack_in_python(const Caller *caller, int coder, Out dst, In frame) {
    const Py_ssize_t start = (const uint8_t *)frame.at - caller->body_start;
    PyObject *slice = PySequence_GetSlice(caller->body, start, start + frame.size);
    PyObject *content = slice ? PyObject_CallFunction(caller->unpack, "iOn", coder, slice, (Py_ssize_t)dst.size) : NULL;
    const bool is_whole = content && PyBytes_Size(content) == (Py_ssize_t)dst.size;
    if (is_whole) memcpy(dst.at, PyBytes_AsString(content), dst.size);
    Py_XDECREF(slice);
    Py_XDECREF(content);
    return is_whole;
}

static Result unpack(Caller *caller, int coder, Out dst, In frame) {
    if (caller->saved) PyEval_RestoreThread(caller->saved);
    const bool is_whole = unpack_in_python(caller, coder, dst, frame);
    if (caller->saved) caller->saved = PyEval_SaveThread();
    return is_whole ? 0 : RAISED;
}

static Result unframe(void *state, Out dst, In frame) { return unpack(state, ZSTD_FRAME, dst, frame); }
static Result expand(void *state, SlowCoder coder, Out dst, In stream) { return unpack(state, coder, dst, stream); }

static PyObject *restore_plan(PyObject *module, PyObject *arguments) {
    Caller caller = {0};
    Py_buffer dst, body;
    unsigned version;
    if (!PyArg_ParseTuple(arguments, "w*OIO", &dst, &caller.body, &version, &caller.unpack)) return NULL;
    Result result = RAISED;
    if (PyObject_GetBuffer(caller.body, &body, PyBUF_SIMPLE) == 0) {
        const Tools tools = {*(const Backend *)PyModule_GetState(module), unframe, expand, &caller};
        caller.body_start = body.buf;
        if (dst.len >= WORTH_THE_GIL) caller.saved = PyEval_SaveThread();
        result = duz_restore_plan((Out){dst.buf, dst.len}, (In){body.buf, body.len}, version, &tools);
        if (caller.saved) PyEval_RestoreThread(caller.saved);
        PyBuffer_Release(&body);
    }
    PyBuffer_Release(&dst);
    if (result == NO_MEMORY) return PyErr_NoMemory();
    return PyErr_Occurred() ? NULL : PyBool_FromLong(result >= 0);
}

static PyObject *plan_memory(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Py_ssize_t size;
    Py_buffer body;
    unsigned version;
    if (!PyArg_ParseTuple(arguments, "ny*I", &size, &body, &version)) return NULL;
    const Result result = duz_plan_memory(size, (In){body.buf, body.len}, version);
    PyBuffer_Release(&body);
    return PyLong_FromLongLong(result < 0 ? 0 : result);
}

PyMethodDef plan_reader[] = {
    {"restore_plan", restore_plan, METH_VARARGS, NULL},
    {"plan_memory", plan_memory, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
