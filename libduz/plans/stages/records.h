/* The numbers are the head's length, and then these for each field. */
typedef struct {
    uint64_t size, is_big_endian, channels;
} FieldNumbers;

INLINE FieldNumbers field_of(const Node *node, size_t index) {
    const uint64_t *numbers = node->numbers.at + 1 + (3 * index);
    return (FieldNumbers){numbers[0], numbers[1], numbers[2]};
}

static size_t record_size(const Node *node) {
    size_t size = 0;
    for (size_t i = 0; i < node->child_count; i++) size += field_of(node, i).size * field_of(node, i).channels;
    return size;
}

static Result check_records(Node *node) {
    const size_t fields = node->child_count, length = node->shape.length;
    REQUIRE(HAS(node, .numbers = 1 + (3 * fields), .payloads = 1, .children = fields) && node->shape.width == 1);
    for (size_t i = 0; i < fields; i++) {
        const FieldNumbers field = field_of(node, i);
        REQUIRE(is_a_width(field.size) || field.size == 3);
        REQUIRE(field.is_big_endian <= 1 && within(field.channels, 1, MOST_RECORD));
    }
    const uint64_t record = record_size(node), head = node->numbers.at[0];
    REQUIRE(within(record, 1, least(MOST_RECORD, length)) && head <= length - record);
    for (size_t i = 0; i < fields; i++) {
        const FieldNumbers field = field_of(node, i);
        node->children[i].shape = (Shape){((length - head) / record) * field.channels, field.size == 3 ? 4 : field.size};
    }
    return 0;
}

static Result loose_bytes_back(Out out, size_t head, size_t tail, Payload payload, const Tools *tools) {
    if (!head && !tail && !payload.data.size) return 0;
    BUFFER(loose, head + tail);
    TRY(duz_unpack(loose, payload, tools));
    memcpy(out.at, loose.at, head);
    memcpy((uint8_t *)out.at + out.size - tail, (uint8_t *)loose.at + head, tail);
    return 0;
}

static Result records_back(const Node *node, Out out, const Tools *tools) {
    const size_t record = record_size(node), head = node->numbers.at[0], tail = (out.size - head) % record;
    TRY(loose_bytes_back(out, head, tail, node->payloads[0], tools));
    const Out records = part_of(out, head, out.size - head - tail);
    const FieldNumbers first = field_of(node, 0);
    const bool is_a_column_already = record == first.size && record != 3 && first.is_big_endian == HOST_IS_BIG_ENDIAN;
    if (is_a_column_already) return restore(&node->children[0], records, tools);
    for (size_t i = 0, offset = 0; i < node->child_count; i++) {
        const FieldNumbers field = field_of(node, i);
        COLUMN(column, &node->children[i]);
        TRY(tools->backend.archive->write_field(records, in_of(column), record, offset, field.size, field.is_big_endian, field.channels));
        offset += field.size * field.channels;
    }
    return 0;
}
