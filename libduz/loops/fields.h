/* A field of some records as a column. Included for each WIDTH: see columns.h. */

#if WIDTH == 1
#define RECORDS_AT_ONCE 64 /* of a field with several channels: they stay in the first cache */

/* `channels` numbers of `size` bytes, side by side at `offset` in records of `record` bytes. */
typedef struct {
    uint64_t record, offset, size, channels;
    bool is_big_endian;
} Field;
#endif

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

#if WIDTH == 8
INLINE Number width_of(Field field) { return field.size == 3 ? 4 : field.size; }

INLINE bool holds_field(size_t column_size, size_t records_size, Field field) {
    return holds_values(column_size, width_of(field)) && field.offset < field.record && 0 < field.channels &&
           field.channels <= (field.record - field.offset) / field.size &&
           column_size / width_of(field) == (records_size / field.record) * field.channels;
}

static Result read_field_kernel(Out column, In records, Number record, Number offset, Number size,
                                bool is_big_endian, Number channels) {
    const Field field = {record, offset, size, channels, is_big_endian};
    const Number width = width_of(field);
    REQUIRE(holds_field(column.size, records.size, field));
    if (column.size) BY_WIDTH(read_field)(column.at, records.at, records.size / record, field);
    return 0;
}

static Result write_field_kernel(Out records, In column, Number record, Number offset, Number size,
                                 bool is_big_endian, Number channels) {
    const Field field = {record, offset, size, channels, is_big_endian};
    const Number width = width_of(field);
    REQUIRE(holds_field(column.size, records.size, field));
    if (column.size) BY_WIDTH(write_field)(records.at, column.at, records.size / record, field);
    return 0;
}
#endif
