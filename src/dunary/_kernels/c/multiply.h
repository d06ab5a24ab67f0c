/* Multiplication and division of a long string by factors 1 + z**s, all in one pass.
 *
 * Each factor is a stage of a pipeline that remembers the last s bits to go through it. Strides
 * shorter than a block are shifts in registers; longer ones have a ring buffer each. */

#define SHORT_STAGES ((unsigned)__builtin_ctz(8 * BLOCK))

typedef struct {
    vec *slots;
    size_t mask; /* the number of slots, less one */
    bool divides;
} Ring;

typedef struct {
    vec complement_input, complement_output;
    vec carry[12][DEPTH / 2];
    uint64_t multiply_strides, divide_strides, parity;
    size_t position, ring_count, slot_count;
    Ring rings[64];
    void *memory;
} Pipeline;

/* Sets up the stages for a stream of `size` bytes; longer strides would change nothing. */
static bool open_pipeline(Pipeline *p, Factors f, size_t size) {
    p->complement_input = all_or_none(f.complement_input);
    p->complement_output = all_or_none(f.complement_output);
    p->multiply_strides = f.multiply_strides;
    p->divide_strides = f.divide_strides;
    p->parity = 0;
    p->position = p->ring_count = p->slot_count = 0;
    p->memory = NULL;
    memset(p->carry, 0, sizeof p->carry);
    for (uint64_t stride = 8 * BLOCK; stride && stride / 8 < size; stride *= 2) {
        if (!((f.multiply_strides | f.divide_strides) & stride)) continue;
        size_t slots = stride / 8 / VEC;
        p->rings[p->ring_count++] = (Ring){NULL, slots - 1, (f.divide_strides & stride) != 0};
        p->slot_count += slots;
    }
    if (!p->ring_count) return true;
    vec *slots = zeroed_vectors(p->slot_count, &p->memory);
    for (size_t r = 0; slots && r < p->ring_count; r++) {
        p->rings[r].slots = slots;
        slots += p->rings[r].mask + 1;
    }
    return slots != NULL;
}

/* One factor whose stride is under a block: XORs each bit with the one `stride` before it.
 * `carry` holds the end of the previous block. The first byte of each lane is highest. */
INLINE void short_stage(vec v[DEPTH], vec *carry, unsigned stride) {
    unsigned back = stride < 8 * VEC ? 1 : stride / (8 * VEC);
    vec seen[DEPTH + DEPTH / 2]; /* seen[i] lies `back` vectors before v[i] */
    EACH(i) if (i < back) seen[i] = carry[i];
    EACH(i) seen[i + back] = v[i];
    EACH(i) if (i < back) carry[i] = seen[DEPTH + i];
    EACH(i) {
        if (stride < 64)
            v[i] ^= (v[i] >> stride) ^ (lanes_back(seen[i], v[i], 1) << (64 - stride));
        else if (stride < 8 * VEC)
            v[i] ^= lanes_back(seen[i], v[i], stride / 64);
        else
            v[i] ^= seen[i];
    }
}

/* Takes one block through every stage. A ring that multiplies remembers its input, and one that
 * divides remembers its output. */
INLINE void pipe_block(vec v[DEPTH], void *context) {
    Pipeline *p = context;
    uint64_t multiply_strides = p->multiply_strides;
    EACH(i) v[i] ^= p->complement_input;
    if (p->divide_strides & 1) {
        uint64_t parity = p->parity;
        EACH(i) v[i] = running_xor(v[i], &parity);
        p->parity = parity;
    }
    if (multiply_strides % (8 * BLOCK)) {
        EACH(i) v[i] = big_endian(v[i]);
        UNROLLED for (unsigned j = 0; j < SHORT_STAGES; j++)
            if ((multiply_strides >> j) & 1) short_stage(v, p->carry[j], 1u << j);
        EACH(i) v[i] = big_endian(v[i]);
    }
    size_t position = p->position;
    for (const Ring *ring = p->rings, *end = ring + p->ring_count; ring < end; ring++) {
        vec *slot = ring->slots + (position & ring->mask);
        if (ring->divides) {
            EACH(i) slot[i] = v[i] ^= slot[i];
        } else {
            EACH(i) {
                vec earlier = slot[i];
                slot[i] = v[i];
                v[i] ^= earlier;
            }
        }
    }
    p->position = position + DEPTH;
    EACH(i) v[i] ^= p->complement_output;
}

static void pipe_bytes(Pipeline *p, uint8_t *dst, const uint8_t *src, size_t size, size_t ahead) {
    map_blocks(dst, src, size, ahead, pipe_block, p);
}

