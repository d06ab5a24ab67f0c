/* The kernels of archives. The NumPy twin of each, in dunary/_kernels/python/archive, says what it
 * computes. A kernel NAME is the function NAME_kernel in this folder. */
#ifndef DUZ_TABLE_H
#define DUZ_TABLE_H

#include "constants.h"
#include "kernel.h"

/* The `numbers` of the kernels on ANS. */
typedef struct {
    uint64_t stripes, rate, row, lowest, merged, token_count, bits;
} Model;

/* The `doubles` of add_line. */
typedef struct {
    double gain, divisor, offset;
} Line;

/* One of the `slots` of the kernels on patterns. */
enum { FIXED, FLOATING, DOUBLE, TIME };
typedef struct {
    uint8_t kind, scale, point, is_full, template[MOST_TEMPLATE]; /* zeros fill the template out */
} Slot;

#define ARCHIVE_TABLE(ROW)                                                                          \
    ROW(read_field, OUT(0, column), IN(1, records), NUMBER(2, record), NUMBER(3, offset),           \
        NUMBER(4, size), FLAG(5, is_big_endian), NUMBER(6, channels))                               \
    ROW(write_field, OUT(0, records), IN(1, column), NUMBER(2, record), NUMBER(3, offset),          \
        NUMBER(4, size), FLAG(5, is_big_endian), NUMBER(6, channels))                               \
    ROW(split_lanes, OUT(0, lanes), IN(1, src), NUMBER(2, record))                                  \
    ROW(join_lanes, OUT(0, dst), IN(1, lanes), NUMBER(2, record))                                   \
    ROW(differences, OUT(0, dst), IN(1, src), NUMBER(2, width), NUMBER(3, steps))                   \
    ROW(running_sums, OUT(0, column), NUMBER(1, width))                                             \
    ROW(subtract_prediction, OUT(0, dst), IN(1, src), NUMBER(2, width), INS(3, drivers),            \
        IN(4, terms))                                                                               \
    ROW(add_prediction, OUT(0, column), NUMBER(1, width), INS(2, drivers), IN(3, terms))            \
    ROW(subtract_neighbours, OUT(0, dst), IN(1, src), NUMBER(2, width), INS(3, drivers),            \
        IN(4, terms), IN(5, weights), IN(6, numbers))                                               \
    ROW(add_neighbours, OUT(0, column), NUMBER(1, width), INS(2, drivers), IN(3, terms),            \
        IN(4, weights), IN(5, numbers))                                                             \
    ROW(sum_products, OUT(0, products), IN(1, src), NUMBER(2, width), INS(3, drivers),              \
        IN(4, listed), IN(5, places), NUMBER(6, per_set))                                           \
    ROW(divide, OUT(0, quotients), OUT(1, remainders), IN(2, src), NUMBER(3, width),                \
        NUMBER(4, base), NUMBER(5, factor))                                                         \
    ROW(multiply_add, OUT(0, column), IN(1, remainders), NUMBER(2, width), NUMBER(3, base),         \
        NUMBER(4, factor))                                                                          \
    ROW(to_decimals, OUT(0, integers), OUT(1, corrections), IN(2, src), NUMBER(3, width),           \
        NUMBER(4, divisor))                                                                         \
    ROW(from_decimals, OUT(0, column), IN(1, corrections), NUMBER(2, width), NUMBER(3, divisor))    \
    ROW(add_line, OUT(0, column), IN(1, integers), NUMBER(2, width), IN(3, doubles),                \
        FLAG(4, rounds_early))                                                                      \
    ROW(to_fixed, OUT(0, integers), OUT(1, extras), IN(2, src), NUMBER(3, width),                   \
        NUMBER(4, lowest), NUMBER(5, dropped))                                                      \
    ROW(from_fixed, OUT(0, dst), IN(1, integers), IN(2, extras), NUMBER(3, width),                  \
        NUMBER(4, lowest), NUMBER(5, dropped))                                                      \
    ROW(index_values, OUT(0, indices), OUT(1, table), OUT(2, counts), IN(3, src), NUMBER(4, width)) \
    ROW(look_up, OUT(0, dst), IN(1, table), IN(2, indices), NUMBER(3, width),                       \
        NUMBER(4, index_width))                                                                     \
    ROW(number_points, OUT(0, numbers), IN(1, points), NUMBER(2, size))                             \
    ROW(to_bins, OUT(0, tokens), OUT(1, scales), OUT(2, extras), IN(3, src), NUMBER(4, width),      \
        NUMBER(5, centre), NUMBER(6, precision))                                                    \
    ROW(from_bins, OUT(0, dst), IN(1, sorted_tokens), IN(2, classes), IN(3, extras),                \
        NUMBER(4, width), NUMBER(5, centre), NUMBER(6, precision))                                  \
    ROW(count_classes, OUT(0, counts), IN(1, classes))                                              \
    ROW(sort_batches, OUT(0, dst), IN(1, tokens), IN(2, classes))                                   \
    ROW(grade_tokens, OUT(0, grades), OUT(1, counts), IN(2, tokens), IN(3, numbers))                \
    ROW(to_ans, OUT(0, stream), IN(1, tokens), IN(2, grades), IN(3, codes), IN(4, numbers))         \
    ROW(from_ans, OUT(0, tokens), IN(1, stream), IN(2, codes), IN(3, numbers))                      \
    ROW(lag_costs, OUT(0, costs), IN(1, probe), FLAG(2, by_ones))                                   \
    ROW(weigh_lanes, OUT(0, totals), IN(1, src), IN(2, weights))                                    \
    ROW(weigh_fields, OUT(0, totals), IN(1, data), IN(2, starts), IN(3, weights))                   \
    ROW(count_repeats, IN(0, src), NUMBER(1, noted_stop), NUMBER(2, sought_start),                  \
        NUMBER(3, key_size), NUMBER(4, noted_stride), NUMBER(5, sought_stride))                     \
    ROW(describe_cells, OUT(0, traits), IN(1, data), NUMBER(2, cell))                               \
    ROW(find_cells, OUT(0, ends), OUT(1, rows_of_cells), OUT(2, rows), IN(3, text),                 \
        NUMBER(4, dialect), NUMBER(5, detail))                                                      \
    ROW(split_cells, OUT(0, columns), OUT(1, sizes), IN(2, text), IN(3, ends),                      \
        IN(4, rows_of_cells), IN(5, column_of_row))                                                 \
    ROW(join_cells, OUT(0, text), IN(1, columns), IN(2, sizes))                                     \
    ROW(find_patterns, OUT(0, table), OUT(1, ids), OUT(2, values), OUT(3, tallies), IN(4, cells),   \
        IN(5, slots), NUMBER(6, most))                                                              \
    ROW(fill_patterns, OUT(0, cells), IN(1, table), NUMBER(2, count), IN(3, ids), INS(4, columns),  \
        IN(5, widths), IN(6, slots))                                                                \
    /* end */

DECLARE_KERNELS(ArchiveKernels, archive, ARCHIVE_TABLE);

#endif
