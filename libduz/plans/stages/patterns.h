/* The numbers are the counts of cells and patterns, and the table's size; then each slot's. */
#define SHORTEST_CELL 2

/* Takes one slot's numbers. */
static Result take_slot(Numbers *numbers, Slot *slot, Shape *shape) {
    const uint64_t *own = take_numbers(numbers, 5);
    REQUIRE(own);
    const uint64_t kind = own[0], scale = own[1], width = own[2], count = own[3], length = own[4];
    REQUIRE(kind <= TIME && scale <= UINT8_MAX && is_a_width(width) && within(count, 1, SIZE_MAX));
    const uint64_t *template = take_numbers(numbers, length);
    REQUIRE(length <= MOST_TEMPLATE && are_within(template, length, 1, UINT8_MAX));
    *slot = (Slot){.kind = kind, .scale = scale, .point = '.'};
    for (size_t i = 0; i < length; i++) slot->template[i] = template[i];
    *shape = (Shape){count, width};
    return 0;
}

static Result check_patterns(Node *node) {
    Numbers numbers = node->numbers;
    REQUIRE(HAS(node, .numbers = numbers.count, .children = node->child_count) && node->shape.width == 1);
    const uint64_t *own = take_numbers(&numbers, 3);
    REQUIRE(own && within(node->child_count, 2, 2 + MOST_SLOTS));
    const uint64_t cells = own[0], patterns = own[1], table_size = own[2];
    REQUIRE(within(cells, 1, node->shape.length / SHORTEST_CELL));
    REQUIRE(within(patterns, 1, MOST_PATTERNS) && within(table_size, 1, node->shape.length));
    node->children[0].shape = (Shape){table_size, 1};
    node->children[1].shape = (Shape){cells, patterns <= UINT8_MAX ? 1 : 2};
    for (size_t i = 2; i < node->child_count; i++) {
        Slot slot;
        TRY(take_slot(&numbers, &slot, &node->children[i].shape));
        REQUIRE(node->children[i].shape.length <= cells);
    }
    REQUIRE(!numbers.count);
    return 0;
}

static Result patterns_back(const Node *node, Out out, const Tools *tools) {
    Numbers numbers = node->numbers;
    const size_t pattern_count = take_numbers(&numbers, 3)[1], slot_count = node->child_count - 2;
    COLUMN(table, &node->children[0]);
    COLUMN(ids, &node->children[1]);
    Node *fillings = node->children + 2;
    size_t total = 0;
    for (size_t i = 0; i < slot_count; i++) total += size_of(&fillings[i]);
    BUFFER(values, total);
    Slot slots[MOST_SLOTS];
    uint8_t widths[MOST_SLOTS];
    In columns[MOST_SLOTS];
    for (size_t i = 0, start = 0; i < slot_count; start += columns[i++].size) {
        Shape shape;
        TRY(take_slot(&numbers, &slots[i], &shape));
        const Out column = part_of(values, start, size_of(&fillings[i]));
        TRY(restore(&fillings[i], column, tools));
        widths[i] = shape.width;
        columns[i] = in_of(column);
    }
    return sound(tools->backend.archive->fill_patterns(out, in_of(table), pattern_count, in_of(ids), (Ins){columns, slot_count},
                                                       (In){widths, slot_count}, (In){slots, slot_count * sizeof(Slot)}));
}
