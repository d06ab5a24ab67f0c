/* Loops on a column of unsigned values, whose arithmetic wraps. loops.h includes this once for each
 * WIDTH in bytes, so a name here stands for one function of each width. */

#define Value JOIN(Value, WIDTH)
#define Signed JOIN(Signed, WIDTH)
#define BITS (8 * WIDTH)
#define OF_WIDTH(name) JOIN(name##_, WIDTH)

#include "bins.h"
#include "decimal.h"
#include "dictionary.h"
#include "factor.h"
#include "fields.h"
#include "predict.h"
#include "steps.h"

static const ColumnKernels OF_WIDTH(column_kernels) = {
    .read_field = OF_WIDTH(read_field),
    .write_field = OF_WIDTH(write_field),
    .differences = OF_WIDTH(differences),
    .running_sums = OF_WIDTH(running_sums),
    .subtract_prediction = OF_WIDTH(subtract_prediction),
    .add_prediction = OF_WIDTH(add_prediction),
    .divide = OF_WIDTH(divide),
    .multiply_add = OF_WIDTH(multiply_add),
    .index_values = OF_WIDTH(index_values),
    .look_up = OF_WIDTH(look_up),
    .to_bins = OF_WIDTH(to_bins),
    .from_bins = OF_WIDTH(from_bins),
    .weigh_bins = OF_WIDTH(weigh_bins),
    .weigh_steps = OF_WIDTH(weigh_steps),
#if WIDTH >= 4
    .to_decimals = OF_WIDTH(to_decimals),
    .from_decimals = OF_WIDTH(from_decimals),
#endif
};

#undef WIDTH
