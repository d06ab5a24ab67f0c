/* Restores a part of the data. One pass over the headers finds the block to start from. */
#include <assert.h>

#include "streams/reader.h"

/* Entries lie at least so far apart, so twice as many as any context can pass fit in the list. */
#define LEAST_SPACING (16 << 10) /* bytes of data */
#define MOST_ENTRIES_KEPT (2 * MOST_CONTEXT / LEAST_SPACING)

enum { FAR_ENOUGH = DUZ_WRITE_FAILED }; /* which ends either pass */

typedef struct {
    Observer observer;
    uint64_t offset, stop;
    Entry entries[MOST_ENTRIES_KEPT]; /* of the archive that holds the offset; its start is first */
    size_t count;
} Finder;

static void add_entry(Finder *finder, Entry entry) {
    if (finder->count == MOST_ENTRIES_KEPT) {
        const size_t half = MOST_ENTRIES_KEPT / 2;
        memcpy(finder->entries + 1, finder->entries + 1 + half, (half - 1) * sizeof entry);
        finder->count = half;
    }
    finder->entries[finder->count++] = entry;
}

static Result note(Observer *observer, Entry entry, uint64_t context) {
    Finder *finder = (Finder *)observer;
    const uint64_t start = entry.earlier + entry.start;
    if (start >= finder->stop)
        return FAR_ENOUGH;
    const bool could_be_first = start <= finder->offset;
    if (!entry.start) {
        if (could_be_first) {
            finder->count = 0;
            add_entry(finder, entry);
        }
        return 0;
    }
    assert(finder->count && context <= entry.start);
    const Entry *last = &finder->entries[finder->count - 1];
    if (entry.position != last->position)
        return 0; /* a later archive is read from its start */
    if (context) {
        while (finder->entries[finder->count - 1].start > entry.start - context)
            finder->count--;
    } else if (could_be_first && entry.start - last->start >= LEAST_SPACING) {
        add_entry(finder, entry);
    }
    return 0;
}

typedef struct {
    uint8_t *next;
    uint64_t unwanted; /* bytes that come before the range */
    size_t room;
} Copier;

static int copy(void *user, const void *data, size_t size) {
    Copier *copier = user;
    const size_t passed = least64(copier->unwanted, size);
    const size_t count = least(size - passed, copier->room);
    memcpy(copier->next, (const uint8_t *)data + passed, count);
    copier->unwanted -= passed;
    copier->next += count;
    copier->room -= count;
    return copier->room ? 0 : -1;
}

int64_t duz_decompress_range(void *out, size_t count, const void *archive, size_t size,
                             uint64_t offset) {
    if (!count)
        return 0;
    BUFFER(memory, sizeof(Finder));
    Finder *finder = memory.at;
    finder->observer.note = note;
    finder->offset = offset;
    finder->stop = offset + least64(count, UINT64_MAX - offset);
    finder->count = 0;
    MemorySource headers = duz_memory_source((In){archive, size});
    const Result total = duz_read(&headers.source, NULL,
                                  (Options){.max_size = UINT64_MAX, .observer = &finder->observer});
    if (total >= 0 && (uint64_t)total <= offset)
        return 0;
    if (total < 0 && !finder->count)
        return total;

    /* If the headers had a fault, this pass comes to it only if the range does. */
    const Entry first = finder->entries[finder->count - 1];
    MemorySource rest =
        duz_memory_source((In){(const uint8_t *)archive + first.position, size - first.position});
    Copier copier = {out, offset - first.earlier - first.start, count};
    const Result result = duz_stream(&rest.source, copy, &copier,
                                     (Options){.max_size = UINT64_MAX, .skipped = first.start});
    return result < 0 && copier.room ? result : (Result)(count - copier.room);
}
