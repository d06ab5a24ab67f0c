/* The binding of every kernel: takes its arguments, releases the GIL and calls it. */
#include "binding.h"

#define MOST_ARGUMENTS 12

typedef union {
    Out out;
    In in;
    Ins ins;
    Number number, work;
    bool flag;
} Argument;

typedef enum { KIND_out = 1, KIND_in, KIND_ins, KIND_number, KIND_work, KIND_flag } Kind;

/* One call's arguments, and the buffers that it holds. A kernel has one Ins at most. */
typedef struct {
    Argument arguments[MOST_ARGUMENTS];
    In listed[MOST_INS];
    Py_buffer buffers[MOST_ARGUMENTS + MOST_INS];
    size_t buffer_count;
    uint64_t work;
} Call;

static bool take_buffer(Call *call, PyObject *object, int flags, void **at, size_t *size) {
    Py_buffer *buffer = &call->buffers[call->buffer_count];
    if (PyObject_GetBuffer(object, buffer, flags) < 0) return false;
    call->buffer_count++;
    call->work += buffer->len;
    *at = buffer->buf;
    *size = buffer->len;
    return true;
}

static bool take_in(Call *call, PyObject *object, In *in) {
    void *at = NULL;
    const bool is_taken = take_buffer(call, object, PyBUF_SIMPLE, &at, &in->size);
    in->at = at;
    return is_taken;
}

static bool take_ins(Call *call, PyObject *tuple, Ins *ins) {
    const Py_ssize_t count = PyTuple_Size(tuple);
    if (count < 0) return false;
    if (count > MOST_INS) return PyErr_Format(PyExc_ValueError, "bad sizes for a kernel") != NULL;
    *ins = (Ins){call->listed, count};
    for (Py_ssize_t i = 0; i < count; i++)
        if (!take_in(call, PyTuple_GetItem(tuple, i), &call->listed[i])) return false;
    return true;
}

/* A negative number wraps, and so becomes too large for any size. */
static bool take(Call *call, Kind kind, PyObject *object, Argument *argument) {
    if (kind == KIND_out) return take_buffer(call, object, PyBUF_WRITABLE, &argument->out.at, &argument->out.size);
    if (kind == KIND_in) return take_in(call, object, &argument->in);
    if (kind == KIND_ins) return take_ins(call, object, &argument->ins);
    if (kind == KIND_flag) {
        const int truth = PyObject_IsTrue(object);
        argument->flag = truth;
        return truth >= 0;
    }
    argument->number = PyLong_AsUnsignedLongLongMask(object);
    if (kind == KIND_work) call->work += argument->number;
    return argument->number != UINT64_MAX || !PyErr_Occurred();
}

typedef Result Caller(const Backend *backend, const Argument *arguments);

static PyObject *run(PyObject *module, PyObject *const *objects, Py_ssize_t count, const Kind *kinds,
                     Py_ssize_t wanted, Caller *caller) {
    if (count != wanted) return PyErr_Format(PyExc_TypeError, "a kernel takes %zd arguments", wanted);
    const Backend *backend = PyModule_GetState(module);
    Call call;
    call.buffer_count = call.work = 0;
    bool is_taken = true;
    for (Py_ssize_t i = 0; is_taken && i < count; i++)
        is_taken = take(&call, kinds[i], objects[i], &call.arguments[i]);
    Result result = 0;
    if (is_taken) {
        PyThreadState *saved = call.work >= WORTH_THE_GIL ? PyEval_SaveThread() : NULL;
        result = caller(backend, call.arguments);
        if (saved) PyEval_RestoreThread(saved);
    }
    while (call.buffer_count) PyBuffer_Release(&call.buffers[--call.buffer_count]);
    if (!is_taken) return NULL;
    if (result == NO_MEMORY) return PyErr_NoMemory();
    if (result == BAD_SIZES) return PyErr_Format(PyExc_ValueError, "bad sizes for a kernel");
    return PyLong_FromLongLong(result);
}

/* For each row, a function that passes the arguments on, each as its own type ... */
#undef KIND
#define KIND(type, member, place) arguments[place].member
#define AS_CALLER(subject, name, ...)                                              \
    static Result call_##name(const Backend *backend, const Argument *arguments) { \
        return backend->subject->name(__VA_ARGS__);                                \
    }
#define AS_DUE_CALLER(...) AS_CALLER(due, __VA_ARGS__)
#define AS_ARCHIVE_CALLER(...) AS_CALLER(archive, __VA_ARGS__)
DUE_TABLE(AS_DUE_CALLER)
ARCHIVE_TABLE(AS_ARCHIVE_CALLER)

/* ... and one for Python to call, which knows their kinds. */
#undef KIND
#define KIND(type, member, place) [place] = KIND_##member
#define AS_FUNCTION(name, ...)                                                                    \
    static PyObject *bind_##name(PyObject *module, PyObject *const *objects, Py_ssize_t count) {  \
        static const Kind kinds[] = {__VA_ARGS__};                                                \
        _Static_assert(sizeof kinds <= MOST_ARGUMENTS * sizeof(Kind), "too many arguments");      \
        return run(module, objects, count, kinds, sizeof kinds / sizeof(Kind), call_##name);      \
    }
DUE_TABLE(AS_FUNCTION)
ARCHIVE_TABLE(AS_FUNCTION)

#define AS_METHOD(name, ...) {#name, (PyCFunction)(void (*)(void))bind_##name, METH_FASTCALL, NULL},
static PyMethodDef kernels[] = {DUE_TABLE(AS_METHOD) ARCHIVE_TABLE(AS_METHOD){NULL, NULL, 0, NULL}};

/* Each back end is a module object of its own, whose state points to its kernels. */
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "dunary._kernels.backend",
                                 .m_size = sizeof(Backend), .m_methods = kernels};

static bool add_backend(PyObject *backends, Backend backend) {
    PyObject *module = PyModule_Create(&definition);
    if (!module) return false;
    *(Backend *)PyModule_GetState(module) = backend;
    int status = PyModule_AddFunctions(module, memory_helpers);
    if (status == 0) status = PyModule_AddFunctions(module, plan_reader);
    if (status == 0) status = PyModule_AddFunctions(module, hdf5_helpers);
    if (status == 0) status = PyDict_SetItemString(backends, backend.name, module);
    Py_DECREF(module);
    return status == 0;
}

bool add_backends(PyObject *backends) {
    Backend found[MOST_BACKENDS];
    const size_t count = find_backends(found);
    for (size_t i = 0; i < count; i++)
        if (!add_backend(backends, found[i])) return false;
    return true;
}
