/* Decodes a member of a cycle in place, in bounded memory. */
#ifndef DUZ_MEMBERS_H
#define DUZ_MEMBERS_H

#include "plans.h"

typedef struct {
    int64_t steps, ref;
} Member;

INLINE bool member_fits(Member member, uint64_t size) {
    const uint64_t bits_away = member.ref < 0 ? ~member.ref : member.ref;
    return !member.steps || bits_away / 8 < size;
}

#define TAPE_WINDOW (1 << 20) /* the most bytes that are asked of a tape at once */

/* A string, in memory or in a file. Two windows onto it can be open at once, numbered 0 and 1. */
typedef struct Tape {
    uint64_t size;
    uint8_t *(*open)(const struct Tape *tape, unsigned window, uint64_t start, size_t size); /* NULL if it fails */
    bool (*save)(const struct Tape *tape, const uint8_t *bytes, uint64_t start, size_t size);
    void *state;
} Tape;

#define OPEN_WINDOW(name, tape, window, start, size)               \
    uint8_t *const name = (tape)->open(tape, window, start, size); \
    if (!name) return DUZ_SPOOL_FAILED

#define SAVE_WINDOW(tape, bytes, start, size) \
    if (!(tape)->save(tape, bytes, start, size)) return DUZ_SPOOL_FAILED

INLINE size_t window_size(const Tape *tape, uint64_t start) { return least64(TAPE_WINDOW, tape->size - start); }

Tape duz_memory_tape(Out string);
Result duz_decode(const Tape *tape, Member member, const DueKernels *kernels);

INLINE Result decode_in_memory(Out string, Member member, const DueKernels *kernels) {
    const Tape tape = duz_memory_tape(string);
    return duz_decode(&tape, member, kernels);
}

#endif
