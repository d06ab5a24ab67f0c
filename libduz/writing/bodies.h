/* The body of a planned block, as it is built. docs/archive-format.md describes it. */
#ifndef DUZ_BODIES_H
#define DUZ_BODIES_H

#include <assert.h>

#include "plans/plans.h"

/* Bytes in some room. What does not fit is only counted, so a body can be costed with no room. */
typedef struct {
    Out room;
    size_t size;
} Bytes;

INLINE bool has_overflowed(const Bytes *bytes) {
    return bytes->size > bytes->room.size;
}
INLINE In contents(const Bytes *bytes) {
    return (In){bytes->room.at, bytes->size};
}

static void append(Bytes *bytes, In data) {
    const size_t start = bytes->size;
    bytes->size += data.size;
    if (data.size && !has_overflowed(bytes)) {
        memcpy((uint8_t *)bytes->room.at + start, data.at, data.size);
    }
}

/* A checksum has its highest byte first, and any other number its lowest. */
static void append_fixed(Bytes *bytes, uint64_t number, unsigned size) {
    uint8_t stored[8];
    put_number(stored, size, size == 8, number);
    append(bytes, (In){stored, size});
}

static void append_leb128(Bytes *bytes, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        append_fixed(bytes, 0x80 | (number & 0x7f), 1);
    append_fixed(bytes, number, 1);
}

INLINE uint64_t zigzag(int64_t number) {
    return number < 0 ? (-2 * number) - 1 : 2 * number;
}

typedef enum {
    RECORDS,
    DECIMAL,
    FACTOR,
    STEPS,
    PREDICT,
    BINS,
    LANES,
    BYTES,
    ONE_VALUE,
    NAME_COUNT
} Name;

static const char *const NAMES[NAME_COUNT] = {
    "records", "decimal", "factor", "steps", "predict", "bins", "lanes", "bytes", "constant",
};

typedef struct {
    Bytes nodes, entries, payloads;
    size_t node_count;
    Name used[NAME_COUNT]; /* in the order of their first use */
    size_t used_count;
} Body;

typedef struct {
    const uint64_t *numbers;
    size_t number_count, payload_count, child_count;
    const size_t *dependencies; /* the numbers of earlier nodes */
    size_t dependency_count;
} NodeHeader;

static void add_node(Body *body, Name name, NodeHeader header) {
    size_t index = 0;
    while (index < body->used_count && body->used[index] != name)
        index++;
    if (index == body->used_count)
        body->used[body->used_count++] = name;

    Bytes *nodes = &body->nodes;
    append_leb128(nodes, index);
    append_leb128(nodes, header.number_count);
    for (size_t i = 0; i < header.number_count; i++)
        append_leb128(nodes, header.numbers[i]);
    append_leb128(nodes, header.payload_count);
    append_leb128(nodes, header.dependency_count);
    for (size_t i = 0; i < header.dependency_count; i++) {
        assert(header.dependencies[i] < body->node_count);
        append_leb128(nodes, header.dependencies[i]);
    }
    append_leb128(nodes, header.child_count);
    body->node_count++;
}

static void add_payload(Body *body, unsigned method, In data) {
    assert(method <= CONSTANT);
    append_fixed(&body->entries, (4 * data.size) + method, 4);
    append(&body->payloads, data);
}

INLINE size_t cost_of(const Body *body) {
    return body->nodes.size + body->entries.size + body->payloads.size;
}

INLINE bool is_whole(const Body *body) {
    return !has_overflowed(&body->nodes) && !has_overflowed(&body->entries) &&
           !has_overflowed(&body->payloads);
}

static void append_names(Bytes *bytes, const Body *body) {
    for (size_t i = 0; i < body->used_count; i++) {
        const char *name = NAMES[body->used[i]];
        append(bytes, (In){name, strlen(name)});
        append_fixed(bytes, i + 1 < body->used_count ? ' ' : '\n', 1);
    }
}

static void append_body(Bytes *bytes, const Body *body) {
    assert(is_whole(body));
    Bytes names = {0};
    append_names(&names, body);
    append_fixed(bytes, names.size + body->nodes.size, 4);
    append_fixed(bytes, body->entries.size / 4, 2);
    append_names(bytes, body);
    append(bytes, contents(&body->nodes));
    append(bytes, contents(&body->entries));
    append(bytes, contents(&body->payloads));
}

#endif
