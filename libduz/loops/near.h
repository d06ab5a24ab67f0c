/* Values less a weighted sum of their nearest neighbours. The twin, near.py, explains it.
 * Included for each WIDTH: see columns.h.
 *
 * A reader restores a band of rows at once, one in each lane. Each row runs a few values behind the
 * one above it, so its neighbours there are ready. That is a wavefront. */

#if WIDTH == 1
#define AT_ONCE 256 /* values of a row, whose sums stay in the first cache */

typedef struct {
    int64_t source, up, left;
} Neighbour;

typedef struct {
    uint64_t row, rows_per_set, shift;
} GridNumbers;

typedef struct {
    size_t length, row, rows_per_set, term_count;
    unsigned shift;
    const Neighbour *terms;
    const int64_t *weights; /* for each set, one for each term and then a constant */
    const void *columns[1 + MOST_INS];
    size_t left, right, top; /* the margins */
} Grid;

INLINE bool is_near(Neighbour term) { return !term.source && term.up <= NEAR_ROWS; }

INLINE const int64_t *weights_of(const Grid *grid, size_t y) {
    return grid->weights + ((y / grid->rows_per_set) * (grid->term_count + 1));
}

/* The part of a row, from one place to another, that lies within the margins. */
typedef struct {
    size_t start, stop;
} Inside;

INLINE Inside inside_of(const Grid *grid, size_t y, size_t start, size_t stop) {
    const size_t first = least(start > grid->left ? start : grid->left, stop);
    const size_t last = y < grid->top ? first : least(stop, grid->row - grid->right);
    return (Inside){first, last > first ? last : first};
}
#endif

#if WIDTH <= 4
#undef Total
#if WIDTH == 4
#define Total uint64_t
#else
#define Total uint32_t
#endif
#define Totals OF_WIDTH(Totals)
#define PER_VECTOR (VEC / sizeof(Total))
typedef Total Totals __attribute__((vector_size(VEC), aligned(1), may_alias));

INLINE void OF_WIDTH(add_four)(Total *restrict sums, size_t count, const Value *from[4], const Total weights[4]) {
    const Value *restrict a = from[0], *restrict b = from[1], *restrict c = from[2], *restrict d = from[3];
    for (size_t i = 0; i < count; i++)
        sums[i] += (weights[0] * a[i]) + (weights[1] * b[i]) + (weights[2] * c[i]) + (weights[3] * d[i]);
}

/* The constant plus the terms, for some values of row y. A reader leaves out the near ones. */
static void OF_WIDTH(sum_neighbours)(Total *restrict sums, const Grid *grid, size_t y, Inside part, bool takes_near) {
    const int64_t *weights = weights_of(grid, y);
    const int64_t count = part.stop - part.start, length = grid->length;
    for (int64_t i = 0; i < count; i++) sums[i] = weights[grid->term_count];
    const Value *waiting[4];
    Total their_weights[4];
    unsigned held = 0;
    for (size_t index = 0; index < grid->term_count; index++) {
        const Neighbour term = grid->terms[index];
        if (!weights[index] || (is_near(term) && !takes_near)) continue;
        const Value *column = grid->columns[term.source];
        const int64_t first = (((int64_t)y - term.up) * (int64_t)grid->row) + (int64_t)part.start - term.left;
        if (first < 0 || first + count > length) {
            for (int64_t i = first < 0 ? -first : 0; i < count && first + i < length; i++)
                sums[i] += (Total)weights[index] * column[first + i];
            continue;
        }
        waiting[held] = column + first, their_weights[held] = weights[index];
        if (++held == 4) OF_WIDTH(add_four)(sums, count, waiting, their_weights), held = 0;
    }
    if (!held) return;
    for (; held < 4; held++) waiting[held] = waiting[0], their_weights[held] = 0;
    OF_WIDTH(add_four)(sums, count, waiting, their_weights);
}

