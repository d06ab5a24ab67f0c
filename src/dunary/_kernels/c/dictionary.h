/* Values as indices into a table. Included for each WIDTH: see columns.h. */

/* Narrow values are their own slots. The salt keeps chosen input from piling into one. */
INLINE size_t OF_WIDTH(first_slot)(Value value, uint64_t salt, unsigned slot_bits) {
    if (WIDTH <= 2) return value;
    const uint64_t once = (value ^ salt) * HASH_MULTIPLIER;
    return ((once ^ (once >> 32)) * HASH_MULTIPLIER) >> (64 - slot_bits);
}

static bool OF_WIDTH(index_values)(size_t *found, void *indices, void *table, uint64_t *counts,
                                   size_t most, const void *column, size_t count) {
    const unsigned slot_bits = WIDTH <= 2 ? BITS : bit_length(most - 1) + 1; /* half stay empty */
    const size_t last_slot = ((size_t)1 << slot_bits) - 1;
    uint32_t *slots = calloc(last_slot + 1, sizeof *slots); /* an index, plus 1 */
    if (!slots) return false;
    Value *entries = table;
    size_t used = 0;
    *found = 0;
    for (size_t i = 0; i < count; i++) {
        const Value value = ((const Value *)column)[i];
        size_t slot = OF_WIDTH(first_slot)(value, (uintptr_t)slots, slot_bits);
        while (WIDTH > 2 && slots[slot] && entries[slots[slot] - 1] != value) slot = (slot + 1) & last_slot;
        if (!slots[slot]) {
            if (used == most) {
                free(slots);
                return true;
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
    *found = used;
    return true;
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
