/* The blocks of versions 2 and 3. The twin is format/blocks.py. */
#include <fenv.h>

#define SHORT_CONTEXT (16 << 10) /* bytes, which a block of version 3 may always refer to */

typedef struct {
    uint64_t size, method, length, checksum, context;
} Header;

static Result take_context(Reading *r, Header *header) {
    const uint64_t short_reach = r->version >= 3 ? least64(r->size, SHORT_CONTEXT) : 0;
    if (header->method == BRIEF) {
        REQUIRE(header->size <= SHORT_CONTEXT);
        header->context = short_reach;
    } else {
        TRY(take_fixed(r, 4, &header->context));
        REQUIRE(header->context <= MOST_CONTEXT);
        REQUIRE(header->context <= short_reach || header->context <= r->size - r->last_chained);
    }
    REQUIRE(header->context);
    r->last_chained = r->size;
    return 0;
}

static Result check_header(Reading *r, Header *header) {
    const uint64_t size = header->size, method = header->method;
    if (method > (r->version >= 3 ? BRIEF : PLANNED)) return DUZ_NEWER;
    const uint64_t shortest = method == STORED ? size : 1;
    const uint64_t longest = method == CONSTANT ? 1 : method == PLANNED ? size + MOST_GROWTH : size;
    REQUIRE(0 < size && size <= MOST_BLOCK && shortest <= header->length && header->length <= longest);
    return method == CHAINED || method == BRIEF ? take_context(r, header) : 0;
}

/* Its floats must round to nearest and keep subnormals, whatever the caller has set. */
static Result restore_planned(Reading *r, In body, Out block) {
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    const Result result = duz_restore_plan(block, body, r->version, &r->tools);
    fesetenv(&callers);
    return result;
}

static Result restore_block(Reading *r, Header header, In body, Out block) {
    if (header.method == PLANNED) return restore_planned(r, body, block);
    if (header.method == CHAINED) return unframe(&r->frames, block, body);
    if (header.method != BRIEF) return duz_unpack(block, (Payload){header.method, body}, &r->tools);
    uint8_t frame[BRIEF_HEADERS + SHORT_CONTEXT];
    return unframe(&r->frames, block, framed(frame, body, block.size));
}

static Result take_header(Reading *r, Header *header) {
    TRY(take_fixed(r, 4, &header->size));
    TRY(take_fixed(r, 1, &header->method));
    TRY(take_fixed(r, 4, &header->length));
    return take_fixed(r, CHECKSUM_SIZE, &header->checksum);
}

/* A reader that goes in order has no use for the index. This gives the end, which must follow it. */
static Result skip_index(Reading *r, Header *header) {
    In body;
    REQUIRE(0 < header->length && header->length <= MOST_BLOCK);
    TRY(take(r, header->length, &body));
    TRY(take_header(r, header));
    REQUIRE(!header->size && !header->method);
    return 0;
}

/* Returns the block's size. At the end of the archive that is 0, and it gives the checksum there. */
static Result read_block(Reading *r, uint64_t *last_checksum) {
    Header header = {0};
    TRY(take_header(r, &header));
    if (!header.size && header.method == INDEX && r->version >= 3) TRY(skip_index(r, &header));
    if (!header.size && !header.method) {
        REQUIRE(header.length == (uint32_t)r->size);
        *last_checksum = header.checksum;
        return 0;
    }
    In body;
    TRY(check_header(r, &header));
    TRY(allow(r, header.size));
    TRY(take(r, header.length, &body));
    TRY(observe(r, header.context));
    if (!r->sink || r->size < r->options.skipped) return header.size;
    Out block;
    TRY(make_room(r, header.size, header.context, &block));
    TRY(restore_block(r, header, body, block));
    TRY(accept_block(r, block, r->size, header.checksum));
    return header.size;
}
