static Result check_bytes(Node *node) {
    REQUIRE(HAS(node, .payloads = 1) && node->shape.width == 1);
    return 0;
}

static Result bytes_back(const Node *node, Out out, const Tools *tools) { return duz_unpack(out, node->payloads[0], tools); }
