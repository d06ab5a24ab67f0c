/* The numbers are the bits of a gain, a divisor and an offset; and whether it rounds early. */

INLINE bool is_a_fair_size(double size) { return 0x1p-70 <= size && size <= 0x1p60; }

static Result check_linear(Node *node) {
    REQUIRE(HAS(node, .numbers = 4, .children = 2) && node->shape.width >= 4 && node->numbers.at[3] <= 1);
    Line line;
    memcpy(&line, node->numbers.at, sizeof line);
    REQUIRE(is_a_fair_size(line.gain) && is_a_fair_size(line.divisor) && is_a_fair_size(line.gain / line.divisor));
    REQUIRE(line.offset == 0 || is_a_fair_size(__builtin_fabs(line.offset)));
    node->children[0].shape = node->shape;
    node->children[1].shape = (Shape){node->shape.length, 4};
    return 0;
}

static Result linear_back(const Node *node, Out out, const Tools *tools) {
    TRY(restore(&node->children[0], out, tools));
    COLUMN(integers, &node->children[1]);
    const In doubles = {node->numbers.at, sizeof(Line)};
    return tools->backend.archive->add_line(out, in_of(integers), node->shape.width, doubles, node->numbers.at[3]);
}
