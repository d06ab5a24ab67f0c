/* Helpers on vectors, and on blocks of them that stay in registers. */

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")

#define VEC sizeof(vec)
#define LANES (VEC / 8)
#define DEPTH 8             /* vectors in a block */
#define BLOCK (DEPTH * VEC) /* bytes in a block */
#define AHEAD 4096          /* bytes between a prefetch and its use */
#define EACH(i) UNROLLED for (unsigned i = 0; i < DEPTH; i++)

_Static_assert(GRAIN % BLOCK == 0, "a grain is whole blocks");

INLINE size_t least(size_t a, size_t b) { return a < b ? a : b; }
INLINE vec splat(uint64_t word) { return (vec){0} + word; }
INLINE vec all_or_none(bool set) { return splat(set ? UINT64_MAX : 0); }
INLINE void store(uint8_t *to, vec v) { memcpy(to, &v, VEC); }

INLINE vec load(const uint8_t *from) {
    vec v;
    memcpy(&v, from, VEC);
    return v;
}

/* A hint only: it never faults, so the address may lie outside the buffer. */
INLINE void prefetch_bytes(const uint8_t *base, size_t offset, size_t size) {
    UNROLLED for (size_t line = 0; line < size; line += 64)
        __builtin_prefetch((const void *)((uintptr_t)base + offset + line), 0, 3);
}

/* Zeroed vectors, aligned. The caller frees *memory. */
static vec *zeroed_vectors(size_t count, void **memory) {
    *memory = calloc(count + 1, VEC);
    return *memory ? (vec *)(((uintptr_t)*memory + VEC - 1) & ~(uintptr_t)(VEC - 1)) : NULL;
}

typedef void BlockMap(vec v[DEPTH], void *context);

/* Passes a buffer through `map` a block at a time. A last, short block is padded with zeros. */
INLINE void map_blocks(uint8_t *dst, const uint8_t *src, size_t size, size_t ahead, BlockMap *map,
                       void *context) {
    uint8_t padded[BLOCK];
    for (size_t at = 0; at < size; at += BLOCK) {
        const uint8_t *from = src + at;
        uint8_t *to = dst + at;
        bool is_short = __builtin_expect(size - at < BLOCK, 0);
        if (is_short) from = to = memcpy(memset(padded, 0, BLOCK), from, size - at);
        if (ahead) {
            prefetch_bytes(from, ahead, BLOCK);
            if (dst != src) prefetch_bytes(to, ahead, BLOCK);
        }
        vec v[DEPTH];
        EACH(i) v[i] = load(from + i * VEC);
        map(v, context);
        EACH(i) store(to + i * VEC, v[i]);
        if (is_short) memcpy(dst + at, padded, size - at);
    }
}

/* Prefetching only slows a buffer that fits in the cache. */
INLINE size_t ahead_for(size_t size) { return size > (512 << 10) ? AHEAD : 0; }