static void OF_WIDTH(subtract_neighbours)(void *residuals, const Grid *grid) {
    for (size_t y = 0; y * grid->row < grid->length; y++) {
        const Value *row = (const Value *)grid->columns[0] + (y * grid->row);
        Value *to = (Value *)residuals + (y * grid->row);
        const size_t count = least(grid->row, grid->length - (y * grid->row));
        const Inside inside = inside_of(grid, y, 0, count);
        to[0] = row[0] - (y ? *(row - grid->row) : 0);
        for (size_t x = 1; x < inside.start; x++) to[x] = row[x] - row[x - 1];
        for (size_t x = 2; x < inside.start && !grid->top; x++) to[x] -= row[x - 1] - row[x - 2];
        for (size_t x = inside.stop; x < count; x++) to[x] = row[x] - row[x - 1];
        for (size_t x = inside.start; x < inside.stop; x += 4 * AT_ONCE) {
            Total sums[4 * AT_ONCE];
            const size_t now = least(4 * AT_ONCE, inside.stop - x);
            const unsigned shift = grid->shift;
            OF_WIDTH(sum_neighbours)(sums, grid, y, (Inside){x, x + now}, true);
            for (size_t i = 0; i < now; i++) to[x + i] = row[x + i] - (Value)(sums[i] >> shift);
        }
    }
}

/* A band at work. `values` has a line for each step, whose second half is the lanes. Just before
 * those lie the rows above the band, so that any neighbour is one unaligned load. */
typedef struct {
    Total values[MOST_LEFT + AT_ONCE][2 * BAND_ROWS];
    Total known[AT_ONCE][BAND_ROWS]; /* a residual, shifted up, plus all but the near terms */
    Total weights[MOST_NEIGHBOURS][BAND_ROWS], last_weights[BAND_ROWS];
    Total left[BAND_ROWS], width[BAND_ROWS], behind[BAND_ROWS];
    size_t distances[MOST_NEIGHBOURS], near_count, skew;
    Value firsts[BAND_ROWS]; /* what is added to each row's first residual */
} OF_WIDTH(Band);

static void OF_WIDTH(start_band)(OF_WIDTH(Band) *band, const Grid *grid, const Value *column, size_t top) {
    band->skew = grid->top ? grid->right + 2 : 0; /* 1 would do, but a load would wait for a store */
    Value above = top ? column[(top - 1) * grid->row] : 0;
    for (size_t lane = 0; lane < BAND_ROWS; lane++) {
        const size_t y = top + lane;
        const bool is_real = y * grid->row < grid->length;
        const Inside inside = inside_of(grid, y, 0, grid->row);
        band->left[lane] = inside.start + (band->behind[lane] = lane * band->skew);
        band->width[lane] = inside.stop - inside.start;
        band->firsts[lane] = above;
        if (is_real) above += column[y * grid->row];
        band->near_count = band->last_weights[lane] = 0;
        const int64_t *weights = weights_of(grid, is_real ? y : top);
        for (size_t index = grid->term_count; index--;) { /* so that the nearest are added last */
            const Neighbour term = grid->terms[index];
            if (!term.source && !term.up && term.left == 1) { /* which stays in a register */
                band->last_weights[lane] += weights[index];
            } else if (is_near(term)) {
                band->distances[band->near_count] = ((term.left + (term.up * band->skew)) * 2 * BAND_ROWS) + term.up;
                band->weights[band->near_count++][lane] = weights[index];
            }
        }
    }
    memset(band->values, 0, sizeof band->values[0] * MOST_LEFT);
}

/* The places in a lane's row that the steps from `first` on will reach. */
INLINE Inside OF_WIDTH(reached)(const Grid *grid, size_t y, size_t first, size_t behind) {
    const size_t length = y * grid->row < grid->length ? least(grid->row, grid->length - (y * grid->row)) : 0;
    const size_t stop = first + AT_ONCE > behind ? least(first + AT_ONCE - behind, length) : 0;
    return (Inside){least(first > behind ? first - behind : 0, stop), stop};
}

