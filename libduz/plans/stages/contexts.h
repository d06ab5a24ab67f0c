/* The numbers are those of `bins`, a count of tables, and then the model. */
#define LEAST_CONTEXT_ROW 3

INLINE In model_numbers(const Node *node) { return (In){node->numbers.at + 3, sizeof(Model)}; }

static Result check_contexts(Node *node) {
    REQUIRE(HAS(node, .numbers = 3 + (sizeof(Model) / 8), .payloads = 3) && has_bins(node));
    REQUIRE(within(node->numbers.at[2], 1, MOST_CONTEXTS));
    const Model *model = model_numbers(node).at;
    REQUIRE(within(model->stripes, BATCH_VALUES, MOST_STRIPES) && model->stripes % BATCH_VALUES == 0);
    REQUIRE(model->rate <= MOST_RATE && (!model->row || within(model->row, LEAST_CONTEXT_ROW, MOST_BLOCK)));
    REQUIRE(model->lowest < GRADES && model->merged <= 7);
    REQUIRE(within(model->token_count, 1, TOKENS) && within(model->bits, 8, MOST_TABLE_BITS));
    return 0;
}

static Result contexts_back(const Node *node, Out out, const Tools *tools) {
    const ArchiveKernels *kernels = tools->backend.archive;
    const Model *model = model_numbers(node).at;
    const Payload stream = node->payloads[1];
    REQUIRE(stream.method == STORED);
    BUFFER(codes, node->numbers.at[2] * model->token_count);
    TRY(duz_unpack(codes, node->payloads[0], tools));
    BUFFER(in_stripes, model->stripes * ceil_divide(node->shape.length, model->stripes));
    TRY(sound(kernels->from_ans(in_stripes, stream.data, in_of(codes), model_numbers(node))));
    BUFFER(tokens, in_stripes.size);
    TRY(kernels->split_lanes(tokens, in_of(in_stripes), model->stripes));
    BUFFER(one_class, ceil_divide(node->shape.length, BATCH_VALUES));
    memset(one_class.at, 0, one_class.size);
    return from_tokens(node, out, (In){tokens.at, BATCH_VALUES * one_class.size}, in_of(one_class), tools);
}
