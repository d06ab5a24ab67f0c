/* Reads joined archives, block by block. The twin is format/archives.py, with streams/reader.py. */
#include "reader.h"

#include <errno.h>

#include "frames.h"
#include "reading.h"
#include "words.h"

#include "blocks.h"
#include "version1.h"

#define MAGIC "\x89" "DUZ"
#define MAGIC_SIZE 4
#define NEWEST_VERSION 3
#define PADDING_CHUNK (64 << 10) /* bytes */
#define MOST_DATA (INT64_MAX / 8) /* bytes, so that their bits can be counted */

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
bool duz_ignores_checksums;
size_t duz_backend_index;
#endif

/* A member's first byte depends on its last block, so it is decoded and checked as a whole. */
static Result finish_member(Reading *r, uint64_t checksum) {
    Tape tape;
    TRY(r->sink->held_tape(r->sink, r->size, &tape));
    TRY(duz_decode(&tape, r->member, r->tools.backend.due));
    for (uint64_t start = 0; start < tape.size; start += TAPE_WINDOW) {
        OPEN_WINDOW(bytes, &tape, 0, start, window_size(&tape, start));
        XXH3_64bits_update(r->running, bytes, window_size(&tape, start));
    }
    TRY(compare_checksums(XXH3_64bits_digest(r->running), checksum));
    return r->sink->release(r->sink, &tape);
}

/* Reads one archive, whose magic has been taken. */
static Result read_archive(Reading *r) {
    uint64_t version, checksum = 0;
    TRY(take_fixed(r, 1, &version));
    if (version < 1 || version > NEWEST_VERSION) return DUZ_NEWER;
    r->version = version;
    r->size = r->last_chained = r->only_block.size = 0;
    TRY(take_member(r, &r->member));
    TRY(observe(r, 0));
    XXH3_64bits_reset(r->running);
    for (Result size = 1; size; r->size += size) TRY(size = (version == 1 ? read_old_block : read_block)(r, &checksum));
    REQUIRE(member_fits(r->member, r->size));
    if (!r->sink || r->options.skipped) return 0;
    if (r->member.steps) return finish_member(r, checksum);
    return compare_checksums(r->only_block.size ? r->only_checksum : XXH3_64bits_digest(r->running), checksum);
}

/* Tapes and dd pad a file with zeros. Nothing else may follow the `count` bytes just taken. */
static Result skip_padding(Reading *r, const uint8_t *bytes, Result count) {
    while (count) {
        for (Result i = 0; i < count; i++)
            if (bytes[i]) return DUZ_JUNK;
        TRY(count = r->source->take(r->source, PADDING_CHUNK, &bytes));
    }
    return 0;
}

static Result read_archives(Reading *r) {
    uint64_t total = 0;
    for (bool is_first = true;; is_first = false) {
        const uint8_t *start;
        const Result found = r->source->take(r->source, MAGIC_SIZE, &start);
        TRY(found);
        if (!found) return is_first ? DUZ_NOT_AN_ARCHIVE : (Result)total;
        if (memcmp(start, MAGIC, found)) {
            if (is_first) return DUZ_NOT_AN_ARCHIVE;
            TRY(skip_padding(r, start, found));
            return total;
        }
        if (found < MAGIC_SIZE) return DUZ_CUT_SHORT;
        r->archive = (Entry){r->position, total, 0};
        r->position += MAGIC_SIZE;
        TRY(read_archive(r));
        total += r->size;
        r->options.skipped = 0;
    }
}

Result duz_read(Source *source, Sink *sink, Options options) {
    Backend backends[MOST_BACKENDS];
    const size_t count = find_backends(backends);
    Reading r = {source, sink, .running = XXH3_createState(), .allowed = least64(options.max_size, MOST_DATA), .options = options};
    r.tools = (Tools){backends[duz_backend_index % count], unframe, expand, &r.frames};
    const Result result = r.running ? read_archives(&r) : NO_MEMORY;
    const int cause = errno;
    XXH3_freeState(r.running);
    ZSTD_freeDCtx(r.frames.context);
    errno = cause;
    return result;
}

const char *duz_version(void) { return DUZ_VERSION; }

const char *duz_error(int64_t code) {
    switch (code) {
    case DUZ_DAMAGED: return "the archive is damaged";
    case DUZ_NO_MEMORY: return "there is not enough memory";
    case DUZ_NOT_AN_ARCHIVE: return "this is not a dunary archive";
    case DUZ_NEWER: return "the archive has a version, method or stage that is not known; it may need a newer libduz";
    case DUZ_CUT_SHORT: return "the archive is cut short";
    case DUZ_BAD_CHECKSUM: return "the archive is damaged: its data does not match its checksum";
    case DUZ_JUNK: return "there is junk after the end of an archive";
    case DUZ_TOO_LARGE: return "the data is larger than the room for it";
    case DUZ_READ_FAILED: return "the archive could not be read";
    case DUZ_WRITE_FAILED: return "the data could not be written";
    case DUZ_SPOOL_FAILED: return "a temporary file could not be used";
    case DUZ_BAD_TYPE: return "the type is not a record of up to 4,096 bytes in NumPy's spelling";
    default: return code >= 0 ? "there is no error" : "the error is not known";
    }
}
