/* The names and formulas are those of "The jump" in docs/mathematics.md, and of _algebra/jump.py.
 *
 * To decode k steps is to multiply by (1 + z)**-k, between two complements. The strides under REACH
 * take one pass together, and each longer one takes a pass of its own. */
#include "members.h"

#define REACH (64 << 10) /* bytes. The shorter strides remember as many in all, which fits the cache. */
#define NEAR 512         /* bytes. One bit of a product is read from a window of this many and one more. */

/* The powers of z in (1 + z)**k are the numbers whose bits are all in k. After the last comes 0. */
INLINE uint64_t next_term(uint64_t term, uint64_t exponent) { return (term - exponent) & exponent; }

/* Returns the bit at `offset` of the string times (1 + z)**exponent. It may be just past the end. */
static Result coefficient(const Tape *tape, uint64_t exponent, uint64_t offset, const DueKernels *kernels) {
    const uint64_t near_bits = exponent % (8 * NEAR);
    const uint64_t middle_bytes = ((exponent / 8) % REACH) & -(uint64_t)NEAR;
    const uint64_t far_bytes = (exponent / 8) & -(uint64_t)REACH;
    const uint64_t end = (offset / 8) + 1;
    uint8_t sum[NEAR + 1] = {0};
    uint64_t term = 0;
    do {
        const uint64_t stop = end - term, start = stop - least64(stop, middle_bytes + sizeof sum);
        const size_t size = least64(stop, tape->size) - start;
        OPEN_WINDOW(bytes, tape, 0, start, size);
        TRY(kernels->fold((Out){sum, sizeof sum}, (In){bytes, size}, stop - start, middle_bytes));
    } while ((term = next_term(term, far_bytes)) && term < end);

    unsigned bit = 0;
    term = 0;
    do {
        const size_t place = (8 * NEAR) + (offset % 8) - term;
        bit ^= sum[place / 8] >> (7 - (place % 8));
    } while ((term = next_term(term, near_bits)) && term <= offset);
    return bit & 1;
}

/* Multiplies by the strides under REACH. It goes from the end, so what precedes a window is unchanged. */
static Result multiply_near(const Tape *tape, uint64_t strides, bool complement_input, bool complement_output,
                            const DueKernels *kernels) {
    for (uint64_t stop = tape->size, start; stop; stop = start) {
        start = stop - least64(stop, TAPE_WINDOW - REACH);
        const size_t history = least64(start, ceil_divide(strides, 8)), size = stop - start;
        OPEN_WINDOW(bytes, tape, 0, start - history, history + size);
        const Out own = {bytes + history, size};
        TRY(kernels->multiply(own, in_of(own), (In){bytes, history}, strides, 0, complement_input, complement_output));
        SAVE_WINDOW(tape, own.at, start, size);
    }
    return 0;
}

/* XORs each byte with the one `stride` before it. From the end back, that multiplies by 1 + z**s.
 * From the start on, it reads its own results, and divides. */
static Result apply_stride(const Tape *tape, uint64_t stride, bool divides, const DueKernels *kernels) {
    const uint64_t total = tape->size - stride;
    for (uint64_t done = 0, size; done < total; done += size) {
        size = least64(least64(stride, TAPE_WINDOW), total - done);
        const uint64_t earlier = divides ? done : total - done - size;
        OPEN_WINDOW(from, tape, 0, earlier, size);
        OPEN_WINDOW(to, tape, 1, earlier + stride, size);
        TRY(kernels->fold((Out){to, size}, (In){from, size}, size, 0));
        SAVE_WINDOW(tape, to, earlier + stride, size);
    }
    return 0;
}

/* A negative exponent is its low bits, as they are, less some multiple of REACH bytes. */
static Result multiply(const Tape *tape, uint64_t exponent, bool complement_input, bool complement_output,
                       const DueKernels *kernels) {
    const uint64_t near = exponent % (8 * REACH);
    const bool divides = exponent >> 63;
    const uint64_t far_bytes = (divides ? near - exponent : exponent - near) / 8;
    const bool is_one_pass = !far_bytes || (far_bytes & -far_bytes) >= tape->size;
    TRY(multiply_near(tape, near, complement_input, complement_output && is_one_pass, kernels));
    if (is_one_pass) return 0;
    for (uint64_t stride = REACH; stride < tape->size; stride *= 2)
        if (far_bytes & stride) TRY(apply_stride(tape, stride, divides, kernels));
    return complement_output ? multiply_near(tape, 0, false, true, kernels) : 0;
}

Result duz_decode(const Tape *tape, Member member, const DueKernels *kernels) {
    if (!member.steps) return 0;
    const uint64_t width = 8 * tape->size;
    const uint64_t steps = -(uint64_t)member.steps; /* modulo 2**64, which the period divides */
    const uint64_t offset = member.ref < 0 ? -(uint64_t)member.ref : width - member.ref; /* q + 1 */
    const Result first_bit = coefficient(tape, 0, 0, kernels);
    const Result before = coefficient(tape, 0, offset, kernels), after = coefficient(tape, steps, offset, kernels);
    TRY(first_bit);
    TRY(before);
    TRY(after);
    /* If the string starts with 0, its shape is the string plus all ones, which is 1 / (1 + z).
     * Multiplying turns that into (1 + z)**(steps - 1), where it had a 1 at every offset. */
    const bool stays_one = ((steps - 1) & offset) == offset;
    const bool change_in_shape = before ^ after ^ (!first_bit && !stays_one);
    const bool new_first_bit = (first_bit ^ steps ^ change_in_shape) & 1;
    return multiply(tape, steps, !first_bit, !new_first_bit, kernels);
}

static uint8_t *open_memory(const Tape *tape, unsigned window, uint64_t start, size_t size) {
    (void)window, (void)size;
    return (uint8_t *)tape->state + start;
}

static bool save_memory(const Tape *tape, const uint8_t *bytes, uint64_t start, size_t size) {
    (void)tape, (void)bytes, (void)start, (void)size;
    return true;
}

Tape duz_memory_tape(Out string) { return (Tape){string.size, open_memory, save_memory, string.at}; }
