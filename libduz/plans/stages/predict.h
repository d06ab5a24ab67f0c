/* The numbers are a count of steps; then a source, a lag and a weight for each term. */
#define LEAST_OWN_LAG 16
#define MOST_WEIGHT 1023

static Result check_predict(Node *node) {
    const size_t terms = node->numbers.count / 3;
    REQUIRE(HAS(node, .numbers = 1 + (3 * terms), .leans = node->lean_count, .children = 1));
    REQUIRE(within(terms, 1, MOST_TERMS) && node->lean_count <= terms && node->numbers.at[0] <= MOST_STEPS);
    for (size_t i = 0; i < node->lean_count; i++) {
        const Shape driver = node->leans[i]->shape;
        REQUIRE(driver.length == node->shape.length && driver.width == node->shape.width);
    }
    for (size_t i = 0; i < terms; i++) {
        const uint64_t *term = node->numbers.at + 1 + (3 * i), source = term[0], lag = term[1];
        REQUIRE(source <= node->lean_count && within(lag, source ? 0 : LEAST_OWN_LAG, MOST_BLOCK));
        REQUIRE(signed_within(unzigzag(term[2]), -MOST_WEIGHT, MOST_WEIGHT));
    }
    node->children[0].shape = node->shape;
    return 0;
}

/* Copies some terms, each three numbers of which the last is zigzag, as the kernels take them. */
static In listed_terms(int64_t *listed, const uint64_t *numbers, size_t terms) {
    for (size_t i = 0; i < 3 * terms; i++) listed[i] = i % 3 == 2 ? unzigzag(numbers[i]) : (int64_t)numbers[i];
    return (In){listed, 3 * terms * sizeof *listed};
}

static Result predict_back(const Node *node, Out out, const Tools *tools) {
    const ArchiveKernels *kernels = tools->backend.archive;
    const size_t steps = node->numbers.at[0], width = node->shape.width;
    TRY(restore(&node->children[0], out, tools));
    BUFFER(stepped, steps ? node->lean_count * out.size : 0);
    In drivers[MOST_TERMS];
    for (size_t i = 0; i < node->lean_count; i++) {
        drivers[i] = (In){node->leans[i]->kept, out.size};
        if (!steps) continue;
        const Out driver = part_of(stepped, i * out.size, out.size);
        TRY(kernels->differences(driver, drivers[i], width, steps));
        drivers[i] = in_of(driver);
    }
    int64_t listed[3 * MOST_TERMS];
    const In terms = listed_terms(listed, node->numbers.at + 1, node->numbers.count / 3);
    TRY(kernels->add_prediction(out, width, (Ins){drivers, node->lean_count}, terms));
    return undo_steps(out, width, steps, tools);
}
