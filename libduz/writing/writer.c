/* The small writer. It is told the type, and so has no search: see recipes.h. */
#include <assert.h>
#include <fenv.h>
#include <xxhash.h>
#include <zstd.h>

#include "streams/reader.h"
#include "writing/fields.h"
#include "writing/types.h"

#define ARCHIVE_HEADER                                                                             \
    "\x89"                                                                                         \
    "DUZ\3" /* the zero that ends it says that there are no steps */
#define VERSION 3
#define HEADER_SIZE 17           /* bytes, of a block and of the end */
#define TYPED_BLOCK (2 << 20)    /* bytes at most, so that its columns stay in the cache */
#define SHORTEST_BLOCK (1 << 20) /* but for the last */
#define SHORTEST_COLUMN 256      /* values, for a field to repay nodes and tables of its own */
#define PLAN_ROOM (128 << 10)    /* bytes, for the nodes and for the entries; both then fit */
#define RACE_SHARE 16            /* of a block, on which plain zstd is tried first */
#define SHORTEST_RACE (4 << 10)  /* bytes */
#define RACE_PERCENT 130         /* of the plan's size; zstd does better on more data */

typedef struct {
    Record record; /* of no fields, for plain bytes */
    size_t row;    /* in records, or 0 */
    Workshop shop;
    Out columns[MOST_EARLIER + 1]; /* of this field and of those before, by turns */
    Body body;
    uint64_t numbers[1 + (3 * MOST_RECORD)];
    void *memory;
} Writer;

/* A few records side by side are channels. So are many like fields, if each would be short. */
static void fit_record(Writer *writer, size_t size, size_t row) {
    Record *record = &writer->record;
    if (1 < row && row < LEAST_ROW && row * record->size <= MOST_RECORD)
        repeat_record(record, row);
    const size_t count = least(size, TYPED_BLOCK) / record->size;
    if (count < SHORTEST_COLUMN)
        merge_fields(record);
    writer->row = LEAST_ROW <= row && row < count ? row : 0;
}

static size_t block_size(const Writer *writer) {
    if (!writer->record.count)
        return MOST_BLOCK;
    const size_t row_size = writer->row * writer->record.size;
    const size_t unit = writer->row && row_size <= SHORTEST_BLOCK ? row_size : writer->record.size;
    return TYPED_BLOCK - (TYPED_BLOCK % unit);
}

/* All the rooms are parts of one allocation. */
static Result make_rooms(Writer *writer, size_t block) {
    Workshop *shop = &writer->shop;
    Coders *coders = &shop->coders;
    const size_t typed = writer->record.count ? block : 0;
    const size_t column = typed + (typed / 3) + (8 * BATCH_VALUES); /* 3 bytes may become 4 */
    const size_t sample = least(column, LONGEST_SAMPLE);
    const struct {
        Out *room;
        size_t size;
    } rooms[] = {
        {&writer->columns[0], column},
        {&writer->columns[1], column},
        {&shop->stepped[0], column},
        {&shop->stepped[1], column},
        {&writer->columns[2], column},
        {&shop->stepped[2], column},
        {&shop->stepped[3], sample},
        {&shop->stepped[4], sample},
        {&shop->sampled[4], sample},
        {&shop->sampled[0], sample},
        {&shop->sampled[1], sample},
        {&shop->sampled[2], sample},
        {&shop->sampled[3], sample},
        {&shop->residuals, column},
        {&coders->extras, column},
        {&coders->tokens, column},
        {&coders->sorted, column},
        {&coders->scales, column / BATCH_VALUES},
        {&coders->frame, ZSTD_compressBound(block + BATCH_VALUES)},
        {&writer->body.nodes.room, least(typed, PLAN_ROOM)},
        {&writer->body.entries.room, least(typed, PLAN_ROOM)},
        {&writer->body.payloads.room, typed},
    };
    const size_t count = sizeof rooms / sizeof *rooms, line = 64;
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += line * ceil_divide(rooms[i].size, line);
    uint8_t *next = writer->memory = aligned_alloc(line, total);
    if (!next)
        return NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        *rooms[i].room = (Out){next, rooms[i].size};
        next += line * ceil_divide(rooms[i].size, line);
    }
    return 0;
}

