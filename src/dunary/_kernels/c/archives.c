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
    int by_ones;
    if (!PyArg_ParseTuple(args, "w*y*p", &costs, &probe, &by_ones)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    const Py_ssize_t lags = costs.len / 8;
    RUN(outcome, holds_counts(&costs) && lags <= probe.len && (probe.len - lags) % 64 == 0,
        probe.len, (k->lag_costs(costs.buf, lags, probe.buf, probe.len, by_ones), true))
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

static bool all_are_below(const Py_buffer *places, uint64_t limit) {
    bool is_any_past = false;
    for (Py_ssize_t i = 0; i < places->len / 8; i++) is_any_past |= ((const uint64_t *)places->buf)[i] >= limit;
    return !is_any_past;
}

/* Whether each of three records from each start, and a field that overhangs the last, is inside. */
static bool starts_are_inside(const Py_buffer *starts, Py_ssize_t record, Py_ssize_t size) {
    const Py_ssize_t last = size - ((3 * record) + 7);
    return last >= 0 && all_are_below(starts, last + 1);
}

static PyObject *weigh_fields(PyObject *self, PyObject *args) {
    Py_buffer totals, data, starts, weights;
    if (!PyArg_ParseTuple(args, "w*y*y*y*", &totals, &data, &starts, &weights)) return NULL;
    const Kernels *k = KERNELS_OF(self);
    const Py_ssize_t record = totals.len / (8 * FIELD_TYPES * FIELD_TOTALS), count = starts.len / 8;
    RUN(outcome,
        holds_counts(&totals) && holds_counts(&starts) && holds_counts(&weights) && 0 < count &&
            count <= MOST_PROBED && count < weights.len / 8 && starts_are_inside(&starts, record, data.len),
        FIELD_TYPES * record * count,
        (k->weigh_fields(totals.buf, data.buf, starts.buf, count, record, weights.buf), true))
    PyBuffer_Release(&weights);
    return finish(outcome, &totals, &data, &starts);
}

/* Gives a loop's own result in place of the None from finish(). */
static PyObject *with_result(PyObject *finished, size_t result) {
    if (!finished) return NULL;
    Py_DECREF(finished);
    return PyLong_FromSize_t(result);
}

static PyObject *count_repeats(PyObject *self, PyObject *args) {
    Py_buffer src;
    Py_ssize_t noted_stop, sought_start, key_size, noted_stride, sought_stride;
    if (!PyArg_ParseTuple(args, "y*nnnnn", &src, &noted_stop, &sought_start, &key_size, &noted_stride,
                          &sought_stride))
        return NULL;
    const Repeats repeats = {noted_stop, sought_start, key_size, noted_stride, sought_stride};
    size_t hits = 0;
    RUN(outcome,
        src.len < INT32_MAX && 0 <= noted_stop && noted_stop <= src.len && 0 <= sought_start &&
            key_size > 0 && key_size % 8 == 0 && noted_stride > 0 && sought_stride > 0,
        src.len, KERNELS_OF(self)->count_repeats(&hits, src.buf, src.len, repeats))
    return with_result(finish(outcome, &src, NULL, NULL), hits);
}

static bool holds_values(const Py_buffer *column, unsigned width) {
    return is_power_of_two(width) && width <= 8 && column->len % width == 0;
}

/* Only after holds_values() has passed the width. */
#define COLUMNS(width) (KERNELS_OF(self)->columns[__builtin_ctz(width)])

static PyObject *move_field(PyObject *self, PyObject *args, bool writes) {
    Py_buffer dst, src;
    Py_ssize_t record, offset, channels;
    unsigned size;
    int is_big_endian;
    if (!PyArg_ParseTuple(args, "w*y*nnIpn", &dst, &src, &record, &offset, &size, &is_big_endian, &channels))
        return NULL;
    const Py_buffer *column = writes ? &src : &dst, *records = writes ? &dst : &src;
    const unsigned width = size == 3 ? 4 : size;
    const Field field = {record, offset, channels, size, is_big_endian};
    const Py_ssize_t count = record > 0 ? records->len / record : 0;
    RUN(outcome,
        holds_values(column, width) && 0 <= offset && offset < record && 0 < channels &&
            channels <= (record - offset) / size && column->len / width == count * channels,
        column->len,
        (writes ? COLUMNS(width)->write_field(dst.buf, src.buf, count, field)
                : COLUMNS(width)->read_field(dst.buf, src.buf, count, field),
         true))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *read_field(PyObject *self, PyObject *args) { return move_field(self, args, false); }
static PyObject *write_field(PyObject *self, PyObject *args) { return move_field(self, args, true); }

static PyObject *differences(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    unsigned width, steps;
    if (!PyArg_ParseTuple(args, "w*y*II", &dst, &src, &width, &steps)) return NULL;
    RUN(outcome, holds_values(&src, width) && dst.len == src.len && steps <= MOST_STEPS, src.len,
        (COLUMNS(width)->differences(dst.buf, src.buf, src.len, steps), true))
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *running_sums(PyObject *self, PyObject *args) {
    Py_buffer column;
    unsigned width;
    if (!PyArg_ParseTuple(args, "w*I", &column, &width)) return NULL;
    RUN(outcome, holds_values(&column, width), column.len,
        (COLUMNS(width)->running_sums(column.buf, column.len), true))
    return finish(outcome, &column, NULL, NULL);
}

typedef struct {
    Term terms[MOST_TERMS];
    Py_buffer columns[MOST_TERMS]; /* each holds nothing if its term is on the column predicted */
    Py_ssize_t count;
    bool fit;
} Terms;

static void release_terms(Terms *t) {
    while (t->count) PyBuffer_Release(&t->columns[--t->count]);
}

/* Reads a list of (column or None, lag, weight), for a column of `size` bytes. */
static bool take_terms(Terms *t, PyObject *list, Py_ssize_t size) {
    t->fit = PyList_Size(list) <= MOST_TERMS;
    for (t->count = 0; t->fit && t->count < PyList_Size(list); t->count++) {
        Py_buffer *column = &t->columns[t->count];
        PyObject *source;
        Py_ssize_t lag;
        int weight;
        *column = (Py_buffer){0};
        if (!PyArg_Parse(PyList_GetItem(list, t->count), "(Oni)", &source, &lag, &weight) ||
            (source != Py_None && PyObject_GetBuffer(source, column, PyBUF_SIMPLE) < 0)) {
            release_terms(t);
            return false;
        }
        t->terms[t->count] = (Term){column->buf, lag, weight};
        t->fit = source == Py_None ? lag > 0 : lag >= 0 && column->len == size;
    }
    return true;
}

static PyObject *subtract_prediction(PyObject *self, PyObject *args) {
    Py_buffer dst, src;
    unsigned width;
    PyObject *list;
    Terms t;
    if (!PyArg_ParseTuple(args, "w*y*IO!", &dst, &src, &width, &PyList_Type, &list)) return NULL;
    if (!take_terms(&t, list, src.len)) return finish(RAISED, &dst, &src, NULL);
    RUN(outcome, t.fit && holds_values(&src, width) && dst.len == src.len, src.len,
        (COLUMNS(width)->subtract_prediction(dst.buf, src.buf, src.len / width, t.terms, t.count), true))
    release_terms(&t);
    return finish(outcome, &dst, &src, NULL);
}

static PyObject *add_prediction(PyObject *self, PyObject *args) {
    Py_buffer column;
    unsigned width;
    PyObject *list;
    Terms t;
    if (!PyArg_ParseTuple(args, "w*IO!", &column, &width, &PyList_Type, &list)) return NULL;
    if (!take_terms(&t, list, column.len)) return finish(RAISED, &column, NULL, NULL);
    RUN(outcome, t.fit && holds_values(&column, width), column.len,
        (COLUMNS(width)->add_prediction(column.buf, column.len / width, t.terms, t.count), true))
    release_terms(&t);
    return finish(outcome, &column, NULL, NULL);
}

static PyObject *divide(PyObject *self, PyObject *args) {
    Py_buffer quotients, remainders, src;
    unsigned width;
    Mask base, factor;
    if (!PyArg_ParseTuple(args, "w*w*y*IKK", &quotients, &remainders, &src, &width, &base, &factor))
        return NULL;
    RUN(outcome,
        holds_values(&src, width) && quotients.len == src.len && remainders.len == src.len &&
            0 < factor && factor <= (UINT64_MAX >> (64 - (8 * width))),
        src.len,
        (COLUMNS(width)->divide(quotients.buf, remainders.buf, src.buf, src.len / width, base, factor), true))
    return finish(outcome, &quotients, &remainders, &src);
}

static PyObject *multiply_add(PyObject *self, PyObject *args) {
    Py_buffer column, remainders;
    unsigned width;
    Mask base, factor;
    if (!PyArg_ParseTuple(args, "w*y*IKK", &column, &remainders, &width, &base, &factor)) return NULL;
    RUN(outcome, holds_values(&column, width) && remainders.len == column.len, column.len,
        (COLUMNS(width)->multiply_add(column.buf, remainders.buf, column.len / width, base, factor), true))
    return finish(outcome, &column, &remainders, NULL);
}

static PyObject *to_decimals(PyObject *self, PyObject *args) {
    Py_buffer integers, corrections, src;
    unsigned width;
    double divisor;
    if (!PyArg_ParseTuple(args, "w*w*y*Id", &integers, &corrections, &src, &width, &divisor)) return NULL;
    RUN(outcome,
        holds_values(&src, width) && width >= 4 && integers.len == src.len && corrections.len == src.len,
        src.len,
        (COLUMNS(width)->to_decimals(integers.buf, corrections.buf, src.buf, src.len / width, divisor), true))
    return finish(outcome, &integers, &corrections, &src);
}

static PyObject *from_decimals(PyObject *self, PyObject *args) {
    Py_buffer column, corrections;
    unsigned width;
    double divisor;
    if (!PyArg_ParseTuple(args, "w*y*Id", &column, &corrections, &width, &divisor)) return NULL;
    RUN(outcome, holds_values(&column, width) && width >= 4 && corrections.len == column.len, column.len,
        (COLUMNS(width)->from_decimals(column.buf, corrections.buf, column.len / width, divisor), true))
    return finish(outcome, &column, &corrections, NULL);
}

static PyObject *index_values(PyObject *self, PyObject *args) {
    Py_buffer indices, table, counts, src;
    unsigned width;
    if (!PyArg_ParseTuple(args, "w*w*w*y*I", &indices, &table, &counts, &src, &width)) return NULL;
    const Py_ssize_t most = counts.len / 8;
    size_t found = 0;
    RUN(outcome,
        holds_values(&src, width) && holds_counts(&counts) && 0 < most && most <= MOST_ENTRIES &&
            table.len == most * width && indices.len == 2 * (src.len / width),
        src.len,
        COLUMNS(width)->index_values(&found, indices.buf, table.buf, counts.buf, most, src.buf, src.len / width))
    PyBuffer_Release(&src);
    return with_result(finish(outcome, &indices, &table, &counts), found);
}

static PyObject *look_up(PyObject *self, PyObject *args) {
    Py_buffer dst, table, indices;
    unsigned width, index_width;
    if (!PyArg_ParseTuple(args, "w*y*y*II", &dst, &table, &indices, &width, &index_width)) return NULL;
    bool all_found = false;
    RUN(outcome,
        holds_values(&dst, width) && (index_width == 1 || index_width == 2) &&
            indices.len == index_width * (dst.len / width),
        dst.len,
        (all_found = COLUMNS(width)->look_up(dst.buf, table.buf, table.len / width, indices.buf,
                                             dst.len / width, index_width),
         true))
    return with_result(finish(outcome, &dst, &table, &indices), all_found);
}

/* Whether there is a byte of `per_group` for each group of a column, and a token for each place. */
static bool holds_groups(const Py_buffer *column, unsigned width, Bins bins, const Py_buffer *tokens,
                         const Py_buffer *per_group) {
    return holds_values(column, width) && bins.shift < 8 * width && bins.precision <= MOST_PRECISION &&
           per_group->len == ((column->len / width) + GROUP_VALUES - 1) / GROUP_VALUES &&
           tokens->len == GROUP_VALUES * per_group->len;
}

static PyObject *to_bins(PyObject *self, PyObject *args) {
    Py_buffer tokens, scales, extras, src;
    unsigned width;
    Mask centre;
    Bins bins;
    if (!PyArg_ParseTuple(args, "w*w*w*y*IKII", &tokens, &scales, &extras, &src, &width, &centre,
                          &bins.shift, &bins.precision))
        return NULL;
    bins.centre = centre;
    size_t used = 0;
    RUN(outcome, holds_groups(&src, width, bins, &tokens, &scales) && extras.len >= src.len + 8, src.len,
        (used = COLUMNS(width)->to_bins(tokens.buf, scales.buf, extras.buf, src.buf, src.len / width, bins),
         true))
    PyBuffer_Release(&src);
    return with_result(finish(outcome, &tokens, &scales, &extras), used);
}

static PyObject *from_bins(PyObject *self, PyObject *args) {
    Py_buffer dst, tokens, classes, extras;
    unsigned width;
    Mask centre;
    Bins bins;
    if (!PyArg_ParseTuple(args, "w*y*y*y*IKII", &dst, &tokens, &classes, &extras, &width, &centre,
                          &bins.shift, &bins.precision))
        return NULL;
    bins.centre = centre;
    size_t used = 0;
    RUN(outcome, holds_groups(&dst, width, bins, &tokens, &classes), dst.len,
        (used = COLUMNS(width)->from_bins(dst.buf, dst.len / width, tokens.buf, classes.buf, extras.buf,
                                          extras.len, bins),
         true))
    PyBuffer_Release(&extras);
    return with_result(finish(outcome, &dst, &tokens, &classes), used);
}

static PyObject *count_classes(PyObject *self, PyObject *args) {
    Py_buffer classes;
    if (!PyArg_ParseTuple(args, "y*", &classes)) return NULL;
    size_t counts[256], length = 256;
    KERNELS_OF(self)->count_classes(counts, classes.buf, classes.len);
    PyBuffer_Release(&classes);
    while (length && !counts[length - 1]) length--;
    PyObject *list = PyList_New(length);
    for (size_t class = 0; list && class < length; class++) {
        PyObject *count = PyLong_FromSize_t(counts[class]);
        if (!count || PyList_SetItem(list, class, count) < 0) Py_CLEAR(list);
    }
    return list;
}

static PyObject *sort_groups(PyObject *self, PyObject *args) {
    Py_buffer dst, tokens, classes;
    if (!PyArg_ParseTuple(args, "w*y*y*", &dst, &tokens, &classes)) return NULL;
    RUN(outcome, dst.len == tokens.len && tokens.len == GROUP_VALUES * classes.len, tokens.len,
        (KERNELS_OF(self)->sort_groups(dst.buf, tokens.buf, classes.buf, classes.len), true))
    return finish(outcome, &dst, &tokens, &classes);
}

static PyObject *with_weighing(PyObject *finished, Weighing w) {
    if (!finished) return NULL;
    Py_DECREF(finished);
    return Py_BuildValue("KKKIK", (Mask)w.weight, (Mask)w.extra_bits, (Mask)w.bins.centre, w.steps,
                         (Mask)w.divisor);
}

static PyObject *weigh_bins(PyObject *self, PyObject *args) {
    Py_buffer sample, weights;
    unsigned width, precision;
    if (!PyArg_ParseTuple(args, "y*IIy*", &sample, &width, &precision, &weights)) return NULL;
    Weighing w = {0};
    RUN(outcome,
        holds_values(&sample, width) && holds_counts(&weights) && sample.len &&
            sample.len / width < weights.len / 8 && precision <= MOST_PRECISION,
        sample.len,
        (w = COLUMNS(width)->weigh_bins(sample.buf, sample.len / width, precision, weights.buf),
         true))
    return with_weighing(finish(outcome, &sample, &weights, NULL), w);
}

static PyObject *weigh_steps(PyObject *self, PyObject *args) {
    Py_buffer column, places, weights;
    unsigned width;
    Py_ssize_t stride;
    StepSearch search;
    if (!PyArg_ParseTuple(args, "y*Iy*nIIIy*", &column, &width, &places, &stride, &search.precision,
                          &search.bit, &search.margin_percent, &weights))
        return NULL;
    search.stride = stride;
    const Py_ssize_t count = places.len / 8;
    Weighing w = {0};
    RUN(outcome,
        holds_values(&column, width) && holds_counts(&places) && holds_counts(&weights) && 0 < count &&
            count <= MOST_SAMPLED && count < weights.len / 8 && search.precision <= MOST_PRECISION &&
            all_are_below(&places, column.len / width),
        places.len, (w = COLUMNS(width)->weigh_steps(column.buf, places.buf, count, search, weights.buf), true))
    return with_weighing(finish(outcome, &column, &places, &weights), w);
}

PyMethodDef archive_primitives[] = {
    {"split_lanes", split_lanes, METH_VARARGS, NULL},
    {"join_lanes", join_lanes, METH_VARARGS, NULL},
    {"lag_costs", lag_costs, METH_VARARGS, NULL},
    {"weigh_lanes", weigh_lanes, METH_VARARGS, NULL},
    {"count_repeats", count_repeats, METH_VARARGS, NULL},
    {"weigh_fields", weigh_fields, METH_VARARGS, NULL},
    {"read_field", read_field, METH_VARARGS, NULL},
    {"write_field", write_field, METH_VARARGS, NULL},
    {"differences", differences, METH_VARARGS, NULL},
    {"running_sums", running_sums, METH_VARARGS, NULL},
    {"subtract_prediction", subtract_prediction, METH_VARARGS, NULL},
    {"add_prediction", add_prediction, METH_VARARGS, NULL},
    {"divide", divide, METH_VARARGS, NULL},
    {"multiply_add", multiply_add, METH_VARARGS, NULL},
    {"to_decimals", to_decimals, METH_VARARGS, NULL},
    {"from_decimals", from_decimals, METH_VARARGS, NULL},
    {"index_values", index_values, METH_VARARGS, NULL},
    {"look_up", look_up, METH_VARARGS, NULL},
    {"to_bins", to_bins, METH_VARARGS, NULL},
    {"from_bins", from_bins, METH_VARARGS, NULL},
    {"count_classes", count_classes, METH_VARARGS, NULL},
    {"sort_groups", sort_groups, METH_VARARGS, NULL},
    {"weigh_bins", weigh_bins, METH_VARARGS, NULL},
    {"weigh_steps", weigh_steps, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
