/* The one reader of archives. The calls of duz.h differ only in their source and their sink. */
#ifndef DUZ_READER_H
#define DUZ_READER_H

#include "plans/members.h"

#define MOST_GROWTH (64 << 10) /* bytes by which a body may pass the size of its block */
#define MOST_CONTEXT (8 << 20)
#define MOST_TAKEN (MOST_BLOCK + MOST_GROWTH)

typedef struct Source {
    /* Returns the count of bytes taken, which is fewer only at the end. They last until the next call. */
    Result (*take)(struct Source *source, size_t count, const uint8_t **bytes);
} Source;

typedef struct Sink {
    /* Gives room for a block, just after the last `kept` bytes that were accepted. */
    Result (*make_room)(struct Sink *sink, size_t size, size_t kept, uint8_t **room);
    /* Takes that block, once it is checked. If it is part of a member, it must be held back. */
    Result (*accept)(struct Sink *sink, In block, bool is_held);
    /* Gives the last `size` bytes, which were held back, to be decoded in place. */
    Result (*held_tape)(struct Sink *sink, uint64_t size, Tape *tape);
    /* Takes those, once they are decoded and checked. */
    Result (*release)(struct Sink *sink, const Tape *tape);
} Sink;

typedef struct {
    Source source;
    In left;
} MemorySource;

MemorySource duz_memory_source(In archives);

/* A place from which every later block can be restored. */
typedef struct {
    uint64_t position;      /* of its archive, in the source */
    uint64_t earlier, start; /* the data of the archives before that, and of the blocks before it */
} Entry;

/* What a reader may tell of each archive's start and each block, as it takes their headers. */
typedef struct Observer {
    Result (*note)(struct Observer *observer, Entry entry, uint64_t context);
} Observer;

typedef struct {
    uint64_t max_size;
    uint64_t skipped; /* the first archive's blocks that start before this are not restored */
    Observer *observer;
} Options;

/* Returns the size of the data. With no sink, it reads only the headers. */
Result duz_read(Source *source, Sink *sink, Options options);

/* As duz_decompress_stream, from any source. */
Result duz_stream(Source *source, duz_write_function *writer, void *user, Options options);

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
extern bool duz_ignores_checksums; /* so that a mutation can get past them */
extern size_t duz_backend_index;
#else
enum { duz_backend_index };
#endif

#endif
