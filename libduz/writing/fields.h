/* One field: as the integers behind its decimals or its common factor, if those cost less. */
#ifndef DUZ_FIELDS_H
#define DUZ_FIELDS_H

#include <assert.h>

#include "writing/recipes.h"

#define VOTERS 64       /* values that propose a divisor or a factor */
#define MOST_STRAYS 8   /* of those, which a divisor need not suit */
#define QUICK_RECIPES 2 /* the first rows of the table, which are enough to judge such a stage */

/* Either stage parts a column into integers and a side column that is mostly 0. */
typedef struct {
    Name name;
    uint64_t numbers[2];
    size_t number_count; /* 0 if there is no such stage */
} Parting;

static Result part(Workshop *shop, Parting stage, Out integers, Out side, Column column) {
    const ArchiveKernels *kernels = shop->coders.kernels;
    const In values = bytes_of(column);
    integers.size = values.size;
    side.size = values.size;
    if (stage.name == DECIMAL) {
        return kernels->to_decimals(integers, side, values, column.width, stage.numbers[0]);
    }
    return kernels->divide(integers, side, values, column.width, stage.numbers[0],
                           stage.numbers[1]);
}

/* Proposes the least power of 10 that suits nearly all of some values. */
static Parting as_decimals(Workshop *shop, Column column) {
    if (column.width < 4)
        return (Parting){0};
    uint8_t voters[8 * VOTERS], integers[8 * VOTERS], corrections[8 * VOTERS];
    size_t count = 0;
    for (size_t i = 0; i < VOTERS; i++) {
        const int64_t value = signed_value(column, pick(column, i, VOTERS));
        if (value)
            put_number(voters + (column.width * count++), column.width, HOST_IS_BIG_ENDIAN, value);
    }
    const uint64_t most_divisor = column.width == 4 ? 1000000 : 1000000000000;
    Parting best = {0};
    size_t most_strays = (count * MOST_STRAYS) / VOTERS;
    for (uint64_t divisor = 1; count && divisor <= most_divisor; divisor *= 10) {
        const Parting stage = {DECIMAL, {divisor}, 1};
        part(shop, stage, (Out){integers, 0}, (Out){corrections, 0},
             (Column){voters, count, column.width});
        size_t strays = 0;
        for (size_t i = 0; i < count; i++) {
            strays += signed_value((Column){corrections, count, column.width}, i) != 0;
        }
        if (strays > most_strays)
            continue;
        best = stage;
        if (strays < 2)
            break;
        most_strays = strays / 2; /* a larger divisor costs every value more bits */
    }
    return best;
}

static uint64_t common_factor(uint64_t a, uint64_t b) {
    return b ? common_factor(b, a % b) : a;
}

/* Proposes the factor of some values' differences, from the least value of all. */
static Parting by_a_factor(Column column) {
    const int64_t first = signed_value(column, 0);
    uint64_t factor = 0;
    for (size_t i = 0; i < VOTERS && factor != 1; i++) {
        const int64_t value = signed_value(column, pick(column, i, VOTERS));
        factor = common_factor(value < first ? (uint64_t)first - value : (uint64_t)value - first,
                               factor);
    }
    if (factor < 2)
        return (Parting){0};
    const uint64_t sign = (uint64_t)1 << ((8 * column.width) - 1);
    uint64_t base = 0;
    WITH_TYPE(Value, column.width, {
        Value lowest = -1; /* with its sign flipped, so that unsigned order is signed order */
        for (size_t i = 0; i < column.length; i++) {
            const Value flipped = ((const Value *)column.at)[i] ^ (Value)sign;
            lowest = flipped < lowest ? flipped : lowest;
        }
        base = lowest ^ sign;
    });
    return (Parting){FACTOR, {base, factor}, 2};
}

static Result quick_cost(Workshop *shop, Column sample) {
    Result least_cost = INT64_MAX;
    for (const Recipe *recipe = RECIPES; recipe < RECIPES + QUICK_RECIPES; recipe++) {
        Body trial = {0};
        TRY(add_by_recipe(shop, &trial, &(Integers){.own = sample}, recipe));
        if ((Result)cost_of(&trial) < least_cost)
            least_cost = cost_of(&trial);
    }
    return least_cost;
}

static Result is_worth_it(Workshop *shop, Parting stage, Column column) {
    const Column sample = sample_of(shop->sampled[0], column, windows_of(column.length, 0), 0);
    Column integers = sample, side = sample;
    integers.at = shop->sampled[1].at;
    side.at = shop->sampled[2].at;
    TRY(part(shop, stage, shop->sampled[1], shop->sampled[2], sample));
    Body trial = {0};
    TRY(add_coded(&shop->coders, &trial, side, BY_BINS));
    const Result with = quick_cost(shop, integers);
    const Result without = quick_cost(shop, sample);
    TRY(with);
    TRY(without);
    return with + (Result)cost_of(&trial) < without;
}

/* The integers take the place of the column, which is in `room`. */
static Result add_if_worth_it(Workshop *shop, Body *body, Parting stage, Column column, Out room) {
    const Result is_taken = stage.number_count ? is_worth_it(shop, stage, column) : false;
    if (is_taken <= 0)
        return is_taken;
    TRY(part(shop, stage, room, shop->residuals, column));
    add_node(body, stage.name, (NodeHeader){stage.numbers, stage.number_count, .child_count = 2});
    const Column side = {shop->residuals.at, column.length, column.width};
    return add_coded(&shop->coders, body, side, BY_BINS);
}

/* Returns the number of the node that gives the field's integers, which are left in `room`. */
static Result add_field(Workshop *shop, Body *body, const Integers *field, Out room) {
    assert(field->own.at == room.at);
    TRY(add_if_worth_it(shop, body, as_decimals(shop, field->own), field->own, room));
    TRY(add_if_worth_it(shop, body, by_a_factor(field->own), field->own, room));
    Recipe recipe;
    TRY(choose(shop, &recipe, field));
    const size_t node = body->node_count;
    TRY(add_by_recipe(shop, body, field, &recipe));
    return node;
}

#endif
