/* A reader at work, and how it takes numbers and checks blocks. */
#include <xxhash.h>

#define CHECKSUM_SIZE 8

typedef struct {
    Source *source;
    Sink *sink;
    Tools tools;
    Frames frames;
    XXH3_state_t *running; /* of the archive's blocks, once there are two */
    uint64_t allowed;      /* bytes that may still be given */
    uint64_t position;     /* in the source */
    Options options;
    /* Of the archive that is being read: */
    Entry archive;
    unsigned version;
    Member member;
    uint64_t size, last_chained; /* the bytes that its blocks gave, and where its last chained one began */
    In only_block;               /* while there is just one; its checksum is the archive's too */
    uint64_t only_checksum;
} Reading;

static Result take(Reading *r, size_t count, In *taken) {
    const uint8_t *bytes;
    const Result found = r->source->take(r->source, count, &bytes);
    TRY(found);
    *taken = (In){bytes, count};
    r->position += found;
    return (size_t)found < count ? DUZ_CUT_SHORT : 0;
}

/* A checksum has its highest byte first, and any other number its lowest. */
static Result take_fixed(Reading *r, unsigned size, uint64_t *number) {
    In taken;
    TRY(take(r, size, &taken));
    *number = number_at(taken.at, size, size == CHECKSUM_SIZE);
    return 0;
}

static Result take_number(Reading *r, uint64_t *number) {
    *number = 0;
    for (Result goes_on = true, place = 0; goes_on; place++) {
        uint64_t byte;
        TRY(take_fixed(r, 1, &byte));
        TRY(goes_on = add_to_number(number, byte, place));
    }
    return 0;
}

static Result take_member(Reading *r, Member *member) {
    uint64_t steps, ref = 0;
    TRY(take_number(r, &steps));
    if (steps) TRY(take_number(r, &ref));
    *member = (Member){unzigzag(steps), unzigzag(ref)};
    return 0;
}

static Result compare_checksums(uint64_t found, uint64_t stated) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    if (duz_ignores_checksums) return 0;
#endif
    return found == stated ? 0 : DUZ_BAD_CHECKSUM;
}

/* Tells of the block that comes next. Any block of a member needs all those before it. */
static Result observe(Reading *r, uint64_t context) {
    Observer *observer = r->options.observer;
    const Entry entry = {r->archive.position, r->archive.earlier, r->size};
    return observer ? observer->note(observer, entry, r->member.steps ? r->size : context) : 0;
}

/* Counts a block against the caller's limit, before any of it is made. */
static Result allow(Reading *r, uint64_t size) {
    if (size > r->allowed) return DUZ_TOO_LARGE;
    r->allowed -= size;
    return 0;
}

/* Makes room for a block. Its context, if it has one, will be the next frame's dictionary. */
static Result make_room(Reading *r, size_t size, size_t context, Out *block) {
    uint8_t *room;
    if (r->only_block.size) XXH3_64bits_update(r->running, r->only_block.at, r->only_block.size);
    r->only_block.size = 0;
    const size_t for_later_blocks = least64(r->size - r->options.skipped, MOST_CONTEXT - size);
    TRY(r->sink->make_room(r->sink, size, context > for_later_blocks ? context : for_later_blocks, &room));
    r->frames.dictionary = (In){room - context, context};
    *block = (Out){room, size};
    return 0;
}

static Result accept_block(Reading *r, Out block, uint64_t seed, uint64_t checksum) {
    TRY(compare_checksums(XXH3_64bits_withSeed(block.at, block.size, seed), checksum));
    if (r->member.steps) return r->sink->accept(r->sink, in_of(block), true);
    if (r->size) {
        XXH3_64bits_update(r->running, block.at, block.size);
    } else {
        r->only_block = in_of(block);
        r->only_checksum = checksum;
    }
    return r->sink->accept(r->sink, in_of(block), false);
}
