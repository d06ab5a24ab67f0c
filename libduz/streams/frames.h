/* All that the reader asks of zstd. */
#include <zstd.h>
#include <zstd_errors.h>

typedef struct {
    ZSTD_DCtx *context; /* made for the first frame */
    In dictionary;      /* for the next frame alone */
} Frames;

static Result unframe(void *state, Out dst, In frame) {
    Frames *frames = state;
    const In dictionary = frames->dictionary;
    frames->dictionary = (In){0};
    /* The library would also take several frames, and those of its formats before 1.0. */
    REQUIRE(frame.size >= 4 && number_at(frame.at, 4, false) == ZSTD_MAGICNUMBER);
    REQUIRE(ZSTD_getFrameContentSize(frame.at, frame.size) == dst.size);
    REQUIRE(ZSTD_findFrameCompressedSize(frame.at, frame.size) == frame.size);
    if (!frames->context && !(frames->context = ZSTD_createDCtx())) return NO_MEMORY;
    size_t result = dictionary.size ? ZSTD_DCtx_refPrefix(frames->context, dictionary.at, dictionary.size) : 0;
    if (!ZSTD_isError(result)) result = ZSTD_decompressDCtx(frames->context, dst.at, dst.size, frame.at, frame.size);
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) return NO_MEMORY;
    REQUIRE(result == dst.size);
    return 0;
}

/* Gives a brief block's body the headers of a frame, and of its one compressed block. */
#define BRIEF_HEADERS 13

static In framed(uint8_t *frame, In body, size_t size) {
    const unsigned last_and_compressed = 5;
    memcpy(frame, "\x28\xb5\x2f\xfd\x80\x38", 6);
    put_number(frame + 6, 4, false, size);
    put_number(frame + 10, 3, false, (8 * body.size) + last_and_compressed);
    memcpy(frame + BRIEF_HEADERS, body.at, body.size);
    return (In){frame, BRIEF_HEADERS + body.size};
}
