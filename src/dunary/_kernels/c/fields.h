/* A field of some records as a column. Included for each WIDTH: see columns.h. */

#define RECORDS_AT_ONCE 64 /* of a field with several channels: they stay in the first cache */

INLINE void OF_WIDTH(move_values)(Value *restrict values, uint8_t *restrict at, size_t count,
                                  size_t record, unsigned size, bool is_big_endian, bool writes) {
    _Pragma("GCC unroll 4") for (size_t i = 0; i < count; i++, at += record) {
        if (writes)
            put_number(at, size, is_big_endian, values[i]);
        else if (size == 3)
            values[i] = (number_at(at, size, is_big_endian) ^ 0x800000) - 0x800000; /* with its sign */
        else
            values[i] = number_at(at, size, is_big_endian);
    }
}

INLINE void OF_WIDTH(move_channels)(Value *column, uint8_t *records, size_t count, Field field,
                                    unsigned size, bool is_big_endian, bool writes) {
    if (field.record == size) { /* a known stride is vectorised */
        OF_WIDTH(move_values)(column, records, count, size, size, is_big_endian, writes);
        return;
    }
    const size_t at_once = field.channels == 1 ? count : RECORDS_AT_ONCE;
    for (size_t first = 0; first < count; first += at_once)
        for (size_t channel = 0; channel < field.channels; channel++) {
            uint8_t *at = records + (first * field.record) + field.offset + (channel * size);
            OF_WIDTH(move_values)(column + (channel * count) + first, at, least(at_once, count - first),
                                  field.record, size, is_big_endian, writes);
        }
}

/* Turns the size and the byte order into constants. */
INLINE void OF_WIDTH(move_field)(Value *column, uint8_t *records, size_t count, Field field, bool writes) {
    const bool is_short = WIDTH == 4 && field.size == 3;
    if (is_short && field.is_big_endian)
        OF_WIDTH(move_channels)(column, records, count, field, 3, true, writes);
    else if (is_short)
        OF_WIDTH(move_channels)(column, records, count, field, 3, false, writes);
    else if (WIDTH > 1 && field.is_big_endian)
        OF_WIDTH(move_channels)(column, records, count, field, WIDTH, true, writes);
    else
        OF_WIDTH(move_channels)(column, records, count, field, WIDTH, false, writes);
}

static void OF_WIDTH(read_field)(void *column, const uint8_t *records, size_t count, Field field) {
    OF_WIDTH(move_field)(column, (uint8_t *)records, count, field, false);
}

static void OF_WIDTH(write_field)(uint8_t *records, const void *column, size_t count, Field field) {
    OF_WIDTH(move_field)((Value *)column, records, count, field, true);
}
