static Result check_fixed(Node *node) {
    REQUIRE(HAS(node, .numbers = 2, .payloads = 1, .children = 1) && node->shape.width >= 4);
    const unsigned mantissa_bits = node->shape.width == 4 ? 23 : 52;
    const unsigned exponent_bits = (8 * node->shape.width) - 1 - mantissa_bits;
    const uint64_t lowest = node->numbers.at[0], dropped = node->numbers.at[1];
    REQUIRE(within(lowest, 1, low_bits(exponent_bits)) && dropped <= mantissa_bits);
    node->children[0].shape = (Shape){node->shape.length, 4};
    return 0;
}

static Result fixed_back(const Node *node, Out out, const Tools *tools) {
    const uint64_t lowest = node->numbers.at[0], dropped = node->numbers.at[1];
    const Payload extras = node->payloads[0];
    REQUIRE(extras.method == STORED);
    COLUMN(integers, &node->children[0]);
    return sound(tools->backend.archive->from_fixed(out, in_of(integers), extras.data, node->shape.width, lowest, dropped));
}
