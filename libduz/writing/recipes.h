/* The one table of recipes for a column of integers. Each is costed by its coder on a sample. */
#ifndef DUZ_RECIPES_H
#define DUZ_RECIPES_H

#include <assert.h>
#include <string.h>

#include "writing/coders.h"
#include "writing/samples.h"

#define LEAST_ROW 16   /* values; the stage predict reads none that is nearer */
#define MOST_EARLIER 2 /* fields, that a prediction may read */
#define TERM_SIZE 3    /* numbers: a column, a lag and a weight */

/* The values that a prediction may read. */
enum { ABOVE, EARLIER, EARLIER_ABOVE, TWO_EARLIER, SOURCES };

static const struct {
    size_t fields_back;
    bool is_above;
} PLACES[SOURCES] = {{0, true}, {1, false}, {1, true}, {2, false}};

typedef struct {
    unsigned order; /* of the differences that are taken first */
    Coder coder;
    int weights[SOURCES]; /* in 32nds */
} Recipe;

/* The simpler come first, and win a tie. */
static const Recipe RECIPES[] = {
    {0, BY_BINS, {0}},
    {1, BY_BINS, {0}},
    {2, BY_BINS, {0}},
    {3, BY_BINS, {0}},
    {0, BY_BINS, {[ABOVE] = 32}},
    {1, BY_BINS, {[ABOVE] = 20}},
    {1, BY_BINS, {[ABOVE] = 32}},
    {2, BY_BINS, {[ABOVE] = 32}},
    {3, BY_BINS, {[ABOVE] = 32}},
    {0, BY_BINS, {[EARLIER] = 32}},
    {1, BY_BINS, {[EARLIER] = 32}},
    {2, BY_BINS, {[EARLIER] = 32}},
    {1, BY_BINS, {[ABOVE] = 16, [EARLIER] = 32, [EARLIER_ABOVE] = -16}},
    {1, BY_BINS, {[TWO_EARLIER] = 1}}, /* and the earlier one; both weights are fitted */
    {0, BY_PLANES, {0}},
    {1, BY_PLANES, {0}},
};
#define RECIPE_COUNT (sizeof RECIPES / sizeof *RECIPES)

typedef struct {
    Column own;
    size_t row;                        /* in values, or 0 */
    const void *earlier[MOST_EARLIER]; /* columns of the same shape, the nearest first */
    size_t earlier_nodes[MOST_EARLIER], earlier_count;
} Integers;

typedef struct {
    Coders coders;
    Out residuals;
    Out stepped[SOURCES + 1]; /* the first three hold a column, and the others a sample */
    Out sampled[SOURCES + 1];
} Workshop;

INLINE size_t lag_of(unsigned source, const Integers *integers) {
    return PLACES[source].is_above ? integers->row : 0;
}

INLINE Column column_of(size_t fields_back, const Integers *integers) {
    Column column = integers->own;
    if (fields_back)
        column.at = integers->earlier[fields_back - 1];
    return column;
}

INLINE bool has_source(unsigned source, const Integers *integers) {
    const bool has_the_row = !PLACES[source].is_above || integers->row;
    return has_the_row && PLACES[source].fields_back <= integers->earlier_count;
}

static bool suits(const Recipe *recipe, const Integers *integers) {
    for (unsigned source = 0; source < SOURCES; source++) {
        if (recipe->weights[source] && !has_source(source, integers))
            return false;
    }
    return true;
}

INLINE bool predicts(const Recipe *recipe) {
    return recipe->weights[ABOVE] || recipe->weights[EARLIER] || recipe->weights[TWO_EARLIER];
}

/* Each order of differences amplifies noise. So once one has lost, few recipes can still win. */
static bool may_win(const Recipe *recipe, unsigned best_order) {
    if (recipe->coder == BY_PLANES)
        return recipe->order == least(best_order, 1);
    if (predicts(recipe))
        return recipe->order == best_order || recipe->order + 1 == best_order;
    return recipe->order <= best_order + 1;
}

static In stepped(Workshop *shop, Out room, Column column, unsigned order) {
    if (!order)
        return bytes_of(column);
    const Out differences = part_of(room, 0, column.length * column.width);
    assert(differences.size <= room.size);
    shop->coders.kernels->differences(differences, bytes_of(column), column.width, order);
    return in_of(differences);
}

