static Result check_lanes(Node *node) {
    REQUIRE(HAS(node, .children = node->shape.width));
    for (size_t i = 0; i < node->child_count; i++) node->children[i].shape = (Shape){node->shape.length, 1};
    return 0;
}

static Result lanes_back(const Node *node, Out out, const Tools *tools) {
    const size_t length = node->shape.length, width = node->shape.width;
    if (width == 1) return restore(&node->children[0], out, tools);
    BUFFER(lanes, out.size);
    for (size_t i = 0; i < width; i++) {
        const size_t place = HOST_IS_BIG_ENDIAN ? width - 1 - i : i;
        TRY(restore(&node->children[i], part_of(lanes, place * length, length), tools));
    }
    return tools->backend.archive->join_lanes(out, in_of(lanes), width);
}
