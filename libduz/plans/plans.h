/* The reader of a planned block, which both libduz and the Python extension call.
 * docs/archive-format.md is the specification, and dunary/_archive/stages is the twin.
 * It needs no library: its caller brings zstd, bzip2 and LZMA. */
#ifndef DUZ_PLANS_H
#define DUZ_PLANS_H

#include "backends.h"
#include "duz.h"

#define MOST_BLOCK (8 << 20) /* bytes */
#define MOST_RECORD 4096

/* A kernel's two faults are passed on as they are. */
_Static_assert((int)BAD_SIZES == DUZ_DAMAGED && (int)NO_MEMORY == DUZ_NO_MEMORY, "the codes agree");

/* Returns from the function if a call gives a negative code. */
#define TRY(call)                        \
    do {                                 \
        const Result tried = (call);     \
        if (tried < 0) return tried;     \
    } while (0)

/* Memory that is freed when its variable goes out of scope, so that a stage can return at any fault. */
INLINE void free_buffer(Out *buffer) { free(buffer->at); }

#define BUFFER(name, bytes)                                          \
    __attribute__((cleanup(free_buffer))) Out name = {NULL, (bytes)}; \
    if (!(name.at = malloc(name.size + !name.size))) return NO_MEMORY

enum { STORED, ZSTD, CONSTANT, CHAINED, PLANNED, BRIEF, INDEX };

typedef struct {
    unsigned method;
    In data;
} Payload;

typedef enum { BZIP2, LZMA } SlowCoder;

typedef struct {
    Backend backend;
    Result (*unframe)(void *state, Out dst, In frame); /* one zstd frame, of just dst's size */
    Result (*expand)(void *state, SlowCoder coder, Out dst, In stream); /* likewise */
    void *state;
} Tools;

INLINE In in_of(Out buffer) { return (In){buffer.at, buffer.size}; }
INLINE Out part_of(Out buffer, size_t start, size_t size) { return (Out){(uint8_t *)buffer.at + start, size}; }
INLINE uint64_t least64(uint64_t a, uint64_t b) { return a < b ? a : b; } /* of sizes that need not fit in memory */
INLINE size_t ceil_divide(size_t count, size_t unit) { return (count / unit) + (count % unit > 0); }
INLINE int64_t unzigzag(uint64_t number) { return (number >> 1) ^ -(number & 1); }

/* Adds a byte of LEB128, the one at `place` from 0, to a number. Returns whether another follows. */
INLINE Result add_to_number(uint64_t *number, uint8_t byte, unsigned place) {
    REQUIRE(place < 9 || byte <= 1); /* the tenth has the 64th bit */
    *number |= (uint64_t)(byte & 0x7f) << (7 * place);
    return byte >> 7;
}

/* Fills dst with what a payload of one of the first three methods stands for. */
Result duz_unpack(Out dst, Payload payload, const Tools *tools);

/* Checks the plan of a block of `size` bytes. Returns about how many bytes its columns take at once. */
Result duz_plan_memory(size_t size, In body, unsigned version);

/* Fills dst with what the body gives. It does not test the checksum. */
Result duz_restore_plan(Out dst, In body, unsigned version, const Tools *tools);

#endif