static void OF_WIDTH(load_band)(OF_WIDTH(Band) *band, const Grid *grid, const Value *column, size_t top, size_t first) {
    if (first < BAND_ROWS * band->skew) memset(band->known, 0, sizeof band->known);
    const unsigned shift = grid->shift;
    for (size_t lane = 0; lane < BAND_ROWS; lane++) {
        const size_t y = top + lane, behind = band->behind[lane];
        const Inside all = OF_WIDTH(reached)(grid, y, first, behind), inside = inside_of(grid, y, all.start, all.stop);
        if (all.start == all.stop) continue;
        const size_t count = all.stop - all.start;
        const Value *residuals = column + (y * grid->row) + all.start;
        Total sums[AT_ONCE];
        if (inside.stop - inside.start < count) memset(sums, 0, count * sizeof(Total));
        OF_WIDTH(sum_neighbours)(sums + (inside.start - all.start), grid, y, inside, false);
        if (!all.start) sums[0] = (Total)band->firsts[lane] << shift;
        /* The second value takes one step, where run_band() would take two from a 0 before the row. */
        if (!all.start && !grid->top && grid->left > 1) sums[1] = -((Total)(Value)(band->firsts[lane] + residuals[0]) << shift);
        for (size_t i = 0; i < count; i++) sums[i] += (Total)residuals[i] << shift;
        Total *to = &band->known[all.start + behind - first][lane];
        _Pragma("GCC unroll 8") for (size_t i = 0; i < count; i++) to[i * BAND_ROWS] = sums[i];
    }
    for (size_t up = 1; up <= least(grid->top, top); up++) {
        const Value *row = column + ((top - up) * grid->row);
        const size_t ahead = up * band->skew;
        for (size_t x = first ? first + ahead : 0; x < least(first + ahead + AT_ONCE, grid->row); x++)
            band->values[MOST_LEFT + x - ahead - first][BAND_ROWS - up] = row[x];
    }
}

static void OF_WIDTH(run_band)(OF_WIDTH(Band) *band, size_t first, size_t steps, unsigned shift, bool is_a_line) {
    enum { PARTS = BAND_ROWS / PER_VECTOR };
#define EACH_PART(part) UNROLLED for (unsigned part = 0; part < PARTS; part++)
#define PART(lanes) ((Totals *)(lanes))[part]
    const size_t near_count = band->near_count;
    Totals last[PARTS];
    EACH_PART(part) last[part] = PART(&band->values[MOST_LEFT - 1][BAND_ROWS]);
    for (size_t step = 0; step < steps; step++) {
        Total *now = &band->values[MOST_LEFT + step][BAND_ROWS];
        Totals sums[PARTS] = {0};
        _Pragma("GCC unroll 4") for (size_t index = 0; index < near_count; index++)
            EACH_PART(part) sums[part] += PART(band->weights[index]) * PART(now - band->distances[index]);
        EACH_PART(part) {
            const Totals is_inside = (Totals)(((Total)(first + step) - PART(band->left)) < PART(band->width));
            const Totals weight = (PART(band->last_weights) & is_inside) | ((((Total)1 + is_a_line) << shift) & ~is_inside);
            const Totals second_step = (PART(now - (4 * BAND_ROWS)) << shift) & -(Total)is_a_line & ~is_inside;
            const Totals sum = (PART(band->known[step]) - second_step + (sums[part] & is_inside)) + (weight * last[part]);
            PART(now) = last[part] = (sum >> shift) & (Value)-1;
        }
    }
#undef EACH_PART
#undef PART
}

