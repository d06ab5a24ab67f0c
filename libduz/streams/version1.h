/* The blocks of version 1, which are byte lanes. The twin is format/version1.py. */

#define OLD_CONTEXT (2 << 20) /* bytes before a chained block, which it may refer to */

typedef struct {
    Payload payload;
    Member member;
} Lane;

static Result take_lane(Reading *r, size_t size, bool is_alone, Lane *lane) {
    uint64_t method, length;
    TRY(take_number(r, &method));
    REQUIRE(method < CHAINED || (method == CHAINED && is_alone));
    TRY(take_member(r, &lane->member));
    REQUIRE(member_fits(lane->member, size));
    TRY(take_number(r, &length));
    REQUIRE((method == STORED ? size : 1) <= length && length <= (method == CONSTANT ? 1 : size));
    lane->payload.method = method;
    return take(r, length, &lane->payload.data);
}

static Result restore_lane(Reading *r, Lane lane, Out dst) {
    TRY(duz_unpack(dst, lane.payload, &r->tools));
    return decode_in_memory(dst, lane.member, r->tools.backend.due);
}

static Result read_only_lane(Reading *r, size_t size, Out *block) {
    Lane lane;
    TRY(take_lane(r, size, true, &lane));
    if (!r->sink) return 0;
    const size_t context = least64(r->size, OLD_CONTEXT);
    TRY(make_room(r, size, lane.payload.method == CHAINED ? context : 0, block));
    return restore_lane(r, lane, *block);
}

static Result read_lanes(Reading *r, size_t size, size_t record, Out *block) {
    const size_t pitch = ceil_divide(size, record);
    BUFFER(lanes, r->sink ? pitch * record : 0);
    for (size_t index = 0; index < record; index++) {
        const size_t lane_size = ceil_divide(size - index, record);
        Lane lane;
        TRY(take_lane(r, lane_size, false, &lane));
        if (r->sink) TRY(restore_lane(r, lane, part_of(lanes, index * pitch, lane_size)));
    }
    if (!r->sink) return 0;
    TRY(make_room(r, size, 0, block));
    return r->tools.backend.archive->join_lanes(*block, in_of(lanes), record);
}

/* As read_block(). */
static Result read_old_block(Reading *r, uint64_t *last_checksum) {
    uint64_t size, record, checksum;
    TRY(take_number(r, &size));
    if (!size) return take_fixed(r, CHECKSUM_SIZE, last_checksum);
    REQUIRE(size <= MOST_BLOCK);
    TRY(take_number(r, &record));
    REQUIRE(0 < record && record <= least(size, MOST_RECORD));
    TRY(allow(r, size));
    Out block = {0};
    TRY(record == 1 ? read_only_lane(r, size, &block) : read_lanes(r, size, record, &block));
    TRY(take_fixed(r, CHECKSUM_SIZE, &checksum));
    if (r->sink) TRY(accept_block(r, block, 0, checksum));
    return size;
}