/* One trip along a buffer, after priming the stages with its history. */
static bool multiply(uint8_t *dst, const uint8_t *src, size_t size, const uint8_t *history,
                     size_t history_size, Factors factors) {
    Pipeline p;
    if (!open_pipeline(&p, factors, history_size + size)) return false;
    /* The history and the bytes before dst is aligned go first, as whole blocks. Their start is
     * padded with what is zero once inside. */
    size_t head = least(size, -(uintptr_t)dst % VEC);
    size_t pad = -(history_size + head) % BLOCK, lead_size = pad + history_size + head;
    uint8_t *lead = malloc(lead_size + 1);
    if (!lead) return free(p.memory), false;
    memset(lead, factors.complement_input ? 0xff : 0, pad);
    memcpy(lead + pad, history, history_size);
    memcpy(lead + pad + history_size, src, head);
    pipe_bytes(&p, lead, lead, lead_size, 0);
    memcpy(dst, lead + pad + history_size, head);
    free(lead);
    pipe_bytes(&p, dst + head, src + head, size - head, ahead_for(size));
    free(p.memory);
    return true;
}

/* The same pipeline, fed `tile` bytes of each row, so that a stride of rows fits in the cache. */
static bool multiply_columns(uint8_t *dst, const uint8_t *src, size_t size, size_t pitch,
                             size_t start, size_t stop, size_t tile, Factors factors) {
    Pipeline p;
    factors.multiply_strides *= 8 * tile;
    factors.divide_strides *= 8 * tile;
    if (!open_pipeline(&p, factors, (size + pitch - 1) / pitch * tile)) return false;
    size_t ahead = (AHEAD + tile - 1) / tile * pitch;
    for (size_t column = start; column < stop; column += tile) {
        if (p.ring_count) memset(p.rings[0].slots, 0, p.slot_count * VEC);
        for (size_t at = column; at < size; at += pitch)
            pipe_bytes(&p, dst + at, src + at, least(tile, size - at), ahead);
    }
    free(p.memory);
    return true;
}

typedef struct {
    vec pattern;   /* what complementing the input adds to a running XOR; its last bit is 0 */
    uint64_t last; /* the bit that the block must end in, in every position */
} Unwinding;

INLINE void unwind_block(vec v[DEPTH], void *context) {
    Unwinding *u = context;
    uint64_t parity = 0;
    EACH(i) v[i] = running_xor(v[i], &parity);
    u->last ^= parity;
    EACH(i) v[i] ^= u->pattern ^ splat(u->last);
}

/* Takes aligned blocks from the end back, so the last bit needs no pass of its own to find. */
static void unwind(uint8_t *dst, const uint8_t *src, size_t size, bool complement, bool last) {
    Unwinding u = {splat(complement ? 0xaaaaaaaaaaaaaaaa : 0), -(uint64_t)last};
    const size_t behind = -ahead_for(size);
    while (size) {
        size_t count = least(size, ((uintptr_t)dst + size - 1) % BLOCK + 1);
        size -= count;
        map_blocks(dst + size, src + size, count, behind, unwind_block, &u);
    }
}

INLINE void xor_into(uint8_t *dst, const uint8_t *src, size_t size) {
    size_t at = 0, whole = size - size % BLOCK;
    for (; at < whole; at += BLOCK) {
        prefetch_bytes(src + at, 2 * AHEAD, BLOCK);
        EACH(i) store(dst + at + i * VEC, load(dst + at + i * VEC) ^ load(src + at + i * VEC));
    }
    for (; at < size; at++) dst[at] ^= src[at];
}

/* XORs together the windows that end at `end - i`, for each i whose bits are all in `mask`.
 * A short sum stays in registers, but for its odd bytes and for windows that leave the source. */
static void fold(uint8_t *sum, size_t sum_size, const uint8_t *src, size_t size, size_t end,
                 uint64_t mask) {
    if (!end) return;
    const size_t held = sum_size >= GRAIN && sum_size < 2 * GRAIN ? GRAIN : 0;
    vec total[GRAIN / VEC] = {0};
    mask &= UINT64_MAX >> __builtin_clzll(end);
    for (uint64_t back = mask;; back = (back - 1) & mask) { /* in the order of the addresses */
        size_t stop = back < end ? end - back : 0, inside = least(sum_size, stop);
        size_t start = stop - inside;
        if (held && inside == sum_size && stop <= size) {
            if (ahead_for(size)) prefetch_bytes(src + start, 2 * AHEAD, GRAIN);
            UNROLLED for (unsigned i = 0; i < GRAIN / VEC; i++) total[i] ^= load(src + start + i * VEC);
            xor_into(sum + held, src + start + held, sum_size - held);
        } else if (start < size) {
            xor_into(sum + sum_size - inside, src + start, least(inside, size - start));
        }
        if (!back) break;
    }
    if (held) UNROLLED for (unsigned i = 0; i < GRAIN / VEC; i++)
        store(sum + i * VEC, load(sum + i * VEC) ^ total[i]);
}
