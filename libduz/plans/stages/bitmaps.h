/* Flags as a column of bytes, with the highest bit first. */
#ifndef DUZ_STAGE_BITMAPS_H
#define DUZ_STAGE_BITMAPS_H

#include "plans/nodes.h"

INLINE Shape bitmap_shape(size_t count) {
    return (Shape){ceil_divide(count, 8), 1};
}

INLINE bool flag_at(Out bitmap, size_t index) {
    const uint8_t byte = ((const uint8_t *)bitmap.at)[index / 8];
    return (byte >> (7 - (index % 8))) & 1;
}

/* Counts the set ones among the first `count`. */
INLINE size_t count_flags(Out bitmap, size_t count) {
    const uint8_t *bytes = bitmap.at;
    size_t total = 0;
    for (size_t i = 0; i < count / 8; i++)
        total += __builtin_popcount(bytes[i]);
    for (size_t i = count - (count % 8); i < count; i++)
        total += flag_at(bitmap, i);
    return total;
}

#endif
