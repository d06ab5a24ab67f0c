/* Cuts text into cells, and gives each a key. The twin, text/lexer.py, states the rules. */

enum { DELIMITED, BY_FIRST_WORD, BY_LAST_WORD, JSON, DELIMITED_WITH_CR };

typedef struct {
    uint64_t key, tally, first_cell;
} KeyRow;

#define KEY_SLOTS (4 * MOST_KEYS)

typedef struct {
    Text text, stop;
    Value4 *ends;
    Value2 *rows_of_cells;
    size_t ended, keyed; /* how many cells have their end, and their key */
    KeyRow *rows;
    size_t used_rows;
    uint16_t *slots; /* the number of a row; 0 is the row for keys that came too late */
} Lexer;

INLINE void end_cell(Lexer *lexer, Text end) { lexer->ends[lexer->ended++] = end - lexer->text; }

INLINE void key_cell(Lexer *lexer, uint32_t name, size_t count, size_t place) {
    if (place >= MOST_PLACES) place = MOST_PLACES + (place % PLACE_CYCLE);
    const uint64_t key = ((uint64_t)name << 32) | (least(count, UINT16_MAX) << 16) | place;
    size_t slot = (((key ^ (uintptr_t)lexer->slots) * HASH_MULTIPLIER) >> 48) % KEY_SLOTS;
    while (lexer->slots[slot] && lexer->rows[lexer->slots[slot]].key != key) slot = (slot + 1) % KEY_SLOTS;
    if (!lexer->slots[slot] && lexer->used_rows < MOST_KEYS) {
        lexer->slots[slot] = lexer->used_rows;
        lexer->rows[lexer->used_rows++] = (KeyRow){key, 0, lexer->keyed};
    }
    lexer->rows[lexer->slots[slot]].tally++;
    lexer->rows_of_cells[lexer->keyed++] = lexer->slots[slot];
}

INLINE void key_line(Lexer *lexer, uint32_t name) {
    const size_t count = lexer->ended - lexer->keyed;
    for (size_t place = 0; place < count; place++) key_cell(lexer, name, count, place);
}

INLINE uint32_t name_of(const Lexer *lexer, uint32_t parent, Text word, size_t size) {
    const Chars chars = chars_at(word, lexer->stop);
    const uint64_t head = size ? number_at((Text)&chars, 8, false) & low_bits(8 * least(size, 8)) : 0;
    const uint64_t tail = size > 8 ? number_at(word + size - 8, 8, false) : 0;
    return mixed(mixed(parent + ((uint64_t)size << 32), head), tail);
}

/* The place after the quote that closes a cell, or the cell's start if none does. */
INLINE Text after_quoted(Text start, Text stop, uint8_t delimiter) {
    const Text limit = start + least(stop - start, MOST_QUOTED);
    for (Text at = start + 1; (at = FIRST_WHERE(at, limit, chars == '"')) < limit; at += 2) {
        if (at + 1 == stop || at[1] == delimiter || at[1] == '\r' || at[1] == '\n') return at + 1;
        if (at[1] != '"' || at + 1 == limit) break;
    }
    return start;
}

static void lex_delimited(Lexer lexer, uint8_t delimiter, uint8_t line_end, size_t *cells) {
    for (Text at = lexer.text; at < lexer.stop;) {
        if (*at == '"') at = after_quoted(at, lexer.stop, delimiter);
        at = FIRST_WHERE(at, lexer.stop, (chars == delimiter) | (chars == line_end));
        at += at < lexer.stop;
        end_cell(&lexer, at);
        if (at == lexer.stop || at[-1] == line_end) key_line(&lexer, 0);
    }
    *cells = lexer.ended;
}

/* The end of a cell of spaced text, which is that of the word that holds a number. */
INLINE Text after_word(Text number, Text stop) {
    const Text at = FIRST_WHERE(number, stop, (chars == ' ') | (chars == '\t') | (chars == '\n'));
    return at + (at < stop && *at == '\n');
}

static void lex_by_first_word(Lexer lexer, size_t *cells) {
    for (Text at = lexer.text; at < lexer.stop;) {
        Text word = at, after;
        while (word < lexer.stop && is_blank(*word)) word++;
        for (after = word; after < lexer.stop && is_letter(*after);) after++;
        do {
            at = after_word(next_number(lexer.text, at, lexer.stop, '\n'), lexer.stop);
            end_cell(&lexer, at);
        } while (at < lexer.stop && at[-1] != '\n');
        key_line(&lexer, name_of(&lexer, 0, word, after - word));
    }
    *cells = lexer.ended;
}

