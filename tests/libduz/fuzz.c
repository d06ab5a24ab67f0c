/* libFuzzer's target for libduz. .ci/fuzz-libduz builds and runs it.
 *
 * An input is a byte of options and then some archives. Each call must give the same answer, on two
 * back ends. With DUZ_VERDICTS set it prints that answer, for fuzzing.py to compare with Python's. */
#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

#include "streams/reader.h"

enum { IGNORES_CHECKSUMS = 1, MENDS_LENGTHS = 2, BACKEND_UNIT = 4 };

#define MOST_DATA (256 << 10)
#define BLOCK_START 6 /* in an archive that is no member */
#define HEADER_SIZE 17

/* Takes the archive for one block and an end, so that a mutation may change its body's length. */
static void mend_lengths(uint8_t *archive, size_t size) {
    if (size < BLOCK_START + (2 * HEADER_SIZE)) return;
    uint8_t *block = archive + BLOCK_START, *end = archive + size - HEADER_SIZE;
    put_number(block + 5, 4, false, end - block - HEADER_SIZE);
    memset(end, 0, 5);
    memcpy(end + 5, block, 4);
}

typedef struct {
    In archive, expected; /* what is left of each */
    bool compares;
} Ends;

/* Gives pieces of uneven sizes, as a pipe does. */
static int64_t read_some(void *user, void *buffer, size_t capacity) {
    In *left = &((Ends *)user)->archive;
    const size_t count = least(least(capacity, left->size), 1 + ((left->size * 37) % 1000));
    memcpy(buffer, left->at, count);
    *left = (In){(const uint8_t *)left->at + count, left->size - count};
    return count;
}

static int compare(void *user, const void *data, size_t size) {
    In *left = &((Ends *)user)->expected;
    if (!((Ends *)user)->compares) return 0;
    assert(size <= left->size && !memcmp(data, left->at, size));
    *left = (In){(const uint8_t *)left->at + size, left->size - size};
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
    if (!size--) return 0;
    const unsigned options = input[0];
    uint8_t *archive = memcpy(malloc(size), input + 1, size);
    if (options & MENDS_LENGTHS) mend_lengths(archive, size);
    duz_ignores_checksums = options & IGNORES_CHECKSUMS;
    duz_backend_index = options / BACKEND_UNIT;

    /* No byte to spare, so that the sanitizer sees any overrun. */
    const int64_t stated = duz_decompressed_size(archive, size);
    const size_t capacity = 0 <= stated && stated <= MOST_DATA ? stated : MOST_DATA;
    uint8_t *data = malloc(capacity);
    const int64_t result = duz_decompress(data, capacity, archive, size);
    assert(result < 0 || result == stated);

    /* Under the sanitizers a stream's buffers take long to make, and most inputs fail at once. */
    if (result >= 0 || XXH3_64bits(archive, size) % 16 == 0) {
        duz_backend_index++;
        Ends ends = {{archive, size}, {data, capacity}, result >= 0};
        assert(duz_decompress_stream(read_some, compare, &ends, capacity) == result);
        assert(result < 0 || !ends.expected.size);

        const size_t offset = XXH3_64bits(input, size) % (capacity + 2), count = 1 + (capacity / 3);
        uint8_t *part = malloc(count);
        const int64_t found = stated <= MOST_DATA ? duz_decompress_range(part, count, archive, size, offset) : 0;
        if (result >= 0) assert((size_t)found == (offset < capacity ? least(count, capacity - offset) : 0));
        if (result >= 0 && found) assert(!memcmp(part, data + offset, found));
        free(part);
    }
    if (getenv("DUZ_VERDICTS")) printf("%" PRId64 " %" PRIu64 "\n", result, result < 0 ? 0 : (uint64_t)XXH3_64bits(data, result));
    free(archive), free(data);
    return 0;
}
