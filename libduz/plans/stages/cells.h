/* The numbers are a size, a place and a name for each column. Only the sizes matter here. */
#define MOST_NAME 40
#define MOST_CELLS_GROWTH 4
#define CELL_END_SIZE 2

INLINE bool are_within(const uint64_t *numbers, size_t count, uint64_t lowest, uint64_t highest) {
    for (size_t i = 0; numbers && i < count; i++)
        if (!within(numbers[i], lowest, highest)) return false;
    return numbers != NULL;
}

static Result check_cells(Node *node) {
    Numbers numbers = node->numbers;
    REQUIRE(HAS(node, .numbers = numbers.count, .children = node->child_count) && node->shape.width == 1);
    REQUIRE(within(node->child_count, 1, ZERO_BYTE));
    size_t left = (MOST_CELLS_GROWTH * node->shape.length) + CELL_END_SIZE;
    for (size_t i = 0; i < node->child_count; i++) {
        const uint64_t *column = take_numbers(&numbers, 3);
        REQUIRE(column);
        const uint64_t size = column[0], name_length = column[2];
        REQUIRE(within(size, CELL_END_SIZE, left) && name_length <= MOST_NAME);
        REQUIRE(are_within(take_numbers(&numbers, name_length), name_length, 0, UINT8_MAX));
        node->children[i].shape = (Shape){size, 1};
        left -= size;
    }
    REQUIRE(!numbers.count);
    return 0;
}

static Result cells_back(const Node *node, Out out, const Tools *tools) {
    uint64_t sizes[ZERO_BYTE], total = 0;
    for (size_t i = 0; i < node->child_count; i++) total += sizes[i] = size_of(&node->children[i]);
    BUFFER(joined, total);
    for (size_t i = 0, start = 0; i < node->child_count; start += sizes[i++])
        TRY(restore(&node->children[i], part_of(joined, start, sizes[i]), tools));
    return sound(tools->backend.archive->join_cells(out, in_of(joined), (In){sizes, 8 * node->child_count}));
}
