/* A record's type, read from NumPy's spelling. */
#ifndef DUZ_TYPES_H
#define DUZ_TYPES_H

#include <assert.h>

#include "plans/plans.h"

/* `channels` numbers side by side. Only their size and order matter, as any may be a float. */
typedef struct {
    uint16_t size, channels;
    bool is_big_endian;
} Field;

typedef struct {
    Field fields[MOST_RECORD];
    size_t count;
    size_t size; /* in bytes */
} Record;

INLINE size_t width_of(Field field) {
    return field.size == 3 ? 4 : field.size;
}

static Result add_fields(Record *record, Field field, uint64_t count) {
    const uint64_t size = count * field.size * field.channels;
    if (!size || size > MOST_RECORD - record->size)
        return DUZ_BAD_TYPE;
    for (uint64_t i = 0; i < count; i++)
        record->fields[record->count++] = field;
    record->size += size;
    return 0;
}

/* Returns 0 if there are no digits. Any number that is too large is MOST_RECORD + 1. */
static size_t take_digits(const char **text) {
    size_t number = 0;
    for (; '0' <= **text && **text <= '9'; ++*text) {
        number = least((10 * number) + (**text - '0'), MOST_RECORD + 1);
    }
    return number;
}

static char take_one_of(const char **text, const char *characters) {
    return **text && strchr(characters, **text) ? *(*text)++ : 0;
}

/* Takes one entry, such as "<i2", "3>f4", "|S10" or "<M8[ns]". */
static Result take_entry(Record *record, const char **text) {
    char order = take_one_of(text, "<>|=");
    const char *before_count = *text;
    size_t count = take_digits(text);
    if (*text == before_count)
        count = 1;
    if (!order)
        order = take_one_of(text, "<>|=");
    const bool is_big_endian = order == '>' || (order != '<' && HOST_IS_BIG_ENDIAN);

    const char kind = take_one_of(text, "biufcmMSVU");
    size_t size = take_digits(text);
    if (!kind || !size)
        return DUZ_BAD_TYPE;
    if ((kind == 'm' || kind == 'M') && **text == '[') {
        const char *closer = strchr(*text, ']');
        if (!closer)
            return DUZ_BAD_TYPE;
        *text = closer + 1;
    }
    if (kind == 'S' || kind == 'V')
        return add_fields(record, (Field){1, 1, false}, count * size);
    if (kind == 'U')
        return add_fields(record, (Field){4, 1, is_big_endian}, count * size);
    const bool is_long = (kind == 'f' || kind == 'c') && (size == 16 || size == 32);
    const size_t parts = is_long ? size / 8 : kind == 'c' && size == 8 ? 2 : 1;
    count *= parts;
    size /= parts;
    if (size > 8 || !(is_power_of_two(size) || size == 3))
        return DUZ_BAD_TYPE;
    return add_fields(record, (Field){size, 1, is_big_endian && size > 1}, count);
}

static Result read_type(Record *record, const char *text) {
    record->count = 0;
    record->size = 0;
    do {
        text += strspn(text, " ");
        if (!*text && record->count)
            break; /* a comma may come last */
        TRY(take_entry(record, &text));
        text += strspn(text, " ");
    } while (take_one_of(&text, ","));
    return *text ? DUZ_BAD_TYPE : 0;
}

/* Makes `times` records into one, which must fit. */
static void repeat_record(Record *record, size_t times) {
    assert(times * record->size <= MOST_RECORD);
    for (size_t i = record->count; i < times * record->count; i++) {
        record->fields[i] = record->fields[i - record->count];
    }
    record->count *= times;
    record->size *= times;
}

/* Makes each run of like fields into the channels of one. */
static void merge_fields(Record *record) {
    size_t count = 1;
    for (size_t i = 1; i < record->count; i++) {
        Field *last = &record->fields[count - 1];
        const Field field = record->fields[i];
        if (field.size == last->size && field.is_big_endian == last->is_big_endian) {
            last->channels += field.channels;
        } else {
            record->fields[count++] = field;
        }
    }
    record->count = count;
}

#endif
