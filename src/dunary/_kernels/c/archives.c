/* The binding of the loops that archives use. */
#include "binding.h"

static bool holds_lanes(const Py_buffer *lanes, Py_ssize_t size, Py_ssize_t record) {
    return 0 < record && record <= size && lanes->len == (size + record - 1) / record * record;
}

static PyObject *split_lanes(PyObject *self, PyObject *args) {
    Py_buffer lanes, src;
    Py_ssize_t record;
    if (!PyArg_ParseTuple(args, "w*y*n", &lanes, &src, &record)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, holds_lanes(&lanes, src.len, record), src.len,
        k->split_lanes(lanes.buf, src.buf, src.len, record))
    return finish(outcome, &lanes, &src, NULL);
}

static PyObject *join_lanes(PyObject *self, PyObject *args) {
    Py_buffer dst, lanes;
    Py_ssize_t record;
    if (!PyArg_ParseTuple(args, "w*y*n", &dst, &lanes, &record)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome, holds_lanes(&lanes, dst.len, record), dst.len,
        k->join_lanes(dst.buf, lanes.buf, dst.len, record))
    return finish(outcome, &dst, &lanes, NULL);
}

static PyObject *lag_costs(PyObject *self, PyObject *args) {
    Py_buffer costs, probe;
    if (!PyArg_ParseTuple(args, "w*y*", &costs, &probe)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    const Py_ssize_t lags = costs.len / 8;
    RUN(outcome, holds_counts(&costs) && lags <= probe.len && (probe.len - lags) % 64 == 0,
        probe.len, (k->lag_costs(costs.buf, lags, probe.buf, probe.len), true))
    return finish(outcome, &costs, &probe, NULL);
}

static PyObject *weigh_lanes(PyObject *self, PyObject *args) {
    Py_buffer totals, src, weights;
    if (!PyArg_ParseTuple(args, "w*y*y*", &totals, &src, &weights)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    const Py_ssize_t record = totals.len / 16;
    RUN(outcome,
        holds_counts(&totals) && holds_counts(&weights) && record > 0 &&
            (src.len + record - 1) / record < weights.len / 8,
        src.len, (k->weigh_lanes(totals.buf, src.buf, src.len, record, weights.buf), true))
    return finish(outcome, &totals, &src, &weights);
}

static PyObject *count_repeats(PyObject *self, PyObject *args) {
    Py_buffer hits, src;
    Py_ssize_t noted_stop, sought_start, key_size;
    if (!PyArg_ParseTuple(args, "w*y*nnn", &hits, &src, &noted_stop, &sought_start, &key_size))
        return NULL;
    const Kernels *k = KERNELS_OF(self);
    RUN(outcome,
        holds_counts(&hits) && hits.len == 8 && src.len < INT32_MAX && 0 <= noted_stop &&
            noted_stop <= src.len && 0 <= sought_start && key_size > 0 && key_size % 8 == 0,
        src.len, k->count_repeats(hits.buf, src.buf, src.len, noted_stop, sought_start, key_size))
    return finish(outcome, &hits, &src, NULL);
}

PyMethodDef archive_primitives[] = {
    {"split_lanes", split_lanes, METH_VARARGS, NULL},
    {"join_lanes", join_lanes, METH_VARARGS, NULL},
    {"lag_costs", lag_costs, METH_VARARGS, NULL},
    {"weigh_lanes", weigh_lanes, METH_VARARGS, NULL},
    {"count_repeats", count_repeats, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
