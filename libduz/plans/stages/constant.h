static Result check_constant(Node *node) {
    REQUIRE(HAS(node, .numbers = 1) && node->numbers.at[0] <= largest_of(node));
    return 0;
}

static Result constant_back(const Node *node, Out out, const Tools *tools) {
    (void)tools;
    const uint64_t value = node->numbers.at[0];
    const size_t length = node->shape.length;
    WITH_TYPE(Value, node->shape.width, for (size_t i = 0; i < length; i++) ((Value *)out.at)[i] = value);
    return 0;
}
