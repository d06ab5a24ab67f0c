INLINE Member member_of(const Node *node) { return (Member){unzigzag(node->numbers.at[0]), unzigzag(node->numbers.at[1])}; }

static Result check_due(Node *node) {
    REQUIRE(HAS(node, .numbers = 2, .children = 1) && node->shape.width == 1);
    REQUIRE(member_fits(member_of(node), node->shape.length));
    node->children[0].shape = node->shape;
    return 0;
}

static Result due_back(const Node *node, Out out, const Tools *tools) {
    TRY(restore(&node->children[0], out, tools));
    return decode_in_memory(out, member_of(node), tools->backend.due);
}
