/* Rewrites the numbers of a plan of version 2 as those of version 3. The twin is format/version2.py.
 *
 * A link's children are its sides and then the next link, so the nodes come in the same order. */

#define MOST_SIDE_DEPTH 2
#define MOST_REWRITTEN 6 /* numbers for each old one: a lane's two become two nodes, of 12 */

#define BIT(name) (1u << STAGE_##name)
#define OLD_CODERS (BIT(bins) | BIT(lanes) | BIT(constant))
#define OLD_STAGES (OLD_CODERS | BIT(decimal) | BIT(factor) | BIT(dictionary) | BIT(steps) | BIT(predict))

typedef struct {
    const Plan *plan;
    Numbers old;
    uint64_t *to;
    size_t nodes; /* that have been written, so the number of the next */
} Rewriting;

typedef struct {
    Result stage;
    Numbers numbers;
    uint64_t payload_count, children;
} Link;

#define PUT(rewriting, ...) put_numbers(rewriting, (Numbers){(uint64_t[]){__VA_ARGS__}, sizeof((uint64_t[]){__VA_ARGS__}) / 8})

static void put_numbers(Rewriting *r, Numbers numbers) {
    memcpy(r->to, numbers.at, numbers.count * sizeof *r->to);
    r->to += numbers.count;
}

/* Each lane's steps and reference become a node of their own. */
static Result rewrite_lanes(Rewriting *r, Link link) {
    const size_t lanes = link.numbers.count / 2;
    REQUIRE(!link.children && link.numbers.count % 2 == 0 && link.payload_count == lanes);
    PUT(r, STAGE_lanes, 0, 0, 0, lanes);
    for (size_t i = 0; i < lanes; i++) {
        const uint64_t steps = link.numbers.at[2 * i], ref = link.numbers.at[(2 * i) + 1];
        if (steps) PUT(r, STAGE_due, 2, steps, ref, 0, 0, 1);
        PUT(r, STAGE_bytes, 0, 1, 0, 0);
        r->nodes += steps ? 2 : 1;
    }
    return 0;
}

/* It takes no steps itself, and each term that reads an earlier field gets a lean. */
static Result rewrite_predict(Rewriting *r, Link link, Numbers drivers) {
    REQUIRE(link.numbers.count % 3 == 0 && link.numbers.count <= 3 * MOST_TERMS);
    uint64_t leans[MOST_TERMS];
    size_t lean_count = 0;
    PUT(r, STAGE_predict, 1 + link.numbers.count, 0);
    for (const uint64_t *term; (term = take_numbers(&link.numbers, 3));) {
        const uint64_t fields_back = term[0];
        REQUIRE(fields_back <= drivers.count);
        if (fields_back) leans[lean_count++] = drivers.at[drivers.count - fields_back];
        PUT(r, fields_back ? lean_count : 0, term[1], term[2]);
    }
    PUT(r, link.payload_count, lean_count);
    put_numbers(r, (Numbers){leans, lean_count});
    PUT(r, link.children);
    return 0;
}

static Result rewrite_link(Rewriting *r, Link link, Numbers drivers) {
    r->nodes++;
    if (link.stage == STAGE_lanes) return rewrite_lanes(r, link);
    if (link.stage == STAGE_predict) return rewrite_predict(r, link, drivers);
    if (link.stage == STAGE_bins) { /* the second of three was room for a shift */
        REQUIRE(link.numbers.count == 3 && link.numbers.at[1] == 0);
        PUT(r, STAGE_bins, 2, link.numbers.at[0], link.numbers.at[2]);
    } else {
        PUT(r, link.stage, link.numbers.count);
        put_numbers(r, link.numbers);
    }
    PUT(r, link.payload_count, 0, link.children);
    return 0;
}

/* Returns the number of the node that later fields lean on: its `predict`, or else its last link. */
static Result rewrite_chain(Rewriting *r, Numbers drivers, unsigned depth) {
    TAKE(link_count, &r->old);
    REQUIRE(depth <= MOST_SIDE_DEPTH && link_count);
    unsigned seen = 0;
    size_t driver = 0;
    for (uint64_t after = link_count; after--;) {
        Link link;
        TRY(link.stage = take_stage(&r->old, r->plan));
        const unsigned bit = 1u << link.stage;
        if (!(bit & OLD_STAGES)) return DUZ_NEWER;
        const bool is_a_coder = bit & OLD_CODERS;
        REQUIRE(!(seen & bit) && is_a_coder == !after && (bit != BIT(predict) || after == 1));
        if (!(seen & BIT(predict))) driver = r->nodes;
        seen |= bit;

        TRY(take_list(&r->old, &link.numbers));
        TAKE(payload_count, &r->old);
        TAKE(sides, &r->old);
        REQUIRE(sides <= r->old.count);
        link.payload_count = payload_count;
        link.children = sides + !is_a_coder;
        TRY(rewrite_link(r, link, drivers));
        for (uint64_t side = 0; side < sides; side++) TRY(rewrite_chain(r, (Numbers){0}, depth + 1));
    }
    return driver;
}

static Result rewrite_records(Rewriting *r) {
    TAKE(head, &r->old);
    TAKE(field_count, &r->old);
    REQUIRE(field_count <= MOST_RECORD && 3 * field_count <= r->old.count);
    BUFFER(drivers, field_count * sizeof(uint64_t));
    PUT(r, STAGE_records, 1 + (3 * field_count), head);
    uint64_t *fields = r->to; /* filled in as they come, between the chains */
    r->to += 3 * field_count;
    PUT(r, 1, 0, field_count);
    r->nodes = 1;
    for (size_t i = 0; i < field_count; i++) {
        const uint64_t *field = take_numbers(&r->old, 3);
        REQUIRE(field);
        memcpy(fields + (3 * i), field, 3 * sizeof *field);
        const Result driver = rewrite_chain(r, (Numbers){drivers.at, i}, 0);
        TRY(driver);
        ((uint64_t *)drivers.at)[i] = driver;
    }
    REQUIRE(!r->old.count);
    return 0;
}

/* Afterwards the names are those of STAGES, in order. */
static Result rewrite_version_2(Plan *plan) {
    uint64_t *numbers = malloc((MOST_REWRITTEN + 1) * (plan->number_count + 1) * sizeof *numbers); /* 1 for the fields */
    uint8_t *stage_of_name = malloc(STAGE_COUNT);
    Rewriting r = {plan, {plan->numbers, plan->number_count}, numbers, 0};
    const Result result = numbers && stage_of_name ? rewrite_records(&r) : NO_MEMORY;
    free(plan->numbers), free(plan->stage_of_name);
    plan->numbers = numbers;
    plan->stage_of_name = stage_of_name;
    TRY(result);
    plan->number_count = r.to - numbers;
    for (plan->name_count = 0; plan->name_count < STAGE_COUNT; plan->name_count++) stage_of_name[plan->name_count] = plan->name_count;
    return 0;
}
