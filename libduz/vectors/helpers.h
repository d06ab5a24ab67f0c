/* Helpers on vectors, and on blocks of them that stay in registers. */

typedef uint8_t octets __attribute__((vector_size(sizeof(vec))));

#define VEC sizeof(vec)
#define LANES (VEC / 8)
#define BLOCK (DEPTH * VEC) /* bytes in a block */
#define AHEAD 4096          /* bytes between a prefetch and its use */
#define LINE 64             /* bytes in a cache line */
#define STREAMED_SIZE (24 << 20)

INLINE vec splat(uint64_t word) { return (vec){0} + word; }
INLINE vec all_or_none(bool set) { return splat(set ? UINT64_MAX : 0); }
INLINE void store(uint8_t *to, vec v) { memcpy(to, &v, VEC); }

INLINE vec load(const uint8_t *from) {
    vec v;
    memcpy(&v, from, VEC);
    return v;
}

INLINE vec lanes_back(vec previous, vec v, unsigned count) { return bytes_back(previous, v, 8 * count); }

/* Shifts within each byte. Only NEON has an instruction for that. */
#ifdef __ARM_NEON
INLINE vec bytes_down(vec v, unsigned bits) { return (vec)((octets)v >> bits); }
INLINE vec bytes_up(vec v, unsigned bits) { return (vec)((octets)v << bits); }
#else
INLINE vec in_each_byte(uint8_t value) { return splat(value * 0x0101010101010101u); }
INLINE vec bytes_down(vec v, unsigned bits) { return (v >> bits) & in_each_byte(0xff >> bits); }
INLINE vec bytes_up(vec v, unsigned bits) { return (v << bits) & in_each_byte(0xff << bits); }
#endif

#define EACH_STRIDE(j, s) UNROLLED for (unsigned j = 0, s = 1; j < 6; j++, s *= 2)

/* The bits of a word whose number has bit j clear. */
static const uint64_t LOWER[6] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
                                  0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};

/* `value` in every word of a vector. */
INLINE vec repeated(uint64_t value, unsigned bits) {
    return splat(value * (UINT64_MAX / low_bits(bits)));
}

/* The number of ones in each lane. */
INLINE vec lane_counts(vec v) {
#if defined(HAS_BIT_TRICKS)
    return bytes_summed(byte_counts(v));
#elif defined(HAS_LOOKUP)
    static const uint8_t table[] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    return bytes_summed(lookup(v, table, 0) + lookup(v, table, 4));
#else
    EACH_STRIDE(j, s) v = (v & LOWER[j]) + ((v >> s) & LOWER[j]);
    return v;
#endif
}

INLINE uint64_t lanes_summed(vec v) {
    uint64_t total = 0;
    UNROLLED for (unsigned i = 0; i < LANES; i++) total += v[i];
    return total;
}

/* A hint only: it never faults, so the address may lie outside the buffer. */
INLINE void prefetch_bytes(const uint8_t *base, size_t offset, size_t size) {
    UNROLLED for (size_t line = 0; line < size; line += 64)
        __builtin_prefetch((const void *)((uintptr_t)base + offset + line), 0, 3);
}

/* Zeroed vectors, aligned. The caller frees *memory. */
static inline vec *zeroed_vectors(size_t count, void **memory) {
    *memory = calloc(count + 1, VEC);
    return *memory ? (vec *)(((uintptr_t)*memory + VEC - 1) & ~(uintptr_t)(VEC - 1)) : NULL;
}

/* Prefetching only slows a buffer that fits in the cache. */
INLINE size_t ahead_for(size_t size) { return size > (512 << 10) ? AHEAD : 0; }

/* How a loop meets memory. A plain store first reads the line that it will overwrite. A streaming
 * one does not, which saves a third of the traffic on an output far larger than the cache. */
typedef struct {
    size_t ahead; /* where to prefetch, or 0 */
    bool streams;
} Flow;

#ifdef CAN_STREAM
INLINE void end_flow(Flow flow) { if (flow.streams) _mm_sfence(); }
#else
#define CAN_STREAM false
#define stream store
INLINE void end_flow(Flow flow) { (void)flow; }
#endif

INLINE Flow flow_for(const uint8_t *dst, const uint8_t *src, size_t size) {
    return (Flow){ahead_for(size), size >= STREAMED_SIZE && dst != src && CAN_STREAM};
}

typedef void BlockMap(vec v[DEPTH], void *context);

/* Passes a buffer through `map` a block at a time. A last, short block is padded with zeros. */
INLINE void map_blocks(uint8_t *dst, const uint8_t *src, size_t size, Flow flow, BlockMap *map,
                       void *context) {
    uint8_t padded[BLOCK];
    const bool streams = flow.streams && (uintptr_t)dst % VEC == 0;
    for (size_t at = 0; at < size; at += BLOCK) {
        const uint8_t *from = src + at;
        uint8_t *to = dst + at;
        bool is_short = __builtin_expect(size - at < BLOCK, 0);
        if (is_short) from = to = memcpy(memset(padded, 0, BLOCK), from, size - at);
        if (flow.ahead) {
            prefetch_bytes(from, flow.ahead, BLOCK);
            if (dst != src && !streams) prefetch_bytes(to, flow.ahead, BLOCK);
        }
        vec v[DEPTH];
        EACH(i) v[i] = load(from + i * VEC);
        map(v, context);
        if (streams && !is_short)
            EACH(i) stream(to + i * VEC, v[i]);
        else
            EACH(i) store(to + i * VEC, v[i]);
        if (is_short) memcpy(dst + at, padded, size - at);
    }
}
