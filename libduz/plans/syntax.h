/* Takes a planned block's body apart, as far as a tree of nodes. The twin is format/plans.py. */

#define MOST_PLAN (256 << 10) /* bytes */
#define MOST_DEPTH 24
#define LEAST_NODE 5 /* numbers */
#define ENTRY_SIZE 4

/* Each pointer is to memory of its own, which close_plan() frees. */
typedef struct {
    uint8_t *stage_of_name; /* an index in STAGES, or STAGE_COUNT for a name that is not there */
    uint64_t *numbers;
    Payload *payloads;
    Node *nodes; /* the root is first, and the children of a node lie together */
    Node **numbered, **leans;
    size_t name_count, number_count, payload_count, node_count;
} Plan;

static void close_plan(Plan *plan) {
    for (size_t i = 0; i < plan->node_count; i++) free(plan->nodes[i].kept);
    free(plan->stage_of_name), free(plan->numbers), free(plan->payloads);
    free(plan->nodes), free(plan->numbered), free(plan->leans);
}

/* Finds the plan's bytes and lists the payloads. In version 2 the loose bytes follow those, and are listed first. */
static Result take_payloads(Plan *plan, In *text, In body, unsigned version) {
    const uint8_t *bytes = body.at;
    const unsigned length_size = version == 2 ? 2 : 4, counts_size = length_size + 2;
    REQUIRE(body.size >= counts_size);
    const size_t length = number_at(bytes, length_size, false), count = number_at(bytes + length_size, 2, false);
    REQUIRE(length <= MOST_PLAN && counts_size + length + (ENTRY_SIZE * count) <= body.size);
    *text = (In){bytes + counts_size, length};
    if (!(plan->payloads = malloc((count + 1) * sizeof(Payload)))) return NO_MEMORY;
    plan->payload_count = version == 2;
    const uint8_t *entries = bytes + counts_size + length;
    size_t start = counts_size + length + (ENTRY_SIZE * count);
    for (size_t i = 0; i < count; i++) {
        const uint32_t entry = number_at(entries + (ENTRY_SIZE * i), ENTRY_SIZE, false);
        const Payload payload = {entry % 4, {bytes + start, entry / 4}};
        REQUIRE(payload.method <= CONSTANT && payload.data.size <= body.size - start);
        plan->payloads[plan->payload_count++] = payload;
        start += payload.data.size;
    }
    if (version == 2) plan->payloads[0] = (Payload){STORED, {bytes + start, body.size - start}};
    REQUIRE(version == 2 || start == body.size);
    return 0;
}

static unsigned stage_named(const uint8_t *name, size_t length) {
    unsigned index = 0;
    while (index < STAGE_COUNT && (strlen(STAGES[index].name) != length || memcmp(STAGES[index].name, name, length))) index++;
    return index;
}

static Result take_names_and_numbers(Plan *plan, In text) {
    const uint8_t *at = text.at, *const stop = at + text.size, *const line_feed = memchr(at, '\n', text.size);
    REQUIRE(line_feed);
    plan->stage_of_name = malloc(line_feed - at + 1);
    plan->numbers = malloc((stop - line_feed) * sizeof(uint64_t));
    if (!plan->stage_of_name || !plan->numbers) return NO_MEMORY;
    for (const uint8_t *name = at; at <= line_feed; at++) {
        if (at < line_feed && *at != ' ') continue;
        plan->stage_of_name[plan->name_count++] = stage_named(name, at - name);
        name = at + 1;
    }
    while (at < stop) {
        uint64_t number = 0;
        for (Result goes_on = true, place = 0; goes_on; place++) {
            REQUIRE(at < stop);
            TRY(goes_on = add_to_number(&number, *at++, place));
        }
        plan->numbers[plan->number_count++] = number;
    }
    return 0;
}

#define TAKE(name, list)                                  \
    const uint64_t *const at_##name = take_numbers(list, 1); \
    REQUIRE(at_##name);                                   \
    const uint64_t name = *at_##name

/* Takes a count, and that many numbers. */
static Result take_list(Numbers *from, Numbers *list) {
    TAKE(count, from);
    *list = (Numbers){take_numbers(from, count), count};
    REQUIRE(list->at);
    return 0;
}

/* Takes the index of a name, and returns that of its stage. */
static Result take_stage(Numbers *from, const Plan *plan) {
    TAKE(name, from);
    REQUIRE(name < plan->name_count);
    return plan->stage_of_name[name] < STAGE_COUNT ? plan->stage_of_name[name] : DUZ_NEWER;
}

/* What has been handed out to the nodes so far. */
typedef struct {
    Numbers left;
    size_t numbered, leans, payloads, most_nodes;
} Taken;

static Result take_leans(Node *node, Plan *plan, Taken *taken) {
    Numbers leans;
    TRY(take_list(&taken->left, &leans));
    node->leans = plan->leans + taken->leans;
    node->lean_count = leans.count;
    taken->leans += leans.count;
    for (size_t i = 0; i < leans.count; i++) {
        REQUIRE(leans.at[i] < taken->numbered && plan->numbered[leans.at[i]]->is_whole);
        node->leans[i] = plan->numbered[leans.at[i]];
        node->leans[i]->is_leaned_on = true;
    }
    return 0;
}

static Result take_node(Node *node, Plan *plan, Taken *taken, unsigned depth) {
    REQUIRE(depth <= MOST_DEPTH);
    plan->numbered[taken->numbered++] = node;
    const Result stage = take_stage(&taken->left, plan);
    TRY(stage);
    node->stage = &STAGES[stage];
    TRY(take_list(&taken->left, &node->numbers));

    TAKE(payload_count, &taken->left);
    REQUIRE(payload_count <= plan->payload_count - taken->payloads);
    node->payloads = plan->payloads + taken->payloads;
    node->payload_count = payload_count;
    taken->payloads += payload_count;

    TRY(take_leans(node, plan, taken));

    TAKE(child_count, &taken->left);
    REQUIRE(child_count <= taken->most_nodes - plan->node_count);
    node->children = plan->nodes + plan->node_count;
    node->child_count = child_count;
    plan->node_count += child_count;
    for (size_t i = 0; i < child_count; i++) TRY(take_node(&node->children[i], plan, taken, depth + 1));
    node->is_whole = true;
    return 0;
}

static Result take_tree(Plan *plan) {
    Taken taken = {{plan->numbers, plan->number_count}, .most_nodes = plan->number_count / LEAST_NODE};
    REQUIRE(taken.most_nodes);
    plan->nodes = calloc(taken.most_nodes, sizeof(Node));
    plan->numbered = malloc(taken.most_nodes * sizeof(Node *));
    plan->leans = malloc(plan->number_count * sizeof(Node *));
    if (!plan->nodes || !plan->numbered || !plan->leans) return NO_MEMORY;
    plan->node_count = 1;
    TRY(take_node(plan->nodes, plan, &taken, 0));
    REQUIRE(!taken.left.count && taken.payloads == plan->payload_count);
    return 0;
}
