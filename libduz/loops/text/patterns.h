/* Cells as patterns and the numbers that fill them, and back. */

#define MARK_SIZE (2 + sizeof(Mark))

/* Whether two runs of bytes are the same, where each may be read 16 bytes past its end. */
INLINE bool are_same(Text one, Text other, size_t size) {
    for (;; one += 16, other += 16, size -= 16) {
        const unsigned same = first_held((Chars)(chars_at(one, one + 16) != chars_at(other, other + 16)));
        if (same < 16 || size <= 16) return same >= size;
    }
}

/* The distinct patterns so far. A new one is written after them, and kept if it is not found. */
typedef struct {
    uint8_t *bytes;
    uint32_t *ends;  /* by id, which counts from 1 */
    uint16_t *slots; /* an id, or 0 */
    size_t last_slot, count, most;
} Patterns;

INLINE bool is_pattern(const Patterns *patterns, size_t id, Text pattern, size_t size) {
    const uint32_t start = patterns->ends[id - 1];
    return patterns->ends[id] - start == size && are_same(patterns->bytes + start, pattern, size);
}

/* Returns the id, or 0 if there is no room for another. */
INLINE size_t id_of(Patterns *patterns, Text pattern, size_t size) {
    uint64_t hash = (uintptr_t)patterns->slots;
    size_t at = 0;
    for (; at + 8 < size; at += 8) hash = mixed(hash, number_at(pattern + at, 8, false));
    hash = mixed(hash, number_at(pattern + at, 8, false) & low_bits(8 * (size - at)));
    size_t slot = (mixed(hash, size) >> 32) & patterns->last_slot;
    for (; patterns->slots[slot]; slot = (slot + 1) & patterns->last_slot)
        if (is_pattern(patterns, patterns->slots[slot], pattern, size)) return patterns->slots[slot];
    if (patterns->count == patterns->most) return 0;
    patterns->ends[patterns->count + 1] = patterns->ends[patterns->count] + size;
    return patterns->slots[slot] = ++patterns->count;
}

/* Whether a mark gives back the very bytes that were read. Nothing else is trusted. */
INLINE bool prints_back(Numeral numeral, const Slot *slot, const Mark *mark, Text stop) {
    uint8_t printed[NUMERAL_ROOM];
    const size_t size = numeral.end - numeral.start;
    if (print_numeral(printed, numeral.value, slot, mark, is_plain(slot, mark)) != printed + size) return false;
    return stop - numeral.end >= 16 ? are_same(printed, numeral.start, size) : !memcmp(printed, numeral.start, size);
}

static bool find_patterns(Patterns *patterns, Text table_stop, Value2 *ids, size_t most_cells, Value8 *values,
                          uint64_t *tallies, Text at, Text stop, const Slot *slots, size_t slot_count) {
    Habit habits[MOST_SLOTS];
    size_t counts[MOST_SLOTS] = {0}, cell = 0, id = 0;
    for (size_t i = 0; i < slot_count; i++)
        habits[i] = (Habit){{.slot = i, .flags = slots[i].point == ',' ? COMMA : 0, .whole = 1}, -1};
    for (; at < stop; cell++) {
        const Text first = at, end = FIRST_WHERE(at, stop, chars == 0);
        uint8_t *const pattern = patterns->bytes + patterns->ends[patterns->count], *to = pattern;
        if (cell == most_cells || stop - end < 2 || end[1] == MARK) return false;
        if (table_stop - to < (end - at) + PATTERN_SLACK) return false;
        Text sought = at;
        for (size_t i = 0; i < slot_count; i++) {
            Value8 *value = values + (i * most_cells) + counts[i];
            const Text digit = next_number(first, sought, stop, 0);
            if (digit < end) {
                const Numeral numeral = read_numeral(&habits[i], &slots[i], first, sought, digit, stop);
                if (numeral.end > end) return false;
                sought = numeral.end;
                if (numeral.has_value && prints_back(numeral, &slots[i], &habits[i].mark, stop)) {
                    to = copied(to, table_stop, at, stop, numeral.start - at);
                    to[0] = 0, to[1] = MARK;
                    memcpy(to + 2, &habits[i].mark, sizeof(Mark));
                    to += MARK_SIZE, at = numeral.end;
                    *value = numeral.value, counts[i]++;
                    continue;
                }
            }
            if (slots[i].is_full) *value = counts[i] ? value[-1] : 0, counts[i]++;
        }
        to = copied(to, table_stop, at, stop, end + 2 - at);
        at = end + 2;
        const size_t known = patterns->count;
        if (!(slot_count && id && is_pattern(patterns, id, pattern, to - pattern))) id = id_of(patterns, pattern, to - pattern);
        if (!id) return false;
        ids[cell] = id > known ? 0 : id;
    }
    tallies[0] = cell, tallies[1] = patterns->count, tallies[2] = patterns->ends[patterns->count];
    for (size_t i = 0; i < slot_count; i++) tallies[3 + i] = counts[i];
    return true;
}

