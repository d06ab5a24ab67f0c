/* Points, which are runs of a few bytes, as numbers. The twin, points.py, says what it computes. */
#ifndef DUZ_POINTS_H
#define DUZ_POINTS_H

#include <stdlib.h>
#include <string.h>

#include "table.h"

/* Takes 8 bytes at a time. The last word overlaps the one before it, if the size is no multiple. */
INLINE uint64_t hash_of_point(const uint8_t *point, size_t size, uint64_t salt) {
    uint64_t hash = salt;
    for (size_t at = 0; at < size; at += 8) {
        const size_t start = at + 8 <= size ? at : size - 8;
        hash = (hash ^ number_at(point + start, 8, false)) * HASH_MULTIPLIER;
        hash ^= hash >> 32;
    }
    return hash * HASH_MULTIPLIER;
}

static Result number_points_kernel(Out numbers, In points, Number size) {
    REQUIRE(LEAST_POINT <= size && size <= MOST_POINT && points.size % size == 0);
    const size_t count = points.size / size;
    REQUIRE(count < UINT32_MAX / 4 && numbers.size == 4 * count);
    if (!count)
        return 0;

    /* A slot has the place of a point's first sight, plus 1. At least half of them stay empty. */
    const unsigned slot_bits = bit_length(count) + 1;
    const size_t last_slot = ((size_t)1 << slot_bits) - 1;
    uint32_t *slots = calloc(last_slot + 1, sizeof *slots);
    if (!slots)
        return NO_MEMORY;

    const uint8_t *first = points.at;
    Value4 *found = numbers.at;
    uint32_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *point = first + (i * size);
        /* The salt keeps chosen input from piling into one slot. */
        size_t slot = hash_of_point(point, size, (uintptr_t)slots) >> (64 - slot_bits);
        while (slots[slot] && memcmp(first + ((slots[slot] - 1) * size), point, size))
            slot = (slot + 1) & last_slot;
        if (slots[slot]) {
            found[i] = found[slots[slot] - 1];
        } else {
            slots[slot] = i + 1;
            found[i] = distinct++;
        }
    }
    free(slots);
    return distinct;
}

#endif
