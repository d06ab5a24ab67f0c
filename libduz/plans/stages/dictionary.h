static Result check_dictionary(Node *node) {
    REQUIRE(HAS(node, .numbers = 1, .children = 2));
    const uint64_t entries = node->numbers.at[0];
    REQUIRE(within(entries, 1, least(node->shape.length, MOST_ENTRIES)) && entries - 1 <= largest_of(node));
    node->children[0].shape = (Shape){entries, node->shape.width};
    node->children[1].shape = (Shape){node->shape.length, entries <= 256 ? 1 : 2};
    return 0;
}

static Result dictionary_back(const Node *node, Out out, const Tools *tools) {
    COLUMN(table, &node->children[0]);
    COLUMN(indices, &node->children[1]);
    const size_t index_width = node->children[1].shape.width;
    return sound(tools->backend.archive->look_up(out, in_of(table), in_of(indices), node->shape.width, index_width));
}