INLINE bool holds_slots(In slots) {
    bool is_sound = slots.size % sizeof(Slot) == 0 && slots.size <= MOST_SLOTS * sizeof(Slot);
    for (size_t i = 0; is_sound && i < slots.size / sizeof(Slot); i++) is_sound = ((const Slot *)slots.at)[i].kind <= TIME;
    return is_sound;
}

static Result find_patterns_kernel(Out table, Out ids, Out values, Out tallies, In cells, In slots, Number most) {
    const size_t slot_count = slots.size / sizeof(Slot), most_cells = ids.size / 2;
    REQUIRE(holds_slots(slots) && values.size == 8 * slot_count * most_cells && table.size <= UINT32_MAX);
    REQUIRE(HOLDS_COUNTS(tallies) && tallies.size == 8 * (3 + slot_count) && 0 < most && most <= MOST_PATTERNS);
    const size_t hash_slots = (size_t)2 << bit_length(most);
    Patterns patterns = {table.at, malloc(4 * (most + 1)), calloc(hash_slots, 2), hash_slots - 1, 0, most};
    Result result = NO_MEMORY;
    if (patterns.ends && patterns.slots) {
        patterns.ends[0] = 0;
        result = find_patterns(&patterns, (Text)table.at + table.size, ids.at, most_cells, values.at, tallies.at,
                               cells.at, (Text)cells.at + cells.size, slots.at, slot_count);
    }
    free(patterns.ends), free(patterns.slots);
    return result;
}

/* Some bytes of a pattern, and the mark that follows them unless they are its last. */
typedef struct {
    uint32_t start, size;
    Mark mark;
    bool is_last, is_plain;
} Piece;

/* Cuts a table of `count` patterns into pieces, and notes where each pattern's start. Returns the size
 * of the longest pattern, or 0 if the table is not sound. */
static size_t cut_patterns(Piece *pieces, uint32_t *firsts, size_t count, In table, const Slot *slots, size_t slot_count) {
    const Text first = table.at, stop = first + table.size;
    Text at = first;
    Piece *piece = pieces;
    size_t longest = 0;
    for (size_t id = 1; id <= count; id++) {
        const Text start = at;
        firsts[id] = piece - pieces;
        for (unsigned free_slot = 0;;) {
            const Text end = FIRST_WHERE(at, stop, chars == 0);
            if (stop - end < 2) return false;
            *piece = (Piece){at - first, end - at, .is_last = end[1] != MARK};
            if (piece->is_last) {
                piece++->size += 2, at = end + 2;
                break;
            }
            if ((size_t)(stop - end) < MARK_SIZE || end[2] < free_slot || end[2] >= slot_count) return false;
            memcpy(&piece->mark, end + 2, sizeof(Mark));
            piece->is_plain = is_plain(&slots[end[2]], &piece->mark);
            piece++, at = end + MARK_SIZE, free_slot = end[2] + 1;
        }
        if ((size_t)(at - start) > longest) longest = at - start;
    }
    return at == stop ? longest : 0;
}