static Result open_coders(Coders *coders, int level) {
    Backend backends[MOST_BACKENDS];
    const size_t count = find_backends(backends);
    coders->kernels = backends[duz_backend_index % count].archive;
    coders->with_matches = ZSTD_createCCtx();
    ZSTD_CCtx *context = coders->entropy_only = ZSTD_createCCtx();
    if (!coders->with_matches || !context)
        return NO_MEMORY;
    ZSTD_CCtx_setParameter(coders->with_matches, ZSTD_c_compressionLevel, level); /* it clamps */
    /* This one looks only for long, near matches. In noise, short ones cost more than they save. */
    ZSTD_CCtx_setParameter(context, ZSTD_c_strategy, ZSTD_fast);
    ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, 17);
    ZSTD_CCtx_setParameter(context, ZSTD_c_hashLog, 6);
    ZSTD_CCtx_setParameter(context, ZSTD_c_minMatch, 7);
    return 0;
}

/* Makes a field the nearest of the earlier ones. */
static void remember(Integers *integers, size_t node) {
    for (size_t i = MOST_EARLIER - 1; i; i--) {
        integers->earlier[i] = integers->earlier[i - 1];
        integers->earlier_nodes[i] = integers->earlier_nodes[i - 1];
    }
    integers->earlier[0] = integers->own.at;
    integers->earlier_nodes[0] = node;
    integers->earlier_count = least(integers->earlier_count + 1, MOST_EARLIER);
}

static Result plan(Writer *writer, In block) {
    const Record *record = &writer->record;
    Body *body = &writer->body;
    *body = (Body){.nodes.room = body->nodes.room,
                   .entries.room = body->entries.room,
                   .payloads.room = body->payloads.room};
    writer->numbers[0] = 0; /* bytes before the first record */
    for (size_t i = 0; i < record->count; i++) {
        const Field field = record->fields[i];
        const uint64_t numbers[] = {field.size, field.is_big_endian, field.channels};
        memcpy(writer->numbers + 1 + (3 * i), numbers, sizeof numbers);
    }
    add_node(body, RECORDS,
             (NodeHeader){writer->numbers, 1 + (3 * record->count), .payload_count = 1,
                          .child_count = record->count});
    const size_t count = block.size / record->size;
    const In records = {block.at, count * record->size};
    const In tail = {(const uint8_t *)block.at + records.size, block.size - records.size};
    TRY(add_packed(&writer->shop.coders, body, tail, true));

    Integers integers = {.row = writer->row < count ? writer->row : 0};
    for (size_t i = 0, offset = 0; i < record->count; i++) {
        const Field field = record->fields[i];
        const Column own = {writer->columns[i % (MOST_EARLIER + 1)].at, count * field.channels,
                            width_of(field)};
        if (own.length != integers.own.length || own.width != integers.own.width)
            integers.earlier_count = 0;
        integers.own = own;
        const Out room = {(void *)own.at, bytes_of(own).size};
        TRY(writer->shop.coders.kernels->read_field(room, records, record->size, offset, field.size,
                                                    field.is_big_endian, field.channels));
        const Result node = add_field(&writer->shop, body, &integers, room);
        TRY(node);
        remember(&integers, node);
        offset += field.size * field.channels;
    }
    return 0;
}

/* Says whether plain zstd could come near a plan of that size, from a part of the block. */
static Result may_lose_to_zstd(Coders *coders, In block, size_t planned) {
    const size_t size =
        block.size / RACE_SHARE > SHORTEST_RACE ? block.size / RACE_SHARE : SHORTEST_RACE;
    if (2 * size > block.size)
        return true;
    const In middle = {(const uint8_t *)block.at + ((block.size - size) / 2), size};
    const Result cost = framed(coders, coders->with_matches, middle);
    TRY(cost);
    return 100 * (uint64_t)cost * block.size < (uint64_t)RACE_PERCENT * planned * size;
}

