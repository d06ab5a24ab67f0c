/* The values that a dataset stores for the filter. docs/hdf5.md describes them, and
 * dunary/_codecs/hdf5/chunks.py is the twin. */
#ifndef DUZ_HDF5_VALUES_H
#define DUZ_HDF5_VALUES_H

#include <assert.h>
#include <hdf5.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define MOST_VALUES 16
#define MOST_CHUNK UINT32_MAX /* bytes, as in HDF5 itself */
#define MOST_ITEM 4096        /* bytes */
#define AXES 3
#define BIG_ENDIAN_FLAG 128 /* is added to a field's size */
#define RUN_UNIT 256        /* a count of equal fields is a multiple of this */
#define MOST_CHANNELS 15    /* a longer last axis is a row */

enum { VERSION, LEVEL, CHUNK_SIZE, PLACE, ITEM_SIZE, FIRST_AXIS, FIRST_RUN = FIRST_AXIS + AXES };

typedef struct {
    unsigned at[MOST_VALUES];
    size_t count;
} Values;

/* Says whether an item holds something that is stored elsewhere, as a string of any length is. */
static bool has_pointers(hid_t type) {
    const H5T_class_t class = H5Tget_class(type);
    if (class != H5T_ARRAY && class != H5T_COMPOUND) {
        return class == H5T_VLEN || class == H5T_REFERENCE || H5Tis_variable_str(type) > 0;
    }
    const int count = class == H5T_ARRAY ? 1 : H5Tget_nmembers(type);
    bool is_found = false;
    for (int i = 0; i < count && !is_found; i++) {
        const hid_t part = class == H5T_ARRAY ? H5Tget_super(type) : H5Tget_member_type(type, i);
        is_found = has_pointers(part);
        H5Tclose(part);
    }
    return is_found;
}

static bool add_number(Values *values, hid_t type) {
    const size_t size = H5Tget_size(type);
    if (size > 4 && size != 8)
        return false;
    const bool is_big_endian = size > 1 && H5Tget_order(type) == H5T_ORDER_BE;
    const unsigned kind = size + (BIG_ENDIAN_FLAG * is_big_endian);
    if (values->count == FIRST_RUN || values->at[values->count - 1] % RUN_UNIT != kind) {
        if (values->count == MOST_VALUES)
            return false;
        values->at[values->count++] = kind;
    }
    values->at[values->count - 1] += RUN_UNIT;
    return true;
}

/* Returns false if an item holds anything but numbers, or has too many runs of them. */
static bool add_runs(Values *values, hid_t type) {
    assert(values->count >= FIRST_RUN);
    const H5T_class_t class = H5Tget_class(type);
    if (class == H5T_INTEGER || class == H5T_FLOAT || class == H5T_ENUM || class == H5T_BITFIELD) {
        return add_number(values, type);
    }
    if (class != H5T_ARRAY && class != H5T_COMPOUND)
        return false;
    const bool is_array = class == H5T_ARRAY;
    size_t offset = 0;
    for (int i = 0; offset < H5Tget_size(type); i++) {
        const bool is_next =
            is_array || (i < H5Tget_nmembers(type) && H5Tget_member_offset(type, i) == offset);
        if (!is_next)
            return false; /* there is padding */
        const hid_t part = is_array ? H5Tget_super(type) : H5Tget_member_type(type, i);
        const bool is_added = add_runs(values, part);
        offset += H5Tget_size(part);
        H5Tclose(part);
        if (!is_added)
            return false;
    }
    return true;
}

/* Adds all that follows the level. Returns false if the chunk is too large. */
static bool describe(Values *values, hid_t type, const hsize_t *lengths, int rank, unsigned place) {
    values->count = CHUNK_SIZE;
    if (has_pointers(type))
        return true;
    const size_t item_size = H5Tget_size(type);
    uint64_t chunk_size = item_size;
    hsize_t long_axes[H5S_MAX_RANK];
    int long_count = 0;
    for (int i = 0; i < rank; i++) {
        if (__builtin_mul_overflow(chunk_size, lengths[i], &chunk_size))
            return false;
        if (lengths[i] > 1)
            long_axes[long_count++] = lengths[i];
    }
    if (chunk_size > MOST_CHUNK)
        return false;
    values->at[values->count++] = chunk_size;
    values->at[values->count++] = place;

    /* An earlier filter moves the bytes, and a flat array of bytes may hold anything. */
    if (place || item_size > MOST_ITEM || (item_size == 1 && long_count < 2))
        return true;
    values->at[values->count++] = item_size;
    for (int i = long_count - 1; values->count < FIRST_RUN; i--) {
        values->at[values->count++] = i > 0 ? long_axes[i] : 0;
    }
    if (!add_runs(values, type))
        values->count = FIRST_RUN;
    return true;
}

/* What duz_compress is told. */
typedef struct {
    char type[MOST_CHANNELS * (MOST_VALUES - FIRST_RUN) * sizeof "16777215<u127,"];
    size_t row;
} Layout;

/* Anyone may have written the values, so duz_compress may refuse the type. */
static void find_layout(Layout *layout, size_t count, const unsigned values[]) {
    assert(count >= FIRST_RUN);
    const unsigned last_axis = values[FIRST_AXIS];
    const bool has_channels =
        1 < last_axis && last_axis <= MOST_CHANNELS && values[ITEM_SIZE] <= MOST_ITEM / last_axis;
    layout->row = values[FIRST_AXIS + has_channels];
    char *next = layout->type;
    const char *end = layout->type + sizeof layout->type;
    for (unsigned channel = 0; channel < (has_channels ? last_axis : 1); channel++) {
        if (count == FIRST_RUN)
            next += snprintf(next, end - next, "|V%u,", values[ITEM_SIZE]);
        for (size_t i = FIRST_RUN; i < count && i < MOST_VALUES; i++) {
            const unsigned kind = values[i] % RUN_UNIT;
            const char order = kind >= BIG_ENDIAN_FLAG ? '>' : '<';
            next += snprintf(next, end - next, "%u%cu%u,", values[i] / RUN_UNIT, order,
                             kind % BIG_ENDIAN_FLAG);
        }
        assert(next < end);
    }
}

#endif
