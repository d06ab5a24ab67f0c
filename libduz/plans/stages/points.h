/* The numbers are a head, a record's size, a point's size, the points in a record, and the repeats.
 */
#ifndef DUZ_STAGE_POINTS_H
#define DUZ_STAGE_POINTS_H

#include "bitmaps.h"
#include "plans/nodes.h"

#define NAME_WIDTH 4

typedef struct {
    uint64_t head, record, size, per_record, repeats;
} PointNumbers;

enum { POINT_FLAGS, POINT_NAMES, NEW_POINTS, OTHER_BYTES };

INLINE PointNumbers point_numbers(const Node *node) {
    const uint64_t *at = node->numbers.at;
    return (PointNumbers){at[0], at[1], at[2], at[3], at[4]};
}

static Result check_points(Node *node) {
    REQUIRE(HAS(node, .numbers = 5, .children = node->child_count) && node->shape.width == 1);
    const PointNumbers own = point_numbers(node);
    const size_t length = node->shape.length;
    REQUIRE(own.head <= least(length, MOST_BLOCK) && own.record <= MOST_RECORD);
    REQUIRE(within(own.size, LEAST_POINT, least(own.record, MOST_POINT)));
    REQUIRE(within(own.per_record, 1, own.record / own.size));
    const size_t count = own.per_record * ((length - own.head) / own.record);
    REQUIRE(0 < own.repeats && own.repeats < count);

    const size_t others = length - (count * own.size);
    REQUIRE(node->child_count == (others ? 4 : 3));
    node->children[POINT_FLAGS].shape = bitmap_shape(count);
    node->children[POINT_NAMES].shape = (Shape){own.repeats, NAME_WIDTH};
    node->children[NEW_POINTS].shape = (Shape){(count - own.repeats) * own.size, 1};
    if (others)
        node->children[OTHER_BYTES].shape = (Shape){others, 1};
    return 0;
}

/* Fills in the head, the end of each record, and the tail. */
static Result others_back(const Node *node, Out out, size_t records, const Tools *tools) {
    const PointNumbers own = point_numbers(node);
    const size_t of_points = own.size * own.per_record;
    COLUMN(others, &node->children[OTHER_BYTES]);
    const uint8_t *from = others.at;
    uint8_t *to = out.at;
    memcpy(to, from, own.head);
    from += own.head;
    to += own.head;
    for (size_t i = 0; i < records; i++) {
        memcpy(to + of_points, from, own.record - of_points);
        from += own.record - of_points;
        to += own.record;
    }
    memcpy(to, from, out.size - own.head - (records * own.record));
    return 0;
}

static Result points_back(const Node *node, Out out, const Tools *tools) {
    const PointNumbers own = point_numbers(node);
    const size_t records = (out.size - own.head) / own.record;
    COLUMN(flags, &node->children[POINT_FLAGS]);
    REQUIRE(count_flags(flags, records * own.per_record) == own.repeats);
    COLUMN(names, &node->children[POINT_NAMES]);
    COLUMN(new_points, &node->children[NEW_POINTS]);

    const Value4 *next_name = names.at;
    size_t seen = 0; /* new points so far */
    for (size_t record = 0; record < records; record++) {
        uint8_t *to = (uint8_t *)out.at + own.head + (record * own.record);
        for (size_t i = 0; i < own.per_record; i++) {
            const bool is_repeat = flag_at(flags, (record * own.per_record) + i);
            const size_t name = is_repeat ? *next_name++ : 0;
            seen += !is_repeat;
            REQUIRE(name < seen);
            const size_t number = seen - 1 - name;
            memcpy(to + (i * own.size), (uint8_t *)new_points.at + (number * own.size), own.size);
        }
    }
    return node->child_count > OTHER_BYTES ? others_back(node, out, records, tools) : 0;
}

#endif