static void lex_by_last_word(Lexer lexer, size_t *cells) {
    uint32_t name = 0;
    size_t place = 0;
    for (Text at = lexer.text; at < lexer.stop; place++) {
        const Text number = next_number(lexer.text, at, lexer.stop, '\n');
        if (number < lexer.stop && *number != '\n') {
            Text after = number, word;
            while (after > at && !is_letter(after[-1])) after--;
            for (word = after; word > at && is_letter(word[-1]);) word--;
            if (word < after) name = name_of(&lexer, 0, word, after - word), place = 0;
        }
        at = after_word(number, lexer.stop);
        end_cell(&lexer, at);
        key_cell(&lexer, name, 0, place);
        if (at[-1] == '\n') name = 0, place = -1;
    }
    *cells = lexer.ended;
}

/* The closing quote of a JSON string, or where its line or the text ends. */
INLINE Text string_end(Text at, Text stop) {
    while (true) {
        at = FIRST_WHERE(at, stop, (chars == '"') | (chars == '\\') | (chars == '\n'));
        if (at == stop || *at != '\\') return at;
        at += 1 + (at + 1 < stop && at[1] != '\n');
    }
}

INLINE bool opens_string(uint8_t before) {
    return before <= ' ' || before == '{' || before == '[' || before == ',' || before == ':';
}

static void lex_json(Lexer lexer, size_t most_nested, size_t *cells) {
    uint32_t parents[MOST_NESTED_KEYS + 1] = {0}, name = 0;
    size_t depth = 0, place = 0;
    uint32_t cell_name = 0; /* as the last key or opening bracket left it */
    for (Text at = lexer.text; at < lexer.stop;) {
        /* A square bracket is a curly one, but for one bit. */
        at = FIRST_WHERE(at, lexer.stop, (chars == '"') | (chars == ',') | (chars == '\n') |
                                             ((chars | 0x20) == '{') | ((chars | 0x20) == '}'));
        if (at == lexer.stop) break;
        const uint8_t found = *at++, before = at - 1 > lexer.text ? at[-2] : ' ';
        if (found == ',' || (found == '\n' && at < lexer.stop && (*at | 0x20) == '{' && before != ',')) {
            end_cell(&lexer, at);
            key_cell(&lexer, cell_name, 0, place++);
            cell_name = name;
        } else if (found == '"' && opens_string(before)) {
            const Text word = at, end = string_end(at, lexer.stop);
            at = end + (end < lexer.stop && *end == '"');
            if (at < lexer.stop && *at == ':') {
                const size_t size = is_digit(*word) ? 0 : end - word;
                cell_name = name = name_of(&lexer, parents[least(depth, most_nested)], word, size);
                place = 0;
            }
        } else if ((found | 0x20) == '{') {
            if (++depth <= most_nested) parents[depth] = name;
            place = 0;
        } else if ((found | 0x20) == '}') {
            if (depth <= most_nested) name = parents[depth];
            depth -= depth > 0;
        }
    }
    if (lexer.text + (lexer.ended ? lexer.ends[lexer.ended - 1] : 0) < lexer.stop) {
        end_cell(&lexer, lexer.stop);
        key_cell(&lexer, cell_name, 0, place);
    }
    *cells = lexer.ended;
}

static Result find_cells_kernel(Out ends, Out rows_of_cells, Out rows, In text, Number dialect, Number detail) {
    REQUIRE(text.size <= UINT32_MAX / 4 && ends.size == 4 * text.size && rows_of_cells.size == 2 * text.size);
    REQUIRE(HOLDS_COUNTS(rows) && rows.size == MOST_KEYS * sizeof(KeyRow) && dialect <= DELIMITED_WITH_CR);
    REQUIRE(detail <= (dialect == JSON ? MOST_NESTED_KEYS : UINT8_MAX));
    uint16_t *slots = calloc(KEY_SLOTS, sizeof *slots);
    if (!slots) return NO_MEMORY;
    memset(rows.at, 0, rows.size);
    const Lexer lexer = {text.at, (Text)text.at + text.size, ends.at, rows_of_cells.at, 0, 0, rows.at, 1, slots};
    size_t cells = 0;
    if (dialect == DELIMITED) lex_delimited(lexer, detail, '\n', &cells);
    if (dialect == DELIMITED_WITH_CR) lex_delimited(lexer, detail, '\r', &cells);
    if (dialect == BY_FIRST_WORD) lex_by_first_word(lexer, &cells);
    if (dialect == BY_LAST_WORD) lex_by_last_word(lexer, &cells);
    if (dialect == JSON) lex_json(lexer, detail, &cells);
    free(slots);
    return cells;
}
