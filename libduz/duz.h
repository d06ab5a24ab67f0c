/* libduz reads dunary's archives: versions 1, 2 and 3, alone or joined. It writes those of arrays.
 *
 * Every call is safe from any thread, and on bytes that a stranger sent. Each returns a count of
 * bytes, or a negative code. Beside the caller's own buffers, a call takes at most DUZ_MOST_MEMORY
 * bytes, and frees them all before it returns. The rounding mode does not matter. */
#ifndef DUZ_H
#define DUZ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__) && !defined(_WIN32)
#define DUZ_PUBLIC __attribute__((visibility("default")))
#else
#define DUZ_PUBLIC
#endif

#define DUZ_MOST_MEMORY (256 << 20)

/* A later release may add codes, and will not change these. */
enum {
    DUZ_DAMAGED = -1,        /* a number is outside its limits, or a payload does not fit its plan */
    DUZ_NO_MEMORY = -2,
    DUZ_NOT_AN_ARCHIVE = -3, /* the input is empty, or does not start as an archive does */
    DUZ_NEWER = -4,          /* a version, method or stage that this library does not know */
    DUZ_CUT_SHORT = -5,
    DUZ_BAD_CHECKSUM = -6,
    DUZ_JUNK = -7,           /* something other than an archive, or zeros, follows one */
    DUZ_TOO_LARGE = -8,      /* the result would pass `capacity` or `max_size` */
    DUZ_READ_FAILED = -9,    /* the caller's function said so */
    DUZ_WRITE_FAILED = -10,  /* likewise */
    DUZ_SPOOL_FAILED = -11,  /* the temporary file could not be made or used; errno says why */
    DUZ_BAD_TYPE = -12       /* duz_compress does not know its `type` */
};

/* Returns the release, such as "0.3.0". It is dunary's too. */
DUZ_PUBLIC const char *duz_version(void);

/* Returns a capacity that is enough for the archive of any `size` bytes. */
DUZ_PUBLIC size_t duz_compress_bound(size_t size);

/* Writes an archive of `size` bytes to `out`, which must not overlap them. Returns its size.
 *
 * `type` is a record of up to 4,096 bytes in NumPy's spelling, such as "<i2", "|u1,|u1,|u1", "3<f4"
 * or "<i8,>f4". "<i3" is 24 bits, and NULL means plain bytes. `row` is the records in a row of a
 * grid, or 0. Both only guide the writer: any data comes back exactly, and so does a last record
 * that is short. `level` is zstd's. The archive has no index. */
DUZ_PUBLIC int64_t duz_compress(void *out, size_t capacity, const void *data, size_t size, const char *type,
                                size_t row, int level);

/* Returns the size of the data in `size` bytes of archives. It reads only their headers, so
 * duz_decompress may still find damage. A few bytes can stand for megabytes: check the result
 * against a limit of your own before you allocate it. */
DUZ_PUBLIC int64_t duz_decompressed_size(const void *archive, size_t size);

/* Writes the data to `out`, which has room for `capacity` bytes and must not overlap the archive.
 * Returns the data's size, once every checksum has matched. After an error, `out` holds nothing of use. */
DUZ_PUBLIC int64_t duz_decompress(void *out, size_t capacity, const void *archive, size_t size);

/* Restores up to `count` bytes from `offset` in the data, and returns how many. They are fewer only
 * at the data's end. It restores and checks only the blocks that it needs: in version 1 those are all
 * from the archive's start, and with `steps` all of it, as duz_decompress_stream restores that. */
DUZ_PUBLIC int64_t duz_decompress_range(void *out, size_t count, const void *archive, size_t size, uint64_t offset);

/* Puts up to `capacity` bytes in `buffer` and returns their count: 0 at the end, or -1 on failure. */
typedef int64_t duz_read_function(void *user, void *buffer, size_t capacity);

/* Takes all `size` bytes and returns 0, or else returns -1. */
typedef int duz_write_function(void *user, const void *data, size_t size);

/* Reads archives to the end of a stream, and writes their data. Returns its size. `user` is passed
 * to both functions. No more than `max_size` bytes are written; UINT64_MAX sets no limit.
 *
 * Each block is written as soon as its checksum has matched, so an error may follow some output.
 * An archive made with `steps` cannot be decoded until it is whole. It goes through a nameless
 * file as large as its data, in TMPDIR or else /tmp. */
DUZ_PUBLIC int64_t duz_decompress_stream(duz_read_function *reader, duz_write_function *writer, void *user,
                                         uint64_t max_size);

/* Returns a sentence for any code, with no full stop. It is never NULL, and must not be freed. */
DUZ_PUBLIC const char *duz_error(int64_t code);

#ifdef __cplusplus
}
#endif

#endif
