/* One step back at ref 0. The terminus gives the result's last bit, so these work from the end. */

#define GROUP 4 /* blocks that are started before any is finished */

/* The processor fetches ahead by itself only if addresses keep to one direction. */
#define EACH_BACKWARD(i) UNROLLED for (unsigned i = DEPTH; i-- > 0;)

INLINE void prefetch_backward(const uint8_t *block, size_t distance) {
    UNROLLED for (size_t end = BLOCK; end; end -= LINE) prefetch_bytes(block, end - LINE - distance, LINE);
}

/* Unwinds some blocks, given the bit that they must end in, and returns that for those before. */
INLINE uint64_t unwind_blocks(uint8_t *dst, const uint8_t *src, unsigned count, uint64_t pattern,
                              uint64_t last, Flow flow) {
    vec blocks[GROUP][DEPTH], flips[GROUP];
    for (unsigned b = count; b-- > 0;) {
        uint64_t parity = 0;
        vec v[DEPTH];
        if (flow.ahead) prefetch_backward(src + b * BLOCK, flow.ahead);
        if (flow.ahead && !flow.streams && dst != src) prefetch_backward(dst + b * BLOCK, flow.ahead);
        EACH_BACKWARD(i) v[i] = load(src + b * BLOCK + i * VEC);
        flips[b] = start_running(v, &parity);
        EACH(i) blocks[b][i] = v[i];
        last ^= parity;
        flips[b] ^= splat(last); /* which complements the block */
    }
    for (unsigned b = count; b-- > 0;) {
        vec v[DEPTH];
        EACH(i) v[i] = blocks[b][i] ^ splat(pattern);
        finish_running(v, flips[b]);
        if (flow.streams)
            EACH_BACKWARD(i) stream(dst + b * BLOCK + i * VEC, v[i]);
        else
            EACH_BACKWARD(i) store(dst + b * BLOCK + i * VEC, v[i]);
    }
    return last;
}

/* Takes aligned blocks from the end back, so the last bit needs no pass of its own to find. */
static void unwind_to(uint8_t *dst, const uint8_t *src, size_t size, bool complement, bool last_bit,
                      Flow flow) {
    /* What complementing the input adds to a running XOR. Its last bit is 0. */
    const uint64_t pattern = complement ? 0xaaaaaaaaaaaaaaaa : 0;
    uint64_t last = -(uint64_t)last_bit;
    while (size) {
        const size_t past_a_line = ((uintptr_t)dst + size) % LINE;
        if (!past_a_line && size >= GROUP * BLOCK) {
            size -= GROUP * BLOCK;
            last = unwind_blocks(dst + size, src + size, GROUP, pattern, last, flow);
            continue;
        }
        const size_t count = least(size, past_a_line ? past_a_line : BLOCK);
        uint8_t padded[BLOCK] = {0};
        size -= count;
        memcpy(padded, src + size, count);
        last = unwind_blocks(padded, padded, 1, pattern, last, (Flow){0});
        memcpy(dst + size, padded, count);
    }
    end_flow(flow);
}

static void unwind(uint8_t *dst, const uint8_t *src, size_t size, bool complement) {
    unwind_to(dst, src, size, complement, !complement, flow_for(dst, src, size));
}

static bool parity_of(const uint8_t *src, size_t size) {
    vec sum = {0};
    uint64_t word = 0;
    size_t at = 0;
    for (; size - at >= BLOCK; at += BLOCK) EACH(i) sum ^= load(src + at + i * VEC);
    for (; at < size; at++) word ^= src[at];
    UNROLLED for (unsigned i = 0; i < LANES; i++) word ^= sum[i];
    return __builtin_parityll(word);
}

/* Several threads call this at once, and take chunks in turn from the end back. Each finds its
 * chunk's parity, waits only to be handed the bit that the chunk must end in, hands on the next such
 * bit, and then unwinds the chunk from its cache. So memory is read once.
 *
 * relay[0] counts the chunks taken. relay[1] is twice the chunks handed on, plus their parity. */
static void unwind_in_turns(uint8_t *dst, const uint8_t *src, size_t size, bool complement,
                            uint64_t *relay, size_t chunk) {
    Flow flow = flow_for(dst, src, size);
    uint64_t turn = __atomic_fetch_add(&relay[0], 1, __ATOMIC_RELAXED);
    while (turn <= (size - 1) / chunk) {
        const size_t stop = size - turn * chunk, start = stop - least(stop, chunk);
        const bool parity = parity_of(src + start, stop - start);
        uint64_t handed;
        while ((handed = __atomic_load_n(&relay[1], __ATOMIC_ACQUIRE)) / 2 != turn) give_way();
        __atomic_store_n(&relay[1], (handed + 2) ^ parity, __ATOMIC_RELEASE);
        const uint64_t next = __atomic_fetch_add(&relay[0], 1, __ATOMIC_RELAXED);
        flow.ahead = (next - turn) * chunk; /* fetch that chunk while this one is unwound */
        unwind_to(dst + start, src + start, stop - start, complement, !complement ^ (handed % 2), flow);
        turn = next;
    }
}