static Result OF_WIDTH(add_neighbours)(void *residuals, const Grid *grid) {
    Value *column = residuals;
    void *memory;
    OF_WIDTH(Band) *band = (void *)zeroed_vectors(1 + (sizeof *band / VEC), &memory);
    if (!band) return NO_MEMORY;
    for (size_t top = 0; top * grid->row < grid->length; top += BAND_ROWS) {
        OF_WIDTH(start_band)(band, grid, column, top);
        const size_t steps = grid->row + band->behind[BAND_ROWS - 1];
        for (size_t first = 0; first < steps; first += AT_ONCE) {
            if (first) memcpy(band->values, band->values + AT_ONCE, sizeof band->values[0] * MOST_LEFT);
            OF_WIDTH(load_band)(band, grid, column, top, first);
            OF_WIDTH(run_band)(band, first, least(AT_ONCE, steps - first), grid->shift, !grid->top);
            for (size_t lane = 0; lane < BAND_ROWS; lane++) {
                const Inside all = OF_WIDTH(reached)(grid, top + lane, first, band->behind[lane]);
                if (all.start == all.stop) continue;
                const Total *from = &band->values[MOST_LEFT + all.start + band->behind[lane] - first][BAND_ROWS + lane];
                Value *restrict to = column + ((top + lane) * grid->row) + all.start;
                _Pragma("GCC unroll 8") for (size_t i = 0; i < all.stop - all.start; i++) to[i] = from[i * 2 * BAND_ROWS];
            }
        }
    }
    free(memory);
    return 0;
}
#endif

#if WIDTH == 8
#define BY_NARROW_WIDTH(name) (width == 1 ? name##_1 : width == 2 ? name##_2 : name##_4)

static Result take_columns(const void *columns[], In own, Number width, Ins drivers) {
    REQUIRE(holds_values(own.size, width) && width <= 4);
    columns[0] = own.at;
    for (size_t i = 0; i < drivers.count; i++) {
        REQUIRE(drivers.each[i].size == own.size);
        columns[1 + i] = drivers.each[i].at;
    }
    return 0;
}

static Result take_grid(Grid *grid, In own, Number width, Ins drivers, In terms, In weights, In numbers) {
    REQUIRE(HOLDS_COUNTS(terms) && HOLDS_COUNTS(weights) && HOLDS_COUNTS(numbers) && numbers.size == sizeof(GridNumbers));
    const GridNumbers given = *(const GridNumbers *)numbers.at;
    REQUIRE(LEAST_ROW <= given.row && given.row <= MOST_ROW && given.rows_per_set && given.shift <= MOST_SHIFT && width);
    *grid = (Grid){own.size / width, given.row, given.rows_per_set, terms.size / sizeof(Neighbour), given.shift, terms.at, weights.at, .left = 1};
    REQUIRE(!take_columns(grid->columns, own, width, drivers) && grid->length && grid->term_count <= MOST_NEIGHBOURS);
    const size_t sets = 1 + (((grid->length - 1) / grid->row) / grid->rows_per_set);
    REQUIRE(weights.size == 8 * sets * (grid->term_count + 1));
    for (const Neighbour *term = grid->terms; term < grid->terms + grid->term_count; term++) {
        REQUIRE((uint64_t)term->source <= drivers.count && (uint64_t)term->up <= MOST_ROW);
        REQUIRE(term->up ? -NEAR_ROWS <= term->left && term->left <= NEAR_ROWS : -NEAR_ROWS <= term->left && term->left <= MOST_LEFT);
        REQUIRE(term->source || term->up > BAND_ROWS || (is_near(*term) && (term->up || term->left > 0)));
        if (!is_near(*term)) continue;
        grid->left = larger(grid->left, term->left);
        grid->right = larger(grid->right, -term->left);
        grid->top = larger(grid->top, term->up);
    }
    return 0;
}

static Result subtract_neighbours_kernel(Out dst, In src, Number width, Ins drivers, In terms, In weights, In numbers) {
    Grid grid;
    REQUIRE(dst.size == src.size && !take_grid(&grid, src, width, drivers, terms, weights, numbers));
    BY_NARROW_WIDTH(subtract_neighbours)(dst.at, &grid);
    return 0;
}

static Result add_neighbours_kernel(Out column, Number width, Ins drivers, In terms, In weights, In numbers) {
    Grid grid;
    REQUIRE(!take_grid(&grid, (In){column.at, column.size}, width, drivers, terms, weights, numbers));
    return BY_NARROW_WIDTH(add_neighbours)(column.at, &grid);
}
#endif
