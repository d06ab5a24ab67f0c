/* Values as indices into a table. Included for each WIDTH: see columns.h. */

/* Narrow values are their own slots. The salt keeps chosen input from piling into one. */
INLINE size_t OF_WIDTH(first_slot)(Value value, uint64_t salt, unsigned slot_bits) {
    if (WIDTH <= 2) return value;
    const uint64_t once = (value ^ salt) * HASH_MULTIPLIER;
    return ((once ^ (once >> 32)) * HASH_MULTIPLIER) >> (64 - slot_bits);
}

static Result OF_WIDTH(index_values)(void *indices, void *table, uint64_t *counts, size_t most,
                                     const void *column, size_t count) {
    const unsigned slot_bits = WIDTH <= 2 ? BITS : bit_length(most - 1) + 1; /* half stay empty */
    const size_t last_slot = ((size_t)1 << slot_bits) - 1;
    uint32_t *slots = calloc(last_slot + 1, sizeof *slots); /* an index, plus 1 */
    if (!slots) return NO_MEMORY;
    Value *entries = table;
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        const Value value = ((const Value *)column)[i];
        size_t slot = OF_WIDTH(first_slot)(value, (uintptr_t)slots, slot_bits);
        while (WIDTH > 2 && slots[slot] && entries[slots[slot] - 1] != value) slot = (slot + 1) & last_slot;
        if (!slots[slot]) {
            if (used == most) {
                free(slots);
                return 0;
            }
            entries[used] = value;
            counts[used] = 0;
            slots[slot] = ++used;
        }
        const size_t index = slots[slot] - 1;
        ((Value2 *)indices)[i] = index;
        counts[index]++;
    }
    free(slots);
    return used;
}

INLINE bool OF_WIDTH(look_up_by)(Value *values, const Value *entries, size_t entry_count,
                                 const void *indices, size_t count, unsigned index_width) {
    for (size_t i = 0; i < count; i++) {
        const size_t index = index_width == 1 ? ((const Value1 *)indices)[i] : ((const Value2 *)indices)[i];
        if (index >= entry_count) return false;
        values[i] = entries[index];
    }
    return true;
}

static bool OF_WIDTH(look_up)(void *column, const void *table, size_t entries, const void *indices,
                              size_t count, unsigned index_width) {
    if (index_width == 1) return OF_WIDTH(look_up_by)(column, table, entries, indices, count, 1);
    return OF_WIDTH(look_up_by)(column, table, entries, indices, count, 2);
}

#if WIDTH == 8
static Result index_values_kernel(Out indices, Out table, Out counts, In src, Number width) {
    const size_t most = counts.size / 8;
    REQUIRE(holds_values(src.size, width) && HOLDS_COUNTS(counts) && 0 < most && most <= MOST_ENTRIES);
    REQUIRE(table.size == most * width && indices.size == 2 * (src.size / width));
    return BY_WIDTH(index_values)(indices.at, table.at, counts.at, most, src.at, src.size / width);
}

static Result look_up_kernel(Out dst, In table, In indices, Number width, Number index_width) {
    REQUIRE(holds_values(dst.size, width) && (index_width == 1 || index_width == 2));
    REQUIRE(indices.size == index_width * (dst.size / width));
    return BY_WIDTH(look_up)(dst.at, table.at, table.size / width, indices.at, dst.size / width, index_width);
}
#endif
