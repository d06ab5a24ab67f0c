/* The HDF5 filter, as a plugin. docs/hdf5.md gives its number and its stored values. */
#include <H5PLextern.h>
#include <string.h>

#include "duz.h"
#include "hdf5/values.h"

#define FILTER 389
#define VALUES_VERSION 1
#define DEFAULT_LEVEL 3
#define MOST_LEVEL 22
#define EARLIER_GROWTH (64 << 10) /* bytes beyond twice a chunk, which an earlier filter may give */

static size_t refuse(const char *cause) {
    H5Epush2(H5E_DEFAULT, "libh5duz", "duz", 0, H5E_ERR_CLS, H5E_PLINE, H5E_CALLBACK, "duz: %s", cause);
    return 0;
}

static int fits(uint64_t size, size_t count, const unsigned values[]) {
    if (count <= PLACE || !values[CHUNK_SIZE]) return 0 < size && size <= MOST_CHUNK;
    if (values[PLACE] == 0) return size == values[CHUNK_SIZE];
    return 0 < size && size <= (2 * (uint64_t)values[CHUNK_SIZE]) + EARLIER_GROWTH;
}

static size_t restore(size_t count, const unsigned values[], size_t size, size_t *capacity, void **buffer) {
    const int64_t wanted = duz_decompressed_size(*buffer, size);
    if (wanted < 0) return refuse(duz_error(wanted));
    if (!fits(wanted, count, values)) return refuse("the archive is not of its chunk's size");

    /* HDF5 takes a whole chunk from what the filters give, however short that is. */
    const size_t room = count > PLACE && values[CHUNK_SIZE] > wanted ? values[CHUNK_SIZE] : (size_t)wanted;
    char *data = H5allocate_memory(room, 0);
    const int64_t result = data ? duz_decompress(data, wanted, *buffer, size) : DUZ_NO_MEMORY;
    if (result < 0) {
        H5free_memory(data);
        return refuse(duz_error(result));
    }
    memset(data + wanted, 0, room - wanted);
    H5free_memory(*buffer);
    *buffer = data;
    *capacity = room;
    return wanted;
}

static size_t compress(size_t count, const unsigned values[], size_t size, size_t *capacity, void **buffer) {
    if (!fits(size, count, values)) return refuse("the chunk is not of its stated size");
    Layout layout = {"|u1", 0};
    if (count >= FIRST_RUN) find_layout(&layout, count, values);
    const int level = count > LEVEL ? (int)values[LEVEL] : DEFAULT_LEVEL;
    const size_t room = duz_compress_bound(size);
    void *archive = H5allocate_memory(room, 0);
    int64_t result = archive ? duz_compress(archive, room, *buffer, size, layout.type, layout.row, level) : DUZ_NO_MEMORY;
    if (result == DUZ_BAD_TYPE) result = duz_compress(archive, room, *buffer, size, NULL, 0, level);
    if (result < 0) {
        H5free_memory(archive);
        return refuse(duz_error(result));
    }
    H5free_memory(*buffer);
    *buffer = archive;
    *capacity = room;
    return result;
}

static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **buffer) {
    if (count && values[VERSION] != VALUES_VERSION) return refuse(duz_error(DUZ_NEWER));
    return (flags & H5Z_FLAG_REVERSE ? restore : compress)(count, values, size, capacity, buffer);
}

/* Returns the filter's place among a dataset's, or -1. */
static int find_filter(hid_t properties, unsigned *flags, Values *values) {
    int count = 0;
    H5E_BEGIN_TRY { count = H5Pget_nfilters(properties); } H5E_END_TRY
    for (int place = 0; place < count; place++) {
        values->count = MOST_VALUES;
        if (H5Pget_filter2(properties, place, flags, &values->count, values->at, 0, NULL, NULL) == FILTER) return place;
    }
    return -1;
}

static herr_t refuse_dataset(const char *cause) {
    refuse(cause);
    return -1;
}

/* HDF5 calls this for each new dataset, and so for a copy with other chunks. */
static herr_t set_local(hid_t properties, hid_t type, hid_t space) {
    (void)space;
    Values values;
    unsigned flags;
    const int place = find_filter(properties, &flags, &values);
    if (place < 0) return 0; /* the caller is another copy of HDF5, whose identifiers ours does not know */
    if (values.count <= VERSION) values.at[VERSION] = VALUES_VERSION;
    if (values.count <= LEVEL) values.at[LEVEL] = DEFAULT_LEVEL;
    if (values.at[VERSION] != VALUES_VERSION || (int)values.at[LEVEL] > MOST_LEVEL) {
        return refuse_dataset("the filter's values are their version, which is 1, and a level up to 22");
    }
    hsize_t lengths[H5S_MAX_RANK];
    const int rank = H5Pget_chunk(properties, H5S_MAX_RANK, lengths);
    if (rank < 0) return -1;
    if (!describe(&values, type, lengths, rank, place)) return refuse_dataset("a chunk must have under 4 GiB");
    return H5Pmodify_filter(properties, FILTER, flags, values.count, values.at);
}

static const H5Z_class2_t FILTER_CLASS = {H5Z_CLASS_T_VERS, FILTER, .encoder_present = 1, .decoder_present = 1, .name = "duz", .set_local = set_local, .filter = filter};

DUZ_PUBLIC H5PL_type_t H5PLget_plugin_type(void) { return H5PL_TYPE_FILTER; }
DUZ_PUBLIC const void *H5PLget_plugin_info(void) { return &FILTER_CLASS; }
