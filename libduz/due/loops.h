/* The loops of DUE, compiled once for each instruction set. */
#include "table.h"

/* Division needs a stride of one bit or of at least this many bytes, and column tiles are multiples of it. */
#define GRAIN 512
_Static_assert(GRAIN % BLOCK == 0, "a grain is whole blocks");

/* count_ones takes this many strings at once, 1 step apart or else whole vectors apart. */
#define MAX_DEPTH 64
#define WIDE_SPACING 512

/* count_pairs gives the histograms of this many strings, 1 step apart. */
#define PAIR_DEPTH 9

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

#include "running.h"

#include "multiply.h"
#include "unwind.h"
#include "words.h"

#include "one_step.h"

#include "counts.h"
#include "moebius.h"
#include "strides.h"

const DueKernels JOIN(duz_due_, SET) = {DUE_TABLE(AS_FILLING)};
