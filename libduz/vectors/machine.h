/* What the loops know of the compiler and the processor.
 *
 * A loop is written once, on the vector extensions of GCC and Clang. To compile some loops for an
 * instruction set, define LOOPS as the name of their header, and include that set's file from this
 * folder. It defines SET (its name), `vec` (a vector of uint64_t) and:
 *   bytes_swapped(v)       the bytes of each lane in the opposite order
 *   bytes_back(p, v, n)    the bytes that lie n before those of v, where p precedes v and n is a
 *                          power of two under a vector's size
 * It may also define these, to go faster:
 *   HAS_LOOKUP       lookup(v, table, shift), of the low (shift 0) or high (4) nibble of each byte;
 *                    larger_bytes(a, b); and bytes_summed(v), over each lane
 *   HAS_BIT_TRICKS   byte_counts(v), of ones; bytes_mirrored(v); and running_in_bytes(v)
 *   HAS_AVERAGE      averaged(a, b), of each byte and rounded up, if that saves an instruction
 *   HAS_RUNNING_XOR  its own SPAN, Flips, start_running and finish_running: see running.h
 *   HAS_VARIABLE_SHIFTS  if one instruction shifts each element by its own count
 *   HAS_GATHER       on 32-bit words: gathered(table, v); lesser_words(a, b); widened_bytes(from);
 *                    put_low_bytes(to, v); and with_halves_fed(v, limit, from), as in loops/contexts.h
 *   CAN_STREAM       whether to use stream(to, v), an aligned store that bypasses the cache
 *   TERNARY          any function of three bits in one instruction
 */
#ifndef DUZ_MACHINE_H
#define DUZ_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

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

#define JOIN_NOW(a, b) a##b
#define JOIN(a, b) JOIN_NOW(a, b)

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

/* These also ask whether the operating system saves the registers. */
INLINE bool has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("pclmul") &&
           __builtin_cpu_supports("bmi2"); /* which came with BMI and LZCNT, or after them */
}

INLINE bool has_avx512(void) {
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512dq");
}
#endif

#endif
