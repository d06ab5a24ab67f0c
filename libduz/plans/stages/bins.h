/* The numbers are a centre and a precision. The payloads are the classes, each class's tokens, and the extra bits. */
#define MOST_CLASSES 64

INLINE bool has_bins(const Node *node) { return node->numbers.at[0] <= largest_of(node) && node->numbers.at[1] <= MOST_PRECISION; }

static Result check_bins(Node *node) {
    REQUIRE(HAS(node, .numbers = 2, .payloads = node->payload_count) && has_bins(node));
    REQUIRE(within(node->payload_count, 3, 2 + MOST_CLASSES));
    return 0;
}

static Result from_tokens(const Node *node, Out out, In tokens, In classes, const Tools *tools) {
    const uint64_t centre = node->numbers.at[0], precision = node->numbers.at[1];
    const Payload extras = node->payloads[node->payload_count - 1];
    const Result used = tools->backend.archive->from_bins(out, tokens, classes, extras.data, node->shape.width, centre, precision);
    TRY(used);
    REQUIRE(extras.method == STORED && (size_t)used == extras.data.size);
    return 0;
}

static Result bins_back(const Node *node, Out out, const Tools *tools) {
    const size_t class_count = node->payload_count - 2;
    BUFFER(classes, ceil_divide(node->shape.length, BATCH_VALUES));
    TRY(duz_unpack(classes, node->payloads[0], tools));
    uint64_t batches[256];
    REQUIRE(tools->backend.archive->count_classes((Out){batches, sizeof batches}, in_of(classes)) == (Result)class_count);
    BUFFER(tokens, BATCH_VALUES * classes.size);
    for (size_t class = 0, start = 0; class < class_count; start += BATCH_VALUES * batches[class++])
        TRY(duz_unpack(part_of(tokens, start, BATCH_VALUES * batches[class]), node->payloads[1 + class], tools));
    return from_tokens(node, out, in_of(tokens), in_of(classes), tools);
}
