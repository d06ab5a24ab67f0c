/* The loops, written once and compiled once for each instruction set.
 *
 * The including file defines KERNELS (the name of its table), `vec` (a vector of uint64_t) and:
 *   bytes_swapped(v)       the bytes of each lane in the opposite order
 *   lanes_back(p, v, n)    the lanes that lie n before those of v, where p precedes v
 *   running_xor(v, &c)     each bit XORed with all before it and with c, which is all zeros or
 *                          all ones and becomes the last bit
 * With HAS_LOOKUP it also defines `lookup`, `larger_bytes` and `bytes_summed`, which count bits faster.
 * It may define TERNARY, any function of three bits in one instruction.
 */
#include <stdlib.h>
#include <string.h>

#include "vector.h"

#include "multiply.h"
#include "words.h"

#include "counts.h"
#include "lanes.h"
#include "moebius.h"
#include "strides.h"

const Kernels KERNELS = {
    .multiply = multiply,
    .multiply_columns = multiply_columns,
    .unwind = unwind,
    .fold = fold,
    .affine_words = affine_words,
    .reverse = reverse,
    .moebius = moebius,
    .moebius_words = moebius_words,
    .moebius_rows = moebius_rows,
    .jump_words = jump_words,
    .locate_words = locate_words,
    .jump_rows = jump_rows,
    .count_ones = count_ones,
    .count_bytes = count_bytes,
    .walk = walk,
    .split_lanes = split_lanes,
    .join_lanes = join_lanes,
    .lag_costs = lag_costs,
    .weigh_lanes = weigh_lanes,
    .count_repeats = count_repeats,
};
