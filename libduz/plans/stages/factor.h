static Result check_factor(Node *node) {
    REQUIRE(HAS(node, .numbers = 2, .children = 2));
    const uint64_t base = node->numbers.at[0], factor = node->numbers.at[1];
    REQUIRE(base <= largest_of(node) && within(factor, 1, largest_of(node)));
    node->children[0].shape = node->children[1].shape = node->shape;
    return 0;
}

static Result factor_back(const Node *node, Out out, const Tools *tools) {
    const uint64_t base = node->numbers.at[0], factor = node->numbers.at[1];
    COLUMN(remainders, &node->children[0]);
    TRY(restore(&node->children[1], out, tools));
    return tools->backend.archive->multiply_add(out, in_of(remainders), node->shape.width, base, factor);
}
