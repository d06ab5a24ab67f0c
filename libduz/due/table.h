/* The kernels of DUE. The NumPy twin of each, in dunary/_kernels/python/due, says what it computes.
 * A kernel NAME is the function NAME_kernel in this folder. A `dst` may be its `src`. */
#ifndef DUE_TABLE_H
#define DUE_TABLE_H

#include "kernel.h"

#define DUE_TABLE(ROW)                                                                              \
    ROW(multiply, OUT(0, dst), IN(1, src), IN(2, history), NUMBER(3, multiplied),                   \
        NUMBER(4, divided), FLAG(5, complement_input), FLAG(6, complement_output))                  \
    ROW(multiply_columns, OUT(0, dst), IN(1, src), NUMBER(2, pitch), NUMBER(3, start),              \
        NUMBER(4, stop), NUMBER(5, tile), NUMBER(6, multiplied), NUMBER(7, divided),                \
        FLAG(8, complement_input), FLAG(9, complement_output))                                      \
    ROW(unwind, OUT(0, dst), IN(1, src), FLAG(2, complement))                                       \
    ROW(unwind_in_turns, OUT(0, dst), IN(1, src), FLAG(2, complement), OUT(3, relay),               \
        NUMBER(4, chunk))                                                                           \
    ROW(add_differences, OUT(0, dst), IN(1, total), IN(2, a), IN(3, b), FLAG(4, complement))        \
    ROW(fold, OUT(0, sum), IN(1, src), NUMBER(2, end), NUMBER(3, mask))                             \
    ROW(affine_words, OUT(0, dst), IN(1, src), NUMBER(2, bits), NUMBER(3, width),                   \
        NUMBER(4, strides), NUMBER(5, top), NUMBER(6, taps), NUMBER(7, constant))                   \
    ROW(step_words, OUT(0, dst), IN(1, src), NUMBER(2, bits), NUMBER(3, width), NUMBER(4, ref))     \
    ROW(step_rows, OUT(0, dst), IN(1, src), NUMBER(2, size), NUMBER(3, ref))                        \
    ROW(reverse, OUT(0, dst), IN(1, src), NUMBER(2, end))                                           \
    ROW(moebius, OUT(0, dst), IN(1, src), NUMBER(2, end), FLAG(3, flips), FLAG(4, mirrors))         \
    ROW(moebius_columns, OUT(0, work), NUMBER(1, pitch), NUMBER(2, start), NUMBER(3, stop),         \
        FLAG(4, is_mirrored))                                                                       \
    ROW(moebius_words, OUT(0, dst), IN(1, src), NUMBER(2, bits), NUMBER(3, width), FLAG(4, flip),   \
        FLAG(5, inverse))                                                                           \
    ROW(moebius_rows, OUT(0, dst), IN(1, src), NUMBER(2, width), FLAG(3, flip), FLAG(4, inverse))   \
    ROW(jump_words, OUT(0, dst), IN(1, src), IN(2, steps), NUMBER(3, bits), NUMBER(4, width),       \
        NUMBER(5, ref))                                                                             \
    ROW(locate_words, OUT(0, numbers), OUT(1, positions), IN(2, src), NUMBER(3, bits),              \
        NUMBER(4, width), NUMBER(5, ref), NUMBER(6, period))                                        \
    ROW(jump_rows, OUT(0, dst), IN(1, src), IN(2, steps), NUMBER(3, offset))                        \
    ROW(count_ones, OUT(0, counts), OUT(1, work), IN(2, gaps), NUMBER(3, depth), FLAG(4, wide))     \
    ROW(count_bytes, OUT(0, counts), OUT(1, work), IN(2, gaps))                                     \
    ROW(count_pairs, OUT(0, counts), OUT(1, work), IN(2, gaps))                                     \
    ROW(walk, OUT(0, returns), NUMBER(1, first), WORK(2, stop), NUMBER(3, width), NUMBER(4, ref),   \
        NUMBER(5, free_bits))                                                                       \
    /* end */

DECLARE_KERNELS(DueKernels, due, DUE_TABLE);

#endif
