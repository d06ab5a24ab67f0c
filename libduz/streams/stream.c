/* The call on streams. Its two buffers are of fixed sizes, and a short archive touches little of them. */
#include "reader.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "spool.h"

#define READ_AHEAD (64 << 10) /* bytes, so that headers and short blocks do not take a call each */
#define INPUT_SIZE (MOST_TAKEN + READ_AHEAD)
#define OUTPUT_SIZE (MOST_CONTEXT + MOST_BLOCK)

typedef struct {
    Source source;
    duz_read_function *reader;
    void *user;
    uint8_t *buffer;
    size_t start, stop; /* of the bytes that have been read and not taken */
} StreamSource;

/* It reads only when it must, so a block that was flushed into a pipe comes out at once. */
static Result take_from_stream(Source *source, size_t count, const uint8_t **bytes) {
    StreamSource *from = (StreamSource *)source;
    if (from->stop - from->start < count) {
        memmove(from->buffer, from->buffer + from->start, from->stop - from->start);
        from->stop -= from->start;
        from->start = 0;
        for (int64_t found = 1; found && from->stop < count; from->stop += found) {
            const size_t wanted = count + READ_AHEAD - from->stop;
            found = from->reader(from->user, from->buffer + from->stop, wanted);
            if (found < 0 || (uint64_t)found > wanted) return DUZ_READ_FAILED;
        }
    }
    count = least(count, from->stop - from->start);
    *bytes = from->buffer + from->start;
    from->start += count;
    return count;
}

typedef struct {
    Sink sink;
    duz_write_function *writer;
    void *user;
    uint8_t *buffer; /* the last blocks, which a later one may refer to */
    size_t used;
    Spool spool;
} StreamSink;

/* Between two moves of the kept bytes, at least as many are restored. */
static Result make_room(Sink *sink, size_t size, size_t kept, uint8_t **room) {
    StreamSink *to = (StreamSink *)sink;
    if (!kept || to->used + size > OUTPUT_SIZE) {
        memmove(to->buffer, to->buffer + to->used - kept, kept);
        to->used = kept;
    }
    *room = to->buffer + to->used;
    return 0;
}

static Result pass_on(StreamSink *to, In data) { return to->writer(to->user, data.at, data.size) ? DUZ_WRITE_FAILED : 0; }

static Result accept(Sink *sink, In block, bool is_held) {
    StreamSink *to = (StreamSink *)sink;
    to->used += block.size;
    return is_held ? add_to_spool(&to->spool, block) : pass_on(to, block);
}

static Result held_tape(Sink *sink, uint64_t size, Tape *tape) {
    (void)size; /* the spool has just those */
    *tape = tape_of(&((StreamSink *)sink)->spool);
    return 0;
}

static Result release(Sink *sink, const Tape *tape) {
    StreamSink *to = (StreamSink *)sink;
    for (uint64_t start = 0; start < tape->size; start += TAPE_WINDOW) {
        OPEN_WINDOW(bytes, tape, 0, start, window_size(tape, start));
        TRY(pass_on(to, (In){bytes, window_size(tape, start)}));
    }
    to->spool.size = 0;
    return 0;
}

Result duz_stream(Source *source, duz_write_function *writer, void *user, Options options) {
    StreamSink to = {{make_room, accept, held_tape, release}, writer, user, .buffer = malloc(OUTPUT_SIZE), .spool = {.descriptor = -1}};
    const Result result = to.buffer ? duz_read(source, &to.sink, options) : NO_MEMORY;
    const int cause = errno;
    close_spool(&to.spool);
    free(to.buffer);
    errno = cause;
    return result;
}

int64_t duz_decompress_stream(duz_read_function *reader, duz_write_function *writer, void *user, uint64_t max_size) {
    StreamSource from = {{take_from_stream}, reader, user, .buffer = malloc(INPUT_SIZE)};
    const Result result = from.buffer ? duz_stream(&from.source, writer, user, (Options){.max_size = max_size}) : NO_MEMORY;
    const int cause = errno;
    free(from.buffer);
    errno = cause;
    return result;
}
