/* Samples of a column, and the weights that fit them. */
#ifndef DUZ_SAMPLES_H
#define DUZ_SAMPLES_H

#include <assert.h>
#include <math.h>
#include <string.h>

#include "writing/coders.h"

#define WINDOWS 8          /* in a sample */
#define SAMPLE_SHARE 32    /* of a column */
#define SHORTEST_WINDOW 32 /* values, below which a Huffman table would be most of the cost */
#define LONGEST_WINDOW 512
#define LONGEST_SAMPLE (8 * WINDOWS * LONGEST_WINDOW) /* bytes */
#define WHOLE_WEIGHT 32                               /* the stage predict counts in 32nds */
#define LARGEST_FIT 4 /* whole weights; a larger one multiplies the noise too much */

/* Windows from all through a column but its first row. A short column is one window. */
typedef struct {
    size_t count, length, first, stride;
} Windows;

static Windows windows_of(size_t length, size_t row) {
    assert(row < length);
    const size_t usable = length - row;
    size_t window = least(usable / (SAMPLE_SHARE * WINDOWS), LONGEST_WINDOW);
    if (window < SHORTEST_WINDOW)
        window = SHORTEST_WINDOW;
    if (usable <= WINDOWS * window)
        return (Windows){1, usable, row, 0};
    const size_t stride = usable / WINDOWS;
    return (Windows){WINDOWS, window, row + ((stride - window) / 2), stride};
}

static Column sample_of(Out room, Column column, Windows windows, size_t lag) {
    const size_t size = windows.length * column.width;
    assert(lag <= windows.first && windows.count * size <= room.size);
    for (size_t i = 0; i < windows.count; i++) {
        const size_t start = windows.first + (i * windows.stride) - lag;
        const uint8_t *window = (const uint8_t *)column.at + (start * column.width);
        memcpy((uint8_t *)room.at + (i * size), window, size);
    }
    return (Column){room.at, windows.count * windows.length, column.width};
}

INLINE double step_at(Column column, size_t index) {
    const unsigned spare_bits = 64 - (8 * column.width);
    const uint64_t step = (uint64_t)signed_value(column, index) - signed_value(column, index - 1);
    return (int64_t)(step << spare_bits) >> spare_bits;
}

/* Fits the steps of y to those of a and b, by least squares. Returns whether that halves the
 * squared error, as a looser fit saves under half a bit a value. */
static bool fit_two(int *a_weight, int *b_weight, Column y, Column a, Column b, Windows windows) {
    double aa = 0, ab = 0, bb = 0, ay = 0, by = 0, yy = 0;
    for (size_t start = 0; start < y.length; start += windows.length) {
        for (size_t i = start + 1; i < start + windows.length; i++) {
            const double of_a = step_at(a, i), of_b = step_at(b, i), of_y = step_at(y, i);
            aa += of_a * of_a;
            ab += of_a * of_b;
            bb += of_b * of_b;
            ay += of_a * of_y;
            by += of_b * of_y;
            yy += of_y * of_y;
        }
    }
    const double determinant = (aa * bb) - (ab * ab);
    if (determinant <= 0)
        return false;
    const double for_a = ((ay * bb) - (by * ab)) / determinant;
    const double for_b = ((by * aa) - (ay * ab)) / determinant;
    if (fabs(for_a) > LARGEST_FIT || fabs(for_b) > LARGEST_FIT)
        return false;
    *a_weight = lround(WHOLE_WEIGHT * for_a);
    *b_weight = lround(WHOLE_WEIGHT * for_b);
    const double explained = (for_a * ay) + (for_b * by);
    return 2 * explained > yy && *b_weight;
}

#endif
