/* Records as byte lanes: splitting and joining them. */

#define TILE_RECORDS 64 /* so that each lane gets a cache line from each tile */
#define SHORT_TILE 4096 /* bytes in a tile of records whose size is a small power of two */

/* Interleaves the two halves of a buffer. The inner loop has a fixed count, to be vectorised. */
static void riffle(uint8_t *restrict dst, const uint8_t *restrict src, size_t size) {
    const size_t half = size / 2;
    for (size_t at = 0; at < half; at += 32)
        for (size_t i = at; i - at < 32; i++) {
            dst[2 * i] = src[i];
            dst[2 * i + 1] = src[half + i];
        }
}

static void unriffle(uint8_t *restrict dst, const uint8_t *restrict src, size_t size) {
    const size_t half = size / 2;
    for (size_t at = 0; at < half; at += 32)
        for (size_t i = at; i - at < 32; i++) {
            dst[i] = src[2 * i];
            dst[half + i] = src[2 * i + 1];
        }
}

/* A riffle moves byte i to 2i, modulo the size less one. So m riffles of 2**m records move byte c
 * of record r to c * 2**m + r, which is a transposition, whatever the size of a record. If that
 * size is a power of two, riffling the other way gets there in fewer rounds. */
typedef struct {
    size_t records, size; /* in a tile */
    unsigned rounds;
    bool splits_by_riffles;
} Tiling;

INLINE Tiling tiling_for(size_t record) {
    if (record < TILE_RECORDS && !(record & (record - 1)))
        return (Tiling){SHORT_TILE / record, SHORT_TILE, __builtin_ctzll(record), false};
    return (Tiling){TILE_RECORDS, TILE_RECORDS * record, __builtin_ctzll(TILE_RECORDS), true};
}

/* Does a tile's rounds back and forth in `work`, which holds two tiles. Returns the result. */
INLINE const uint8_t *transposed(uint8_t *work, const uint8_t *tile, Tiling t, bool by_riffles) {
    for (unsigned round = 0; round < t.rounds; round++) {
        uint8_t *next = round % 2 ? work + t.size : work;
        (by_riffles ? riffle : unriffle)(next, tile, t.size);
        tile = next;
    }
    return tile;
}

INLINE void copy_rows(uint8_t *dst, size_t dst_pitch, const uint8_t *src, size_t src_pitch,
                      size_t rows, size_t length) {
    for (size_t row = 0; row < rows; row++, dst += dst_pitch, src += src_pitch) {
        if (length == TILE_RECORDS)
            memcpy(dst, src, TILE_RECORDS); /* a known length needs no call */
        else
            memcpy(dst, src, length);
    }
}

static bool split_lanes(uint8_t *lanes, const uint8_t *src, size_t size, size_t record) {
    const Tiling t = tiling_for(record);
    const size_t pitch = (size + record - 1) / record;
    void *memory;
    uint8_t *work = (uint8_t *)zeroed_vectors(2 * t.size / VEC, &memory);
    if (!work) return false;
    for (size_t first = 0; first < pitch; first += t.records) {
        const uint8_t *tile = src + first * record;
        const size_t left = size - first * record;
        if (left < t.size) tile = memcpy(memset(work + t.size, 0, t.size), tile, left);
        tile = transposed(work, tile, t, t.splits_by_riffles);
        copy_rows(lanes + first, pitch, tile, t.records, record, least(t.records, pitch - first));
    }
    free(memory);
    return true;
}

static bool join_lanes(uint8_t *dst, const uint8_t *lanes, size_t size, size_t record) {
    const Tiling t = tiling_for(record);
    const size_t pitch = (size + record - 1) / record;
    void *memory;
    uint8_t *work = (uint8_t *)zeroed_vectors(2 * t.size / VEC, &memory);
    if (!work) return false;
    for (size_t first = 0; first < pitch; first += t.records) {
        uint8_t *gathered = work + t.size;
        copy_rows(gathered, t.records, lanes + first, pitch, record, least(t.records, pitch - first));
        const uint8_t *tile = transposed(work, gathered, t, !t.splits_by_riffles);
        memcpy(dst + first * record, tile, least(t.size, size - first * record));
    }
    free(memory);
    return true;
}

INLINE bool holds_lanes(size_t lanes_size, size_t size, Number record) {
    return 0 < record && record <= size && lanes_size == ((size + record - 1) / record) * record;
}

static Result split_lanes_kernel(Out lanes, In src, Number record) {
    REQUIRE(holds_lanes(lanes.size, src.size, record));
    return result_of(split_lanes(lanes.at, src.at, src.size, record));
}

static Result join_lanes_kernel(Out dst, In lanes, Number record) {
    REQUIRE(holds_lanes(lanes.size, dst.size, record));
    return result_of(join_lanes(dst.at, lanes.at, dst.size, record));
}
