#define MOST_DIVISOR (1ull << 53)

static Result check_decimal(Node *node) {
    REQUIRE(HAS(node, .numbers = 1, .children = 2) && node->shape.width >= 4);
    REQUIRE(within(node->numbers.at[0], 1, MOST_DIVISOR));
    node->children[0].shape = node->children[1].shape = node->shape;
    return 0;
}

static Result decimal_back(const Node *node, Out out, const Tools *tools) {
    COLUMN(corrections, &node->children[0]);
    TRY(restore(&node->children[1], out, tools));
    return tools->backend.archive->from_decimals(out, in_of(corrections), node->shape.width, node->numbers.at[0]);
}
