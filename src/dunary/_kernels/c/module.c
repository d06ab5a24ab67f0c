/* The extension module, three helpers on Python's own memory, and one on floats. */
#include "binding.h"

#include <fenv.h>

#ifndef _WIN32
#include <sys/mman.h>
#endif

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
    PyBuffer_Release(&buffer);
    return none();
}

static PyObject *unfilled(PyObject *Py_UNUSED(self), PyObject *size) {
    const Py_ssize_t count = PyLong_AsSsize_t(size);
    return count == -1 && PyErr_Occurred() ? NULL : PyBytes_FromStringAndSize(NULL, count);
}

PyMethodDef memory_helpers[] = {
    {"address", address, METH_O, NULL},
    {"prepare", prepare, METH_O, NULL},
    {"unfilled", unfilled, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyObject *call_with_usual_floats(PyObject *Py_UNUSED(self), PyObject *function) {
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    PyObject *result = PyObject_CallNoArgs(function);
    fesetenv(&callers);
    return result;
}

static PyMethodDef float_helpers[] = {
    {"call_with_usual_floats", call_with_usual_floats, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "dunary._kernels._native",
                                 .m_size = -1, .m_methods = short_path};

/* The module has the short path, and `backends`, which holds those that run here by name, best first. */
PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&definition), *backends = PyDict_New();
    bool ok = module && backends && PyModule_AddObjectRef(module, "backends", backends) == 0;
    ok = ok && PyModule_AddFunctions(module, float_helpers) == 0;
    ok = ok && prepare_short_path();
    ok = ok && add_backends(backends);
#ifdef Py_GIL_DISABLED
    ok = ok && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED) == 0; /* no shared state changes */
#endif
    Py_XDECREF(backends);
    if (!ok) Py_CLEAR(module);
    return module;
}
