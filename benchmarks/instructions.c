/* Runs one kernel of an ARM back end once, for .ci/arm to count its instructions.
 * Usage: instructions neon|portable CASE KIB. With no arguments it lists the cases. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

static _Alignas(64) uint8_t src[1 << 16], dst[1 << 16], spare[1 << 16];
static const char *cases = "encode decode dense-steps uint32 locate drop-t count-ones split-lanes";

int main(int count, char **words) {
    if (count != 4) return puts(cases) < 0;
    const Kernels *k = strcmp(words[1], "neon") ? &portable_kernels : &neon_kernels;
    const char *name = words[2];
    const size_t size = atoi(words[3]) << 10;
    const Words uint32 = {32, 32};
    uint64_t ones, gap = 0;
    if (size > sizeof src) return 1;
    if (!strcmp(name, "encode")) k->multiply(dst, src, size, src, 0, (Factors){1, 0, 1, 1});
    else if (!strcmp(name, "decode")) k->unwind(dst, src, size, true);
    else if (!strcmp(name, "dense-steps")) k->multiply(dst, src, size, src, 0, (Factors){0xff7, 0, 1, 1});
    else if (!strcmp(name, "uint32")) k->affine_words(dst, src, size, uint32, 1, 0, 1, 0);
    else if (!strcmp(name, "locate")) k->locate_words(dst, spare, src, size, uint32, 0, 64);
    else if (!strcmp(name, "drop-t")) k->reverse(dst, size, src, 8 * size), k->moebius(dst, dst, size);
    else if (!strcmp(name, "count-ones")) k->count_ones(&ones, src, size, &gap, 1, 1, false);
    else if (!strcmp(name, "split-lanes")) k->split_lanes(dst, src, size, 4);
    else return 1;
    return 0;
}
