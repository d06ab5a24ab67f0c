/* The table of inner loops that each instruction set fills in.
 * The Python twin, ../python/, says what each one computes. */
#ifndef DUNARY_KERNELS_H
#define DUNARY_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "archives.h"

#if !defined(__GNUC__) && !defined(__clang__)
#error "The kernels need the vector extensions of GCC or Clang. dunary works without them, more slowly."
#endif

/* On Windows, some builds of GCC do not align the wide vectors that they spill to the stack. */
#if defined(__x86_64__) && (defined(__clang__) || !defined(_WIN32))
#define DUNARY_X86 1
#elif defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define DUNARY_NEON 1
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")
#define DEPTH 8 /* vectors in a block */
#define EACH(i) UNROLLED for (unsigned i = 0; i < DEPTH; i++)
#define EACH_OF_SPAN(i) UNROLLED for (unsigned i = 0; i < SPAN; i++)

/* Division needs a stride of one bit or of at least this many bytes, and column tiles are multiples of it. */
#define GRAIN 512

/* count_ones takes this many strings at once, 1 step apart or else whole vectors apart. */
#define MAX_DEPTH 64
#define WIDE_SPACING 512

/* count_pairs gives the histograms of this many strings, 1 step apart. */
#define PAIR_DEPTH 9

/* Puts the first byte of each lane highest, or back. */
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define big_endian(v) (v)
#define big_endian_word(word) (word)
#else
#define big_endian(v) bytes_swapped(v)
#define big_endian_word(word) __builtin_bswap64(word)
#endif

/* Goes 1, 2, 4, 8 or 16 bytes back, with an instruction that joins two vectors by a constant. */
#define UNDER_16_BACK(join, earlier, later, count)                                  \
    (count == 1   ? join(later, earlier, 15) : count == 2 ? join(later, earlier, 14) \
     : count == 4 ? join(later, earlier, 12) : count == 8 ? join(later, earlier, 8) : earlier)

#ifdef DUNARY_X86
/* The running XOR, from the high bit down, of each nibble as a byte's low and its high half. */
#define RUNNING_LOW (const uint8_t[]){0, 1, 3, 2, 7, 6, 4, 5, 15, 14, 12, 13, 8, 9, 11, 10}
#define RUNNING_HIGH \
    (const uint8_t[]){0, 31, 63, 32, 127, 96, 64, 95, 255, 224, 192, 223, 128, 159, 191, 160}

/* The running XOR of a word from its low bit up: a carry-less product with all ones. */
#define RUNNING_UP(word) \
    (uint64_t)_mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_cvtsi64_si128(word), _mm_set1_epi8(-1), 0))
#endif

/* The product of 1 + z**s over the set bits s of `multiply_strides`, divided by that over
 * `divide_strides`, with an optional complement of the input and of the output. */
typedef struct {
    uint64_t multiply_strides, divide_strides;
    int complement_input, complement_output;
} Factors;

/* Words of `bits` bits, whose low `width` bits each hold a string. */
typedef struct {
    unsigned bits, width;
} Words;

/* `dst` may be `src`. Loops that return bool return false when out of memory. */
typedef struct {
    bool (*multiply)(uint8_t *dst, const uint8_t *src, size_t size, const uint8_t *history,
                     size_t history_size, Factors factors);
    bool (*multiply_columns)(uint8_t *dst, const uint8_t *src, size_t size, size_t pitch,
                             size_t start, size_t stop, size_t tile, Factors factors);
    void (*unwind)(uint8_t *dst, const uint8_t *src, size_t size, bool complement);
    void (*unwind_in_turns)(uint8_t *dst, const uint8_t *src, size_t size, bool complement,
                            void *relay, size_t chunk);
    void (*add_differences)(uint8_t *dst, const uint8_t *total, const uint8_t *a, const uint8_t *b,
                            size_t size, bool complement);
    void (*fold)(uint8_t *sum, size_t sum_size, const uint8_t *src, size_t size, size_t end,
                 uint64_t mask);
    void (*affine_words)(uint8_t *dst, const uint8_t *src, size_t size, Words words,
                         uint64_t multiply_strides, uint64_t top, uint64_t taps, uint64_t constant);
    void (*reverse)(uint8_t *dst, size_t size, const uint8_t *src, size_t end);
    void (*exchange_mirrored)(uint8_t *front, uint8_t *back, size_t size);
    void (*moebius)(uint8_t *dst, const uint8_t *src, size_t size);
    void (*moebius_words)(uint8_t *dst, const uint8_t *src, size_t size, Words words, bool flip,
                          bool inverse);
    bool (*moebius_rows)(uint8_t *dst, const uint8_t *src, size_t rows, size_t width, bool flip,
                         bool inverse);
    void (*jump_words)(uint8_t *dst, const uint8_t *src, const uint8_t *steps, size_t size,
                       Words words, unsigned ref);
    void (*locate_words)(uint8_t *numbers, uint8_t *positions, const uint8_t *src, size_t size,
                         Words words, unsigned ref, unsigned period);
    bool (*jump_rows)(uint8_t *dst, const uint8_t *src, const uint64_t *steps, size_t rows,
                      size_t size, uint64_t offset);
    bool (*count_ones)(uint64_t *counts, uint8_t *work, size_t size, const uint64_t *gaps,
                       size_t gap_count, size_t depth, bool wide);
    bool (*count_bytes)(uint64_t *counts, uint8_t *work, size_t size, const uint64_t *gaps,
                        size_t gap_count);
    bool (*count_pairs)(uint64_t *counts, uint8_t *work, size_t size, const uint64_t *gaps,
                        size_t gap_count);
    void (*walk)(uint64_t *returns, size_t limit, uint64_t first, uint64_t stop, unsigned width,
                 unsigned ref, uint64_t free_bits);
    bool (*split_lanes)(uint8_t *lanes, const uint8_t *src, size_t size, size_t record);
    bool (*join_lanes)(uint8_t *dst, const uint8_t *lanes, size_t size, size_t record);
    void (*lag_costs)(uint64_t *costs, size_t lags, const uint8_t *probe, size_t size, bool by_ones);
    void (*weigh_lanes)(uint64_t *totals, const uint8_t *src, size_t size, size_t record,
                        const uint64_t *weights);
    void (*weigh_fields)(uint64_t *totals, const uint8_t *data, const uint64_t *starts, size_t count,
                         size_t record, const uint64_t *weights);
    bool (*count_repeats)(size_t *hits, const uint8_t *src, size_t size, Repeats repeats);
    void (*count_classes)(size_t counts[256], const uint8_t *classes, size_t groups);
    void (*sort_groups)(uint8_t *dst, const uint8_t *tokens, const uint8_t *classes, size_t groups);
    const ColumnKernels *columns[4]; /* for values of 1, 2, 4 and 8 bytes */
} Kernels;

extern const Kernels portable_kernels, avx2_kernels, avx512_kernels, neon_kernels;

#endif
