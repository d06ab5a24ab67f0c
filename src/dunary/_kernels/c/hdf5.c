/* The functions that HDF5 calls, which call Python. The twin, python/hdf5.py, explains them.
 *
 * A callback from ctypes returns an arbitrary value if Ctrl-C lands at its edge. These cannot. */
#include "binding.h"

#define IS_READING 0x100 /* H5Z_FLAG_REVERSE */

static PyObject *convert, *describe;
static void *(*allocate)(size_t size, bool clears);
static int (*release)(void *memory);

typedef struct {
    PyGILState_STATE gil;
    PyObject *type, *value, *traceback;
} Entered;

static Entered enter_python(void) {
    Entered entered = {.gil = PyGILState_Ensure()};
    PyErr_Fetch(&entered.type, &entered.value, &entered.traceback);
    return entered;
}

/* An exception, and the call that it waits for, if any: a frame and its place in its code. */
typedef struct {
    PyObject *exception, *frame;
    long place;
} Deferred;

static long place_in(PyObject *frame) {
    PyObject *place = PyObject_GetAttrString(frame, "f_lasti");
    const long number = place ? PyLong_AsLong(place) : -1;
    Py_XDECREF(place);
    return number;
}

static bool is_inside_the_call(const Deferred *deferred) {
    PyObject *frame = (PyObject *)PyEval_GetFrame();
    if (!deferred->frame || !frame || frame == deferred->frame) return false;
    while (frame && frame != Py_None && frame != deferred->frame) {
        frame = PyObject_GetAttrString(frame, "f_back");
        Py_XDECREF(frame); /* it is still running, and so stays alive */
    }
    return frame == deferred->frame && place_in(frame) == deferred->place;
}

static int raise_later(void *argument) {
    Deferred *deferred = argument;
    if (is_inside_the_call(deferred) && !Py_AddPendingCall(raise_later, deferred)) return 0;
    PyErr_SetObject((PyObject *)Py_TYPE(deferred->exception), deferred->exception);
    Py_DECREF(deferred->exception);
    Py_XDECREF(deferred->frame);
    free(deferred);
    return -1;
}

/* Python raises it as it does Ctrl-C: at once, or else when the current call has returned. */
static void defer_exception(bool waits) {
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    if (traceback) PyException_SetTraceback(value, traceback);
    PyObject *frame = waits ? (PyObject *)PyEval_GetFrame() : NULL;
    Deferred *deferred = malloc(sizeof *deferred);
    if (deferred) *deferred = (Deferred){Py_NewRef(value), Py_XNewRef(frame), frame ? place_in(frame) : 0};
    if (deferred && Py_AddPendingCall(raise_later, deferred) < 0) free(deferred);
    Py_XDECREF(type), Py_XDECREF(value), Py_XDECREF(traceback);
}

/* No exception can pass through HDF5. But when a call fails, h5py raises any that it finds set. */
static void leave_python(Entered entered, bool will_be_found) {
    if (PyErr_Occurred() && (entered.type || !will_be_found)) defer_exception(false);
    if (entered.type) PyErr_Restore(entered.type, entered.value, entered.traceback);
    PyGILState_Release(entered.gil);
}

/* Returns the size of the new contents, or 0 with the buffer as it was. */
static size_t replace_buffer(PyObject *converted, size_t *capacity, void **buffer) {
    const char *data;
    Py_ssize_t room, size;
    if (!converted || converted == Py_None || !PyArg_ParseTuple(converted, "y#n", &data, &room, &size)) return 0;
    void *memory = allocate(room, false);
    if (!memory) return 0;
    release(*buffer);
    *buffer = memcpy(memory, data, room);
    *capacity = room;
    return size;
}

static size_t run_convert(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **buffer) {
    PyObject *converted = PyObject_CallFunction(convert, "OKy#y#", flags & IS_READING ? Py_True : Py_False, (Mask)(uintptr_t)values,
                                                count ? (const char *)values : "", (Py_ssize_t)(count * sizeof *values),
                                                (const char *)*buffer, (Py_ssize_t)size);
    const size_t new_size = replace_buffer(converted, capacity, buffer);
    Py_XDECREF(converted);
    return new_size;
}

static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **buffer) {
    if (!Py_IsInitialized()) return 0;
    const Entered entered = enter_python();
    const size_t new_size = run_convert(flags, count, values, size, capacity, buffer);
    leave_python(entered, flags & IS_READING); /* a write goes on without the filter */
    return new_size;
}

/* If a read failed, other libraries would put an error of their own in the place of the real one.
 * So their call is finished first, as it would be with a filter in C. */
static size_t deferring_filter(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **buffer) {
    if (!Py_IsInitialized()) return 0;
    const Entered entered = enter_python();
    size_t new_size = run_convert(flags, count, values, size, capacity, buffer);
    if (PyErr_Occurred()) {
        const Entered interrupted = enter_python();
        new_size = run_convert(flags, count, values, size, capacity, buffer);
        PyErr_Clear();
        leave_python(interrupted, false);
        defer_exception(true);
    }
    leave_python(entered, false);
    return new_size;
}

static int set_local(int64_t properties, int64_t type, int64_t Py_UNUSED(space)) {
    if (!Py_IsInitialized()) return -1;
    const Entered entered = enter_python();
    PyObject *result = PyObject_CallFunction(describe, "LL", (long long)properties, (long long)type);
    const int status = result ? 0 : -1;
    Py_XDECREF(result);
    leave_python(entered, true);
    return status;
}

static PyObject *hdf5_callbacks(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given[2];
    Mask addresses[2];
    if (!PyArg_ParseTuple(arguments, "OOKK", &given[0], &given[1], &addresses[0], &addresses[1])) return NULL;
    convert = Py_NewRef(given[0]); /* kept for good, as HDF5 may be calling an earlier one */
    describe = Py_NewRef(given[1]);
    allocate = (void *(*)(size_t, bool))(uintptr_t)addresses[0];
    release = (int (*)(void *))(uintptr_t)addresses[1];
    return Py_BuildValue("KKK", (Mask)(uintptr_t)filter, (Mask)(uintptr_t)set_local, (Mask)(uintptr_t)deferring_filter);
}

PyMethodDef hdf5_helpers[] = {
    {"hdf5_callbacks", hdf5_callbacks, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
