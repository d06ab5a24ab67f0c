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
    uint8_t own[2][16], spill[2][16]; /* for bit_stages, by the low and the high nibble */
    uint64_t multiply_strides, divide_strides, parity;
    size_t position, ring_count, slot_count;
    Ring rings[64];
    void *memory;
} Pipeline;

/* The second byte of a pair of bytes times (1 + z)**exponent, for an exponent up to 8. */
INLINE uint8_t pair_product(unsigned pair, unsigned exponent) {
    for (unsigned s = 1; s <= 8; s *= 2)
        if (exponent & s) pair ^= pair >> s;
    return pair;
}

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
    const unsigned under_a_byte = f.multiply_strides % 8;
    if (under_a_byte & (under_a_byte - 1))
        for (unsigned half = 0; half < 2; half++)
            for (unsigned nibble = 0; nibble < 16; nibble++) {
                p->own[half][nibble] = pair_product(nibble << (4 * half), under_a_byte);
                p->spill[half][nibble] = pair_product(nibble << (4 * half + 8), under_a_byte);
            }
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

/* One factor whose stride is under a byte. Each byte keeps a part of its product, and spills the
 * rest into the next. `carry` holds what the previous block spilled. */
INLINE void bit_stage(vec v[DEPTH], vec *carry, unsigned stride) {
    vec previous = *carry;
    EACH(i) {
        const vec spill = bytes_up(v[i], 8 - stride);
        v[i] ^= bytes_down(v[i], stride) ^ bytes_back(previous, spill, 1);
        previous = spill;
    }
    *carry = previous;
}

/* All the factors whose strides are under a byte. Tables do two or three of them at once. */
INLINE void bit_stages(vec v[DEPTH], Pipeline *p, unsigned strides) {
#ifdef HAS_LOOKUP
    if (strides & (strides - 1)) {
        vec previous = p->carry[0][0];
        EACH(i) {
            const vec spill = lookup(v[i], p->spill[0], 0) ^ lookup(v[i], p->spill[1], 4);
            const vec own = lookup(v[i], p->own[0], 0) ^ lookup(v[i], p->own[1], 4);
            v[i] = own ^ bytes_back(previous, spill, 1);
            previous = spill;
        }
        p->carry[0][0] = previous;
        return;
    }
#endif
    UNROLLED for (unsigned j = 0; j < 3; j++)
        if ((strides >> j) & 1) bit_stage(v, p->carry[j], 1u << j);
}

/* One factor whose stride is whole bytes, under a block. `carry` holds the previous block's end. */
INLINE void byte_stage(vec v[DEPTH], vec *carry, unsigned bytes) {
    const unsigned back = bytes < VEC ? 1 : bytes / VEC;
    vec seen[DEPTH + DEPTH / 2]; /* seen[i] lies `back` vectors before v[i] */
    EACH(i) if (i < back) seen[i] = carry[i];
    EACH(i) seen[i + back] = v[i];
    EACH(i) if (i < back) carry[i] = seen[DEPTH + i];
    EACH(i) v[i] ^= bytes < VEC ? bytes_back(seen[i], v[i], bytes) : seen[i];
}

/* Takes one block through every stage. A ring that multiplies remembers its input, and one that
 * divides remembers its output. */