/* Each source has a sample of its own, which lies beside the column's. That one comes last. */
static Result cost_on_sample(Workshop *shop, const Recipe *recipe, const Column *samples,
                             Windows windows) {
    const Column own = samples[SOURCES];
    In sources[SOURCES];
    int64_t terms[SOURCES][TERM_SIZE];
    size_t count = 0;
    for (unsigned source = 0; source < SOURCES; source++) {
        if (!recipe->weights[source])
            continue;
        sources[count] = stepped(shop, shop->stepped[source], samples[source], recipe->order);
        memcpy(terms[count], (int64_t[]){count + 1, 0, recipe->weights[source]}, sizeof *terms);
        count++;
    }
    const In differences = stepped(shop, shop->stepped[SOURCES], own, recipe->order);
    const Out residuals = part_of(shop->residuals, 0, differences.size);
    TRY(shop->coders.kernels->subtract_prediction(residuals, differences, own.width,
                                                  (Ins){sources, count},
                                                  (In){terms, count * sizeof *terms}));

    /* A window's first differences are from the window before, so later ones stand in for them. */
    const size_t spoiled = recipe->order * own.width;
    for (size_t i = 0; windows.count > 1 && i < windows.count; i++) {
        uint8_t *window = (uint8_t *)residuals.at + (i * windows.length * own.width);
        memcpy(window, window + spoiled, spoiled);
    }
    Body trial = {0};
    TRY(add_coded(&shop->coders, &trial, (Column){residuals.at, own.length, own.width},
                  recipe->coder));
    return cost_of(&trial);
}

static Result choose(Workshop *shop, Recipe *best, const Integers *integers) {
    const Windows windows = windows_of(integers->own.length, integers->row);
    Column samples[SOURCES + 1] = {
        [SOURCES] = sample_of(shop->sampled[SOURCES], integers->own, windows, 0)};
    for (unsigned source = 0; source < SOURCES; source++) {
        if (!has_source(source, integers))
            continue;
        const Column column = column_of(PLACES[source].fields_back, integers);
        samples[source] =
            sample_of(shop->sampled[source], column, windows, lag_of(source, integers));
    }
    Result least_cost = INT64_MAX;
    unsigned best_order = 0; /* among the recipes that only take differences */
    for (size_t i = 0; i < RECIPE_COUNT; i++) {
        Recipe recipe = RECIPES[i];
        if (!suits(&recipe, integers) || !may_win(&recipe, best_order))
            continue;
        int *near = &recipe.weights[EARLIER], *far = &recipe.weights[TWO_EARLIER];
        if (*far &&
            !fit_two(near, far, samples[SOURCES], samples[EARLIER], samples[TWO_EARLIER], windows))
            continue;
        const Result cost = cost_on_sample(shop, &recipe, samples, windows);
        TRY(cost);
        if (cost >= least_cost)
            continue;
        least_cost = cost;
        *best = recipe;
        if (recipe.coder == BY_BINS && !predicts(&recipe))
            best_order = recipe.order;
    }
    return 0;
}

/* Leaves the residuals in the workshop. */
static Result add_prediction(Workshop *shop, Body *body, const Integers *integers,
                             const Recipe *recipe, In differences) {
    uint64_t numbers[1 + (TERM_SIZE * SOURCES)] = {recipe->order};
    int64_t terms[SOURCES][TERM_SIZE];
    size_t count = 0, farthest = 0;
    for (unsigned source = 0; source < SOURCES; source++) {
        const int64_t weight = recipe->weights[source];
        const bool is_passed_over = source == EARLIER && recipe->weights[TWO_EARLIER];
        if (!weight && !is_passed_over)
            continue; /* the format asks for a term for each field */
        const size_t back = PLACES[source].fields_back, lag = lag_of(source, integers);
        memcpy(terms[count], (int64_t[]){back, lag, weight}, sizeof *terms);
        memcpy(numbers + 1 + (TERM_SIZE * count), (uint64_t[]){back, lag, zigzag(weight)},
               sizeof *terms);
        farthest = back;
        count++;
    }
    In earlier[MOST_EARLIER];
    for (size_t back = 1; back <= farthest; back++) {
        earlier[back - 1] =
            stepped(shop, shop->stepped[back], column_of(back, integers), recipe->order);
    }
    add_node(body, PREDICT,
             (NodeHeader){numbers, 1 + (TERM_SIZE * count), .child_count = 1,
                          .dependencies = integers->earlier_nodes, .dependency_count = farthest});
    const Out residuals = part_of(shop->residuals, 0, differences.size);
    return shop->coders.kernels->subtract_prediction(residuals, differences, integers->own.width,
                                                     (Ins){earlier, farthest},
                                                     (In){terms, count * sizeof *terms});
}

static Result add_by_recipe(Workshop *shop, Body *body, const Integers *integers,
                            const Recipe *recipe) {
    assert(suits(recipe, integers));
    Column column = integers->own;
    const In differences = stepped(shop, shop->stepped[0], column, recipe->order);
    column.at = differences.at;
    if (predicts(recipe)) {
        TRY(add_prediction(shop, body, integers, recipe, differences));
        column.at = shop->residuals.at;
    } else if (recipe->order) {
        add_node(body, STEPS, (NodeHeader){(uint64_t[]){recipe->order}, 1, .child_count = 1});
    }
    return add_coded(&shop->coders, body, column, recipe->coder);
}

#endif