static void append_header(Bytes *archive, size_t size, unsigned method, uint64_t length,
                          uint64_t checksum) {
    append_fixed(archive, size, 4);
    append_fixed(archive, method, 1);
    append_fixed(archive, length, 4);
    append_fixed(archive, checksum, 8);
}

static Result append_block(Writer *writer, Bytes *archive, In block, uint64_t checksum) {
    Coders *coders = &writer->shop.coders;
    Bytes planned = {.size = SIZE_MAX};
    if (writer->record.count && block.size >= writer->record.size) {
        TRY(plan(writer, block));
        if (is_whole(&writer->body)) {
            planned.size = 0;
            append_body(&planned, &writer->body);
        }
    }
    const Result races =
        planned.size >= block.size ? true : may_lose_to_zstd(coders, block, planned.size);
    TRY(races);
    Payload plain = {STORED, block};
    if (races)
        TRY(pack(coders, &plain, block, true));
    if (planned.size < plain.data.size) {
        append_header(archive, block.size, PLANNED, planned.size, checksum);
        const size_t start = archive->size;
        append_body(archive, &writer->body);
        if (has_overflowed(archive))
            return DUZ_TOO_LARGE;
        /* The reader's own check, so that no plan past a limit of the format is ever stored. */
        TRY(duz_plan_memory(block.size, in_of(part_of(archive->room, start, planned.size)),
                            VERSION));
    } else {
        append_header(archive, block.size, plain.method, plain.data.size, checksum);
        append(archive, plain.data);
    }
    return has_overflowed(archive) ? DUZ_TOO_LARGE : 0;
}

static Result write_archive(Writer *writer, Bytes *archive, In data, const char *type, size_t row,
                            int level) {
    if (type) {
        TRY(read_type(&writer->record, type));
        fit_record(writer, data.size, row);
    }
    const size_t most = block_size(writer);
    assert(most >= SHORTEST_BLOCK);
    TRY(make_rooms(writer, least(most, data.size)));
    TRY(open_coders(&writer->shop.coders, level));

    append(archive, (In){ARCHIVE_HEADER, sizeof ARCHIVE_HEADER});
    const uint64_t of_the_whole = XXH3_64bits(data.at, data.size);
    for (size_t start = 0; start < data.size; start += most) {
        const In block = {(const uint8_t *)data.at + start, least(most, data.size - start)};
        const bool is_alone = block.size == data.size;
        const uint64_t checksum =
            is_alone ? of_the_whole : XXH3_64bits_withSeed(block.at, block.size, start);
        TRY(append_block(writer, archive, block, checksum));
    }
    append_header(archive, 0, STORED, (uint32_t)data.size, of_the_whole);
    return has_overflowed(archive) ? DUZ_TOO_LARGE : (Result)archive->size;
}

size_t duz_compress_bound(size_t size) {
    const size_t headers =
        sizeof ARCHIVE_HEADER + (HEADER_SIZE * (1 + ceil_divide(size, SHORTEST_BLOCK)));
    return size <= SIZE_MAX - headers ? size + headers : SIZE_MAX;
}

int64_t duz_compress(void *out, size_t capacity, const void *data, size_t size, const char *type,
                     size_t row, int level) {
    Writer *writer = malloc(sizeof *writer);
    if (!writer)
        return DUZ_NO_MEMORY;
    writer->record.count = 0; /* most of the rest is large, and is filled before it is read */
    writer->row = 0;
    writer->shop.coders = (Coders){0};
    writer->memory = NULL;

    /* Decimals need floats that round to nearest, whatever the caller has set. */
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    Bytes archive = {.room = {out, capacity}};
    const Result result = write_archive(writer, &archive, (In){data, size}, type, row, level);
    fesetenv(&callers);

    ZSTD_freeCCtx(writer->shop.coders.with_matches);
    ZSTD_freeCCtx(writer->shop.coders.entropy_only);
    free(writer->memory);
    free(writer);
    return result;
}
