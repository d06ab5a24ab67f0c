/* All that the reader asks of bzip2 and LZMA.
 *
 * Each fills `dst` and is then offered one more byte. So it reads the end of its stream, and a
 * stream that would give more is stopped at once. */
#ifndef DUZ_WORDS_H
#define DUZ_WORDS_H

#include <bzlib.h>
#include <lzma.h>

#include "plans/plans.h"

#define LEAST_DICTIONARY 4096 /* bytes, of LZMA */
#define MOST_DICTIONARY (8 << 20)

static Result expand_bzip2(Out dst, In src) {
    bz_stream stream = {
        .next_in = (char *)src.at,
        .avail_in = src.size,
        .next_out = dst.at,
        .avail_out = dst.size,
    };
    int status = BZ2_bzDecompressInit(&stream, 0, 0);
    if (status == BZ_OK)
        status = BZ2_bzDecompress(&stream);
    char spare;
    if (status == BZ_OK && !stream.avail_out) {
        stream.next_out = &spare;
        stream.avail_out = 1;
        status = BZ2_bzDecompress(&stream);
    }
    const bool is_whole = stream.total_out_lo32 == dst.size && !stream.avail_in;
    BZ2_bzDecompressEnd(&stream);
    if (status == BZ_MEM_ERROR)
        return NO_MEMORY;
    REQUIRE(status == BZ_STREAM_END && is_whole);
    return 0;
}

static Result expand_lzma(Out dst, In src) {
    const size_t wanted = dst.size < LEAST_DICTIONARY ? LEAST_DICTIONARY : dst.size;
    lzma_options_lzma options = {.dict_size = least(wanted, MOST_DICTIONARY)};
    const lzma_filter filters[] = {{LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};
    lzma_stream stream = LZMA_STREAM_INIT;
    lzma_ret status = lzma_raw_decoder(&stream, filters);
    stream.next_in = src.at;
    stream.avail_in = src.size;
    stream.next_out = dst.at;
    stream.avail_out = dst.size;
    if (status == LZMA_OK)
        status = lzma_code(&stream, LZMA_RUN);
    uint8_t spare;
    if (status == LZMA_OK && !stream.avail_out) {
        stream.next_out = &spare;
        stream.avail_out = 1;
        status = lzma_code(&stream, LZMA_RUN);
    }
    const bool is_whole = stream.total_out == dst.size && !stream.avail_in;
    lzma_end(&stream);
    if (status == LZMA_MEM_ERROR)
        return NO_MEMORY;
    REQUIRE(status == LZMA_STREAM_END && is_whole);
    return 0;
}

static Result expand(void *state, SlowCoder coder, Out dst, In src) {
    (void)state;
    return coder == BZIP2 ? expand_bzip2(dst, src) : expand_lzma(dst, src);
}

#endif
