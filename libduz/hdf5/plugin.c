/* The HDF5 filter, as a plugin that reads. docs/hdf5.md gives its number and its stored values. */
#include <H5PLextern.h>
#include <string.h>

#include "duz.h"

#define FILTER 389
#define VALUES_VERSION 1
#define MOST_CHUNK UINT32_MAX   /* bytes, as in HDF5 itself */
#define EARLIER_GROWTH (64 << 10) /* bytes beyond twice a chunk, which an earlier filter may give */

enum { VERSION, LEVEL, CHUNK_SIZE, PLACE }; /* the stored values that come first */

static size_t refuse(const char *cause) {
    H5Epush2(H5E_DEFAULT, "libh5duz", "duz", 0, H5E_ERR_CLS, H5E_PLINE, H5E_CALLBACK, "duz: %s", cause);
    return 0;
}

static int fits(uint64_t size, size_t count, const unsigned values[]) {
    if (count <= PLACE || !values[CHUNK_SIZE]) return 0 < size && size <= MOST_CHUNK;
    if (values[PLACE] == 0) return size == values[CHUNK_SIZE];
    return 0 < size && size <= (2 * (uint64_t)values[CHUNK_SIZE]) + EARLIER_GROWTH;
}

static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **buffer) {
    if (!(flags & H5Z_FLAG_REVERSE)) return refuse("this plugin only reads; write with dunary.hdf5() in Python");
    if (count && values[VERSION] != VALUES_VERSION) return refuse(duz_error(DUZ_NEWER));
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

static const H5Z_class2_t FILTER_CLASS = {H5Z_CLASS_T_VERS, FILTER, .encoder_present = 0, .decoder_present = 1, .name = "duz", .filter = filter};

DUZ_PUBLIC H5PL_type_t H5PLget_plugin_type(void) { return H5PL_TYPE_FILTER; }
DUZ_PUBLIC const void *H5PLget_plugin_info(void) { return &FILTER_CLASS; }
