/* Runs one kernel of an ARM back end once, for .ci/arm to count its instructions.
 * Usage: instructions neon|portable CASE KIB. With no arguments it lists the cases. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "due/table.h"
#include "loops/table.h"

static _Alignas(64) uint8_t src[1 << 16], dst[1 << 16], spare[1 << 16];
static const char *cases = "encode decode dense-steps uint32 locate drop-t count-ones split-lanes";

int main(int count, char **words) {
    if (count != 4) return puts(cases) < 0;
    const bool is_neon = !strcmp(words[1], "neon");
    const DueKernels *k = is_neon ? &duz_due_neon : &duz_due_portable;
    const ArchiveKernels *archive = is_neon ? &duz_archive_neon : &duz_archive_portable;
    const char *name = words[2];
    const size_t size = atoi(words[3]) << 10;
    uint64_t ones, gap = 0;
    const Out out = {dst, size}, work = {src, size}, more = {spare, size};
    const In in = {src, size}, nothing = {src, 0};
    if (size > sizeof src) return 1;
    if (!strcmp(name, "encode")) k->multiply(out, in, nothing, 1, 0, true, true);
    else if (!strcmp(name, "decode")) k->unwind(out, in, true);
    else if (!strcmp(name, "dense-steps")) k->multiply(out, in, nothing, 0xff7, 0, true, true);
    else if (!strcmp(name, "uint32")) k->affine_words(out, in, 32, 32, 1, 0, 1, 0);
    else if (!strcmp(name, "locate")) k->locate_words(out, more, in, 32, 32, 0, 64);
    else if (!strcmp(name, "drop-t")) k->moebius(out, in, 8 * size, false, false);
    else if (!strcmp(name, "count-ones")) k->count_ones((Out){&ones, 8}, work, (In){&gap, 8}, 1, false);
    else if (!strcmp(name, "split-lanes")) archive->split_lanes(out, in, 4);
    else return 1;
    return 0;
}
