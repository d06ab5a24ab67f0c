/* Turns a column into the nodes and payloads of a coder. Their twins are in dunary's stages. */
#ifndef DUZ_CODERS_H
#define DUZ_CODERS_H

#include <assert.h>
#include <zstd.h>

#include "loops/constants.h"
#include "plans/plans.h"
#include "writing/bodies.h"

#define SHORTEST_FRAME 16 /* bytes; zstd's headers take most of that */
#define SPARSE_SHARE 6    /* Huffman codes take a bit a byte. Near that, only matches can gain. */
#define CENTRE_PICKS 32
#define FEWEST_BATCHES 160 /* in a class, to repay its Huffman table and the time to build that */
#define SCALES 64          /* a batch's scale is the bit length of a sum */

typedef struct {
    const void *at;
    size_t length, width;
} Column;

INLINE In bytes_of(Column column) {
    return (In){column.at, column.length * column.width};
}

INLINE int64_t signed_value(Column column, size_t index) {
    const unsigned spare_bits = 64 - (8 * column.width);
    const uint8_t *at = (const uint8_t *)column.at + (index * column.width);
    return (int64_t)(number_at(at, column.width, HOST_IS_BIG_ENDIAN) << spare_bits) >> spare_bits;
}

/* Returns the index of one of `count` values from all through a column. No period aligns them. */
INLINE size_t pick(Column column, size_t number, size_t count) {
    const size_t stretch = column.length / count;
    const size_t within = stretch ? (number * HASH_MULTIPLIER >> 40) % stretch : 0;
    return ((number * column.length) / count) + within;
}

/* Each room is as large as a column, and a batch more. */
typedef struct {
    const ArchiveKernels *kernels;
    ZSTD_CCtx *with_matches, *entropy_only;
    Out tokens, sorted, scales, extras, frame;
} Coders;

/* Returns the frame's size. It is `data.size` if the frame would be no shorter. */
static Result framed(Coders *coders, ZSTD_CCtx *context, In data) {
    assert(ZSTD_compressBound(data.size) <= coders->frame.size);
    const Out frame = coders->frame;
    const size_t size = ZSTD_compress2(context, frame.at, frame.size, data.at, data.size);
    return ZSTD_isError(size) ? NO_MEMORY : (Result)least(size, data.size);
}

INLINE bool repeats_one_value(In data, size_t width) {
    return !memcmp(data.at, (const uint8_t *)data.at + width, data.size - width);
}

/* Packs some bytes by the shortest of the three methods. The frame lasts until the next call. */
static Result pack(Coders *coders, Payload *payload, In data, bool wants_matches) {
    *payload = (Payload){STORED, data};
    if (data.size && repeats_one_value(data, 1)) {
        *payload = (Payload){CONSTANT, {data.at, 1}};
    } else if (data.size > SHORTEST_FRAME) {
        Result size =
            framed(coders, wants_matches ? coders->with_matches : coders->entropy_only, data);
        if (!wants_matches && 0 < size && SPARSE_SHARE * (size_t)size < data.size) {
            const Result without = size;
            size = framed(coders, coders->with_matches, data);
            if (size > without)
                size = framed(coders, coders->entropy_only, data);
        }
        TRY(size);
        if ((size_t)size < data.size)
            *payload = (Payload){ZSTD, {coders->frame.at, size}};
    }
    return 0;
}

static Result add_packed(Coders *coders, Body *body, In data, bool wants_matches) {
    Payload payload;
    TRY(pack(coders, &payload, data, wants_matches));
    add_payload(body, payload.method, payload.data);
    return 0;
}