INLINE void pipe_block(vec v[DEPTH], void *context) {
    Pipeline *p = context;
    uint64_t multiply_strides = p->multiply_strides;
    EACH(i) v[i] ^= p->complement_input;
    if (p->divide_strides & 1)
        EACH(i) if (i % SPAN == 0) finish_running(v + i, start_running(v + i, &p->parity));
    if (multiply_strides % 8) bit_stages(v, p, multiply_strides % 8);
    if (multiply_strides / 8 % BLOCK)
        UNROLLED for (unsigned j = 3; j < SHORT_STAGES; j++)
            if ((multiply_strides >> j) & 1) byte_stage(v, p->carry[j], 1u << (j - 3));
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

static void pipe_bytes(Pipeline *p, uint8_t *dst, const uint8_t *src, size_t size, Flow flow) {
    map_blocks(dst, src, size, flow, pipe_block, p);
    end_flow(flow);
}

/* One step alone keeps its whole state in registers. */
typedef struct {
    const uint8_t *block;
    vec previous;
    bool complements;
} OneStep;

/* Each bit XORed with the one before it. `earlier` has the byte before each. */
INLINE vec stepped(vec v, vec earlier, bool complements) {
#ifdef HAS_AVERAGE
    const vec shifted = averaged(v, all_or_none(true)); /* with a 1 in each byte's first bit */
    const vec spill = earlier << 7;
    return v ^ shifted ^ (complements ? spill | in_each_byte(0x7f) : ~spill & in_each_byte(0x80));
#else
    return v ^ bytes_down(v, 1) ^ bytes_up(earlier, 7) ^ all_or_none(complements);
#endif
}

/* Loading again one byte earlier is cheaper than moving bytes across a vector, unless that load is the
 * only one to span two cache lines. And in place, the byte before the block has been overwritten. */
INLINE void step_block(vec v[DEPTH], void *context) {
    OneStep *step = context;
    EACH(i) {
        const bool moves = !i || (VEC == LINE / 2 && i % 2 == 0);
        const vec earlier = moves ? bytes_back(step->previous, v[i], 1) : load(step->block + (i * VEC) - 1);
        step->previous = v[i];
        v[i] = stepped(v[i], earlier, step->complements);
    }
    step->block += BLOCK;
}

/* As pipe_bytes, for a pipeline of the one factor 1 + z. A complement of the input cancels between
 * neighbouring bits, so only the pipeline's carry knows of it. */
static void step_bytes(Pipeline *p, uint8_t *dst, const uint8_t *src, size_t size, Flow flow) {
    const size_t whole = size - (size % BLOCK);
    OneStep step = {src, bytes_down(p->carry[0][0], 7) ^ p->complement_input, p->complement_output[0]};
    if (step.complements) map_blocks(dst, src, whole, flow, step_block, &step); /* in each copy it is a constant */
    else map_blocks(dst, src, whole, flow, step_block, &step);
    p->carry[0][0] = bytes_up(step.previous ^ p->complement_input, 7);
    pipe_bytes(p, dst + whole, src + whole, size - whole, flow);
}

/* One trip along a buffer, after priming the stages with its history. */
static bool multiply(uint8_t *dst, const uint8_t *src, size_t size, const uint8_t *history,
                     size_t history_size, Factors factors) {
    Pipeline p;
    if (!open_pipeline(&p, factors, history_size + size)) return false;
    /* The history and the bytes before dst is aligned go first, as whole blocks. Their start is
     * padded with what is zero once inside. */
    size_t head = least(size, -(uintptr_t)dst % LINE);
    size_t pad = -(history_size + head) % BLOCK, lead_size = pad + history_size + head;
    uint8_t *lead = malloc(lead_size + 1);
    if (!lead) return free(p.memory), false;
    memset(lead, factors.complement_input ? 0xff : 0, pad);
    memcpy(lead + pad, history, history_size);
    memcpy(lead + pad + history_size, src, head);
    pipe_bytes(&p, lead, lead, lead_size, (Flow){0});
    memcpy(dst, lead + pad + history_size, head);
    free(lead);
    const bool is_one_step = factors.multiply_strides == 1 && !factors.divide_strides;
    (is_one_step ? step_bytes : pipe_bytes)(&p, dst + head, src + head, size - head, flow_for(dst, src, size));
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
            pipe_bytes(&p, dst + at, src + at, least(tile, size - at), (Flow){ahead, false});
    }
    free(p.memory);
    return true;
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

/* With d = a + b, adds each bit of d and the one after it to `total`. */
static void add_differences(uint8_t *dst, const uint8_t *total, const uint8_t *a, const uint8_t *b,
                            size_t size, bool complement) {
    const uint8_t flip = complement ? 0xff : 0;
    size_t at = 0;
    for (; size - at > VEC; at += VEC) {
        const vec d = load(a + at) ^ load(b + at), next = load(a + at + 1) ^ load(b + at + 1);
        const vec following = bytes_up(d, 1) | bytes_down(next, 7);
        store(dst + at, load(total + at) ^ d ^ following ^ all_or_none(complement));
    }
    for (; at < size; at++) {
        const uint8_t d = a[at] ^ b[at], next = at + 1 < size ? a[at + 1] ^ b[at + 1] : 0;
        dst[at] = total[at] ^ d ^ (d << 1) ^ (next >> 7) ^ flip;
    }
}

static Result multiply_kernel(Out dst, In src, In history, Number multiplied, Number divided,
                              bool complement_input, bool complement_output) {
    REQUIRE(dst.size == src.size && divided % (8 * GRAIN) <= 1 && !(multiplied & divided));
    const Factors factors = {multiplied, divided, complement_input, complement_output};
    return result_of(multiply(dst.at, src.at, src.size, history.at, history.size, factors));
}

static Result multiply_columns_kernel(Out dst, In src, Number pitch, Number start, Number stop,
                                      Number tile, Number multiplied, Number divided,
                                      bool complement_input, bool complement_output) {
    REQUIRE(dst.size == src.size && is_power_of_two(tile) && tile >= GRAIN && !(multiplied & divided));
    REQUIRE(start < stop && stop <= pitch && pitch <= PTRDIFF_MAX && (stop - start) % tile == 0);
    const Factors factors = {multiplied, divided, complement_input, complement_output};
    return result_of(multiply_columns(dst.at, src.at, src.size, pitch, start, stop, tile, factors));
}

static Result fold_kernel(Out sum, In src, Number end, Number mask) {
    REQUIRE(end <= PTRDIFF_MAX);
    fold(sum.at, sum.size, src.at, src.size, end, mask);
    return 0;
}

static Result add_differences_kernel(Out dst, In total, In a, In b, bool complement) {
    REQUIRE(total.size == dst.size && a.size == dst.size && b.size == dst.size);
    add_differences(dst.at, total.at, a.at, b.at, dst.size, complement);
    return 0;
}
