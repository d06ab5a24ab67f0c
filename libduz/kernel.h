/* What a kernel is: a loop over some buffers, which first checks that their sizes fit.
 *
 * A subject's kernels are declared once, in its table.h. A row there names a kernel and lists its
 * arguments. This file turns a table into a struct of functions, and each instruction set fills
 * one. The Python binding is made from the same rows. */
#ifndef DUZ_KERNEL_H
#define DUZ_KERNEL_H

#include "numbers.h"

typedef struct {
    void *at;
    size_t size; /* in bytes */
} Out;

typedef struct {
    const void *at;
    size_t size;
} In;

#define MOST_INS 16

typedef struct {
    const In *each;
    size_t count;
} Ins;

typedef uint64_t Number;

/* What a kernel found, or 0; or else one of these two. */
typedef int64_t Result;
enum { BAD_SIZES = -1, NO_MEMORY = -2 };

#define REQUIRE(condition) \
    if (!(condition)) return BAD_SIZES

#define HOLDS_COUNTS(buffer) ((buffer).size % 8 == 0 && (uintptr_t)(buffer).at % _Alignof(uint64_t) == 0)

INLINE bool is_power_of_two(uint64_t n) { return n && !(n & (n - 1)); }
INLINE Result result_of(bool had_memory) { return had_memory ? 0 : NO_MEMORY; }

/* The kinds of argument in a row. Each is given its place in the row, from 0. */
#define OUT(place, name) KIND(Out, out, place)
#define IN(place, name) KIND(In, in, place)
#define INS(place, name) KIND(Ins, ins, place)
#define NUMBER(place, name) KIND(Number, number, place)
#define FLAG(place, name) KIND(bool, flag, place)
#define WORK(place, name) KIND(Number, work, place) /* a number that says how long the kernel runs */

#define KIND(type, member, place) type
#define AS_MEMBER(name, ...) Result (*name)(__VA_ARGS__);
#define AS_FILLING(name, ...) .name = name##_kernel,

#define DECLARE_KERNELS(Kernels, subject, TABLE) \
    typedef struct {                             \
        TABLE(AS_MEMBER)                         \
    } Kernels;                                   \
    extern const Kernels duz_##subject##_portable, duz_##subject##_avx2, duz_##subject##_avx512, duz_##subject##_neon

#endif
