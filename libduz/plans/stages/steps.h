static Result check_steps(Node *node) {
    REQUIRE(HAS(node, .numbers = 1, .children = 1) && within(node->numbers.at[0], 1, MOST_STEPS));
    node->children[0].shape = node->shape;
    return 0;
}

static Result undo_steps(Out column, size_t width, size_t count, const Tools *tools) {
    while (count--) TRY(tools->backend.archive->running_sums(column, width));
    return 0;
}

static Result steps_back(const Node *node, Out out, const Tools *tools) {
    TRY(restore(&node->children[0], out, tools));
    return undo_steps(out, node->shape.width, node->numbers.at[0], tools);
}
