#define MOST_DRIVERS 15
#define WEIGHT_WIDTH 8

typedef struct {
    uint64_t width;
    const uint64_t *grid;    /* the row, the rows in a set, and the shift */
    const uint64_t *lowests; /* of the column, and of each driver */
    const uint64_t *terms;   /* a source, up and left for each */
    size_t term_count;
} NearNumbers;

INLINE NearNumbers near_numbers(const Node *node) {
    const uint64_t *at = node->numbers.at;
    const size_t before_terms = 5 + node->lean_count;
    return (NearNumbers){at[0], at + 1, at + 4, at + before_terms, (node->numbers.count - before_terms) / 3};
}

static Result check_neighbour(const uint64_t term[3], size_t drivers) {
    const uint64_t source = term[0], up = term[1];
    REQUIRE(source <= drivers && up <= MOST_ROW && (source || up <= NEAR_ROWS || up > BAND_ROWS));
    REQUIRE(signed_within(unzigzag(term[2]), source || up ? -NEAR_ROWS : 1, up ? NEAR_ROWS : MOST_LEFT));
    return 0;
}

static Result check_near(Node *node) {
    const size_t drivers = node->lean_count, length = node->shape.length;
    REQUIRE(drivers <= MOST_DRIVERS && node->numbers.count >= 5 + drivers);
    const NearNumbers own = near_numbers(node);
    REQUIRE(HAS(node, .numbers = 5 + drivers + (3 * own.term_count), .leans = drivers, .children = 2));
    REQUIRE(within(own.term_count, 1, MOST_NEIGHBOURS) && is_a_width(own.width) && own.width <= least(4, node->shape.width));
    const uint64_t row = own.grid[0], rows_per_set = own.grid[1], shift = own.grid[2];
    REQUIRE(within(row, LEAST_ROW, least(MOST_ROW, length)) && within(rows_per_set, 1, MOST_ROW) && shift <= MOST_SHIFT);
    REQUIRE(own.lowests[0] <= largest_of(node));
    for (size_t i = 0; i < drivers; i++)
        REQUIRE(own.lowests[1 + i] <= largest_of(node->leans[i]) && node->leans[i]->shape.length == length);
    for (size_t i = 0; i < own.term_count; i++) TRY(check_neighbour(own.terms + (3 * i), drivers));
    const size_t sets = ceil_divide(ceil_divide(length, row), rows_per_set);
    node->children[0].shape = (Shape){sets * (own.term_count + 1), WEIGHT_WIDTH};
    node->children[1].shape = (Shape){length, own.width};
    return 0;
}

/* Subtracts `before` at the source's width, changes the width, and adds `after`. */
static void move_values(Out dst, size_t width, const void *src, size_t src_width, uint64_t before, uint64_t after) {
    const size_t length = dst.size / width;
    WITH_TYPE(To, width, WITH_TYPE(From, src_width, {
        for (size_t i = 0; i < length; i++) ((To *)dst.at)[i] = (To)(From)(((const From *)src)[i] - (From)before) + (To)after;
    }));
}

/* The child has each term's weights together, and the kernel takes each set's together. */
static Result weights_back(Node *child, Out by_set, size_t per_set, const Tools *tools) {
    const size_t sets = child->shape.length / per_set;
    COLUMN(by_term, child);
    for (size_t set = 0; set < sets; set++)
        for (size_t term = 0; term < per_set; term++)
            ((uint64_t *)by_set.at)[(set * per_set) + term] = ((Value8 *)by_term.at)[(term * sets) + set];
    return 0;
}

static Result near_back(const Node *node, Out out, const Tools *tools) {
    const NearNumbers own = near_numbers(node);
    const size_t size = size_of(&node->children[1]);
    BUFFER(weights, size_of(&node->children[0]));
    TRY(weights_back(&node->children[0], weights, own.term_count + 1, tools));
    BUFFER(narrow, size < out.size ? size : 0);
    const Out values = narrow.size ? narrow : out;
    TRY(restore(&node->children[1], values, tools));

    BUFFER(moved, node->lean_count * size);
    In drivers[MOST_DRIVERS];
    for (size_t i = 0; i < node->lean_count; i++) {
        const Out driver = part_of(moved, i * size, size);
        move_values(driver, own.width, node->leans[i]->kept, node->leans[i]->shape.width, own.lowests[1 + i], 0);
        drivers[i] = in_of(driver);
    }
    int64_t listed[3 * MOST_NEIGHBOURS];
    const In terms = listed_terms(listed, own.terms, own.term_count), grid = {own.grid, 3 * sizeof *own.grid};
    TRY(tools->backend.archive->add_neighbours(values, own.width, (Ins){drivers, node->lean_count}, terms, in_of(weights), grid));
    if (narrow.size || own.lowests[0]) move_values(out, node->shape.width, values.at, own.width, 0, own.lowests[0]);
    return 0;
}