typedef struct {
    Text at;
    size_t width, count, taken;
    bool is_full;
} Values;

INLINE int64_t signed_at(const Values *values, size_t index) {
    if (values->width == 1) return (Signed1)values->at[index];
    if (values->width == 2) return (Signed2)((const Value2 *)values->at)[index];
    if (values->width == 4) return (Signed4)((const Value4 *)values->at)[index];
    return ((const Value8 *)values->at)[index];
}

/* Prints a cell, and may write over CELL_SLACK bytes more than its pattern has. */
#define CELL_SLACK (MOST_SLOTS * NUMERAL_ROOM)

INLINE uint8_t *print_cell(uint8_t *restrict to, Text table, const Piece *restrict piece, Values *restrict values,
                           const Slot *slots, size_t cell) {
    for (;; piece++) {
        memcpy(to, table + piece->start, 16);
        if (__builtin_expect(piece->size > 16, 0)) memcpy(to, table + piece->start, piece->size);
        to += piece->size;
        if (piece->is_last) return to;
        Values *column = &values[piece->mark.slot];
        const size_t index = column->is_full ? cell : column->taken++;
        if (index >= column->count) return NULL;
        to = print_numeral(to, signed_at(column, index), &slots[piece->mark.slot], &piece->mark, piece->is_plain);
        if (!to) return NULL;
    }
}

/* `table` has room to be read past its end. The last cells are printed in `spare` first. */
static bool fill_patterns(Out cells, Text table, const Piece *pieces, const uint32_t *firsts, size_t count, In ids,
                          Values *values, const Slot *slots, Out spare) {
    const bool is_wide = count > UINT8_MAX;
    uint8_t *to = cells.at, *const stop = to + cells.size;
    size_t seen = 0;
    for (size_t cell = 0; cell < ids.size >> is_wide; cell++) {
        size_t id = is_wide ? ((const Value2 *)ids.at)[cell] : ((Text)ids.at)[cell];
        seen += !id;
        id = id ? id : seen;
        if (id > seen || seen > count) return false;
        if (__builtin_expect((size_t)(stop - to) >= spare.size, 1)) {
            to = print_cell(to, table, pieces + firsts[id], values, slots, cell);
            if (!to) return false;
        } else {
            const Text end = print_cell(spare.at, table, pieces + firsts[id], values, slots, cell);
            if (!end || end - (Text)spare.at > stop - to) return false;
            to = (uint8_t *)memcpy(to, spare.at, end - (Text)spare.at) + (end - (Text)spare.at);
        }
    }
    return to == stop;
}

static Result fill_patterns_kernel(Out cells, In table, Number count, In ids, Ins columns, In widths, In slots) {
    REQUIRE(holds_slots(slots) && columns.count == slots.size / sizeof(Slot) && widths.size == columns.count);
    REQUIRE(0 < count && count <= MOST_PATTERNS && table.size <= UINT32_MAX);
    Values values[MOST_SLOTS];
    for (size_t i = 0; i < columns.count; i++) {
        const size_t width = ((Text)widths.at)[i];
        REQUIRE(holds_values(columns.each[i].size, width));
        const size_t length = columns.each[i].size / width;
        values[i] = (Values){columns.each[i].at, width, length, 0, length == ids.size >> (count > UINT8_MAX)};
    }
    Piece *pieces = malloc(count * (columns.count + 1) * sizeof *pieces);
    uint32_t *firsts = malloc((count + 1) * sizeof *firsts);
    uint8_t *room = malloc((2 * table.size) + 16 + CELL_SLACK);
    Result result = NO_MEMORY;
    if (pieces && firsts && room) {
        const In copy = {memcpy(room, table.at, table.size), table.size};
        const size_t longest = cut_patterns(pieces, firsts, count, copy, slots.at, columns.count);
        const Out spare = {room + table.size + 16, longest + CELL_SLACK};
        result = longest && fill_patterns(cells, room, pieces, firsts, count, ids, values, slots.at, spare);
    }
    free(pieces), free(firsts), free(room);
    return result;
}
