/* One step on each of many strings. Each takes its terminus from itself, so nothing is planned.
 * These loops are compiled once for each instruction set, so loops.h includes them. */
#ifndef DUE_ONE_STEP_H
#define DUE_ONE_STEP_H

#include <assert.h>

typedef struct {
    vec ones;       /* the lowest bit of each word */
    vec first_bits; /* the highest bit of each string */
    vec ref, last;  /* the numbers of the reference and of that highest bit */
} WordStep;

/* The bit that a shift brings in from the next word lands on the first bit or above it. */
INLINE void step_words_block(vec v[DEPTH], void *context) {
    const WordStep *step = context;
    const vec strings = step->first_bits | (step->first_bits - step->ones);
    EACH(i) {
        const vec is_zero = ~(v[i] >> step->ref) & step->ones;
        const vec complement = ((is_zero + is_zero) << step->last) - is_zero;
        const vec run_starts = ((v[i] ^ (v[i] >> 1)) | step->first_bits) & strings;
        v[i] = run_starts ^ complement;
    }
}

/* The usual case needs no variable shift: whole words, whose reference is their last bit. */
#define WHOLE_WORD_STEP(bits)                                                                      \
    INLINE void step_block_of_##bits(vec v[DEPTH], void *context) {                                \
        typedef uint##bits##_t words __attribute__((vector_size(VEC)));                            \
        const WordStep *step = context;                                                            \
        EACH(i) {                                                                                  \
            const words complement = (words)(v[i] & step->ones) - (words)step->ones;               \
            v[i] = ((v[i] ^ (v[i] >> 1)) | step->first_bits) ^ (vec)complement;                    \
        }                                                                                          \
    }

WHOLE_WORD_STEP(8)
WHOLE_WORD_STEP(16)
WHOLE_WORD_STEP(32)
WHOLE_WORD_STEP(64)

static void step_some_words(uint8_t *dst, const uint8_t *src, size_t size, Words words,
                            unsigned ref, Flow flow) {
    assert(ref < words.width && words.width <= words.bits);
    WordStep step = {
        .ones = repeated(1, words.bits),
        .first_bits = repeated((uint64_t)1 << (words.width - 1), words.bits),
        .ref = splat(ref),
        .last = splat(words.width - 1),
    };
    if (ref || words.width < words.bits) {
        map_blocks(dst, src, size, flow, step_words_block, &step);
    } else if (words.bits == 8) {
        map_blocks(dst, src, size, flow, step_block_of_8, &step);
    } else if (words.bits == 16) {
        map_blocks(dst, src, size, flow, step_block_of_16, &step);
    } else if (words.bits == 32) {
        map_blocks(dst, src, size, flow, step_block_of_32, &step);
    } else {
        map_blocks(dst, src, size, flow, step_block_of_64, &step);
    }
}

static Result step_words_kernel(Out dst, In src, Number bits, Number width, Number ref) {
    REQUIRE(dst.size == src.size && holds_words(src, bits, width) && ref < width);
    uint8_t *to = dst.at;
    const uint8_t *from = src.at;
    const Words words = {bits, width};
    const Flow flow = flow_for(to, from, src.size);
    /* The words before a cache line go first, so that no later store spans two lines. */
    const size_t before_a_line = -(uintptr_t)to % LINE;
    const size_t head = least(src.size, before_a_line - (before_a_line % (bits / 8)));
    step_some_words(to, from, head, words, ref, flow);
    step_some_words(to + head, from + head, src.size - head, words, ref, flow);
    end_flow(flow);
    return 0;
}

INLINE uint8_t stepped_byte(uint8_t byte, uint8_t earlier, bool complements) {
    const uint8_t changes = byte ^ (byte >> 1) ^ (earlier << 7);
    return complements ? ~changes : changes;
}

/* A row of more than a vector. Its first and last vectors overlap those between, which are aligned.
 * They are read first and written last, as `dst` may be `src`. */
INLINE void step_long_row(uint8_t *dst, const uint8_t *src, size_t size, bool complements,
                          size_t ahead) {
    assert(size > VEC);
    const size_t last = size - VEC;
    const size_t first = VEC - ((uintptr_t)dst % VEC);
    const vec head = stepped(load(src), bytes_back(splat(0), load(src), 1), complements);
    const vec tail = stepped(load(src + last), load(src + last - 1), complements);
    const size_t whole = (size - first) - ((size - first) % BLOCK);
    OneStep step = {src + first, splat(0), complements};
    ((uint8_t *)&step.previous)[VEC - 1] = src[first - 1];
    map_blocks(dst + first, src + first, whole, (Flow){ahead, false}, step_block, &step);
    for (size_t at = first + whole; at < last; at += VEC) {
        if (ahead)
            prefetch_bytes(src + at, ahead, LINE);
        const vec v = load(src + at);
        store(dst + at, stepped(v, bytes_back(step.previous, v, 1), complements));
        step.previous = v;
    }
    store(dst, head);
    store(dst + last, tail);
}

static Result step_rows_kernel(Out dst, In src, Number size, Number ref) {
    REQUIRE(dst.size == src.size && size && src.size % size == 0 && ref / 8 < size);
    const size_t ahead = ahead_for(src.size);
    for (size_t start = 0; start < src.size; start += size) {
        uint8_t *to = (uint8_t *)dst.at + start;
        const uint8_t *from = (const uint8_t *)src.at + start;
        const bool terminus = (from[size - 1 - (ref / 8)] >> (ref % 8)) & 1;
        if (size <= VEC) {
            for (size_t at = size; at-- > 0;)
                to[at] = stepped_byte(from[at], at ? from[at - 1] : 0, !terminus);
        } else if (terminus) { /* each copy of the loop then has a constant */
            step_long_row(to, from, size, false, ahead);
        } else {
            step_long_row(to, from, size, true, ahead);
        }
        to[0] = (to[0] & 0x7f) | (terminus << 7);
    }
    return 0;
}

#endif
