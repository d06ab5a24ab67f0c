/* The numbers are the fill value, and the count of values in the rest. */
#ifndef DUZ_STAGE_MISSING_H
#define DUZ_STAGE_MISSING_H

#include "bitmaps.h"
#include "plans/nodes.h"

static Result check_missing(Node *node) {
    REQUIRE(HAS(node, .numbers = 2, .children = 2));
    const uint64_t fill = node->numbers.at[0];
    const uint64_t count = node->numbers.at[1];
    REQUIRE(fill <= largest_of(node) && within(count, 1, node->shape.length));
    node->children[0].shape = bitmap_shape(node->shape.length);
    node->children[1].shape = (Shape){count, node->shape.width};
    return 0;
}

/* The rest is restored into the end of `out`, and each value then moves to its place or stays. */
static Result missing_back(const Node *node, Out out, const Tools *tools) {
    const uint64_t fill = node->numbers.at[0];
    const size_t length = node->shape.length;
    const size_t gaps = length - node->children[1].shape.length;
    const bool keeps_places = gaps == 0;
    COLUMN(bitmap, &node->children[0]);
    REQUIRE(keeps_places || count_flags(bitmap, length) == gaps);
    const Out rest = part_of(out, gaps * node->shape.width, size_of(&node->children[1]));
    TRY(restore(&node->children[1], rest, tools));

    WITH_TYPE(Value, node->shape.width, {
        Value *values = out.at;
        size_t next = gaps; /* never before i; it reaches the length if only gaps are left */
        for (size_t i = 0; i < length; i++) {
            const bool is_missing = flag_at(bitmap, i);
            const Value present = values[least(next, length - 1)];
            values[i] = is_missing ? (Value)fill : present;
            next += keeps_places || !is_missing;
        }
    });
    return 0;
}

#endif
