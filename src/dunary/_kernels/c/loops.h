/* The loops, written once and compiled once for each instruction set.
 *
 * The including file defines KERNELS (the name of its table), `vec` (a vector of uint64_t) and:
 *   bytes_swapped(v)       the bytes of each lane in the opposite order
 *   bytes_back(p, v, n)    the bytes that lie n before those of v, where p precedes v and n is a
 *                          power of two under a vector's size
 * It may also define these, to go faster:
 *   HAS_LOOKUP       lookup(v, table, shift), of the low (shift 0) or high (4) nibble of each byte;
 *                    larger_bytes(a, b); and bytes_summed(v), over each lane
 *   HAS_BIT_TRICKS   byte_counts(v), of ones; bytes_mirrored(v); and running_in_bytes(v)
 *   HAS_RUNNING_XOR  its own SPAN, Flips, start_running and finish_running: see running.h
 *   HAS_VARIABLE_SHIFTS  if one instruction shifts each element by its own count
 *   CAN_STREAM       whether to use stream(to, v), an aligned store that bypasses the cache
 *   TERNARY          any function of three bits in one instruction
 */
#include <stdlib.h>
#include <string.h>

#include "vector.h"

#include "running.h"

#include "multiply.h"
#include "unwind.h"
#include "words.h"

#include "counts.h"
#include "moebius.h"
#include "strides.h"

#include "values.h"

#include "estimates.h"
#include "lanes.h"
#include "pairs.h"

#define WIDTH 1
#include "columns.h"
#define WIDTH 2
#include "columns.h"
#define WIDTH 4
#include "columns.h"
#define WIDTH 8
#include "columns.h"

const Kernels KERNELS = {
    .multiply = multiply,
    .multiply_columns = multiply_columns,
    .unwind = unwind,
    .unwind_in_turns = unwind_in_turns,
    .add_differences = add_differences,
    .fold = fold,
    .affine_words = affine_words,
    .reverse = reverse,
    .exchange_mirrored = exchange_mirrored,
    .moebius = moebius,
    .moebius_words = moebius_words,
    .moebius_rows = moebius_rows,
    .jump_words = jump_words,
    .locate_words = locate_words,
    .jump_rows = jump_rows,
    .count_ones = count_ones,
    .count_bytes = count_bytes,
    .count_pairs = count_pairs,
    .walk = walk,
    .split_lanes = split_lanes,
    .join_lanes = join_lanes,
    .lag_costs = lag_costs,
    .weigh_lanes = weigh_lanes,
    .weigh_fields = weigh_fields,
    .count_repeats = count_repeats,
    .count_classes = count_classes,
    .sort_groups = sort_groups,
    .columns = {&column_kernels_1, &column_kernels_2, &column_kernels_4, &column_kernels_8},
};