/* Returns the middle of the densest quarter of some values, or 0 if they gather about that. */
static uint64_t centre_of(Column column) {
    int64_t sorted[CENTRE_PICKS];
    for (size_t count = 0; count < CENTRE_PICKS; count++) {
        const int64_t value = signed_value(column, pick(column, count, CENTRE_PICKS));
        size_t place = count;
        for (; place && sorted[place - 1] > value; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = value;
    }
    const size_t quarter = CENTRE_PICKS / 4;
    const uint64_t largest = low_bits(8 * column.width);
    const int64_t low = sorted[quarter], high = sorted[3 * quarter];
    /* Unsigned values about the middle of their range look like the far ends of a signed one. */
    if (low <= 0 && 0 <= high && (uint64_t)high - low < largest / 2)
        return 0;
    size_t densest = 0;
    for (size_t i = 1; i + quarter < CENTRE_PICKS; i++) {
        const uint64_t span = (uint64_t)sorted[i + quarter] - sorted[i];
        if (span < (uint64_t)sorted[densest + quarter] - sorted[densest])
            densest = i;
    }
    return sorted[densest + (quarter / 2)] & largest;
}

/* Merges neighbouring scales into classes, in place. Returns their count, and each one's batches.
 */
static size_t to_classes(uint8_t *scales, size_t batch_count, size_t sizes[SCALES]) {
    size_t counts[SCALES] = {0};
    for (size_t i = 0; i < batch_count; i++) {
        assert(scales[i] < SCALES);
        counts[scales[i]]++;
    }
    uint8_t class_of[SCALES];
    size_t class = 0, left = batch_count;
    sizes[0] = 0;
    for (size_t scale = 0; scale < SCALES; scale++) {
        if (counts[scale] && sizes[class] >= FEWEST_BATCHES && left >= FEWEST_BATCHES) {
            sizes[++class] = 0;
        }
        class_of[scale] = class;
        sizes[class] += counts[scale];
        left -= counts[scale];
    }
    for (size_t i = 0; i < batch_count; i++)
        scales[i] = class_of[scales[i]];
    return class + 1;
}

static Result add_bins(Coders *coders, Body *body, Column column) {
    const unsigned precision = column.width == 1 ? MOST_PRECISION : column.width < 8 ? 2 : 1;
    const uint64_t numbers[] = {centre_of(column), precision};
    const size_t batch_count = ceil_divide(column.length, BATCH_VALUES);
    const Out classes = part_of(coders->scales, 0, batch_count);
    Out tokens = part_of(coders->tokens, 0, BATCH_VALUES * batch_count);
    const Result extras_size = coders->kernels->to_bins(
        tokens, classes, coders->extras, bytes_of(column), column.width, numbers[0], precision);
    TRY(extras_size);

    size_t sizes[SCALES];
    const size_t class_count = to_classes(classes.at, batch_count, sizes);
    if (class_count > 1) {
        const Out sorted = part_of(coders->sorted, 0, tokens.size);
        TRY(coders->kernels->sort_batches(sorted, in_of(tokens), in_of(classes)));
        tokens = sorted;
    }
    add_node(body, BINS, (NodeHeader){numbers, 2, .payload_count = class_count + 2});
    TRY(add_packed(coders, body, in_of(classes), false));
    for (size_t class = 0, start = 0; class < class_count; class ++) {
        const size_t size = BATCH_VALUES * sizes[class];
        TRY(add_packed(coders, body, in_of(part_of(tokens, start, size)), false));
        start += size;
    }
    add_payload(body, STORED, (In){coders->extras.at, extras_size});
    return 0;
}

static Result add_planes(Coders *coders, Body *body, Column column) {
    const Out planes = part_of(coders->extras, 0, column.length * column.width);
    TRY(coders->kernels->split_lanes(planes, bytes_of(column), column.width));
    add_node(body, LANES, (NodeHeader){.child_count = column.width});
    for (size_t i = 0; i < column.width; i++) {
        const size_t place = HOST_IS_BIG_ENDIAN ? column.width - 1 - i : i;
        add_node(body, BYTES, (NodeHeader){.payload_count = 1});
        TRY(add_packed(coders, body, in_of(part_of(planes, place * column.length, column.length)),
                       true));
    }
    return 0;
}

typedef enum { BY_BINS, BY_PLANES } Coder;

static Result add_coded(Coders *coders, Body *body, Column column, Coder coder) {
    assert(column.length);
    if (repeats_one_value(bytes_of(column), column.width)) {
        const uint64_t value = signed_value(column, 0) & low_bits(8 * column.width);
        add_node(body, ONE_VALUE, (NodeHeader){.numbers = &value, .number_count = 1});
        return 0;
    }
    return (coder == BY_BINS ? add_bins : add_planes)(coders, body, column);
}

#endif
