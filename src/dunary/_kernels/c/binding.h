/* What the files that talk to Python share. */
#define PY_SSIZE_T_CLEAN
#include <pyconfig.h>
#ifndef Py_GIL_DISABLED /* a free-threaded Python has no stable ABI */
#define Py_LIMITED_API 0x030B0000
#endif
#include <Python.h>

#include "backends.h"

#define WORTH_THE_GIL 32768 /* bytes of buffers; on fewer, releasing it takes too long */

typedef unsigned long long Mask; /* what the format "K" fills */

/* Not Py_RETURN_NONE: the headers of 3.12 and 3.13 make it skip a count that 3.11 needs. */
static inline PyObject *none(void) { return Py_BuildValue(""); }

extern PyMethodDef short_path[], memory_helpers[], plan_reader[], hdf5_helpers[];
bool prepare_short_path(void);

/* Adds those that run here to a dict, by name and best first. */
bool add_backends(PyObject *backends);
