/* Records as byte lanes: splitting and joining them, and the estimates that plan an archive. */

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

/* The sum of the bit lengths of the bytes of each lane. */
INLINE vec bit_lengths(vec v) {
#ifdef HAS_LOOKUP
    static const uint8_t of_low[] = {0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4};
    static const uint8_t of_high[] = {0, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8};
    return bytes_summed(larger_bytes(lookup(v, of_low, 0), lookup(v, of_high, 4)));
#else
    /* Set every bit below each byte's highest, and count. */
    UNROLLED for (unsigned s = 1; s < 8; s *= 2) v |= (v >> s) & repeated(0xff >> s, 8);
    return lane_counts(v);
#endif
}

/* Slides the end of a probe back over itself. A record's size is a lag that leaves short XORs. */
static void lag_costs(uint64_t *costs, size_t lags, const uint8_t *probe, size_t size) {
    for (size_t lag = 1; lag <= lags; lag++) {
        vec total = {0};
        for (size_t at = lags; at < size; at += VEC)
            total += bit_lengths(load(probe + at) ^ load(probe + at - lag));
        costs[lag - 1] = lanes_summed(total);
    }
}

/* Takes two histograms of each lane, of its bytes and of their XORs, and weighs their counts. */
static void weigh_lanes(uint64_t *totals, const uint8_t *src, size_t size, size_t record,
                        const uint64_t *weights) {
    for (size_t lane = 0; lane < record; lane++) {
        uint32_t bytes[256] = {0}, changes[256] = {0};
        uint8_t previous = 0;
        for (size_t at = lane; at < size; at += record) {
            bytes[src[at]]++;
            changes[src[at] ^ previous]++;
            previous = src[at];
        }
        uint64_t of_bytes = 0, of_changes = 0;
        for (unsigned value = 0; value < 256; value++) {
            of_bytes += weights[bytes[value]];
            of_changes += weights[changes[value]];
        }
        totals[2 * lane] = of_bytes;
        totals[2 * lane + 1] = of_changes;
    }
}

INLINE size_t slot_of(const uint8_t *key, size_t key_size) {
    uint64_t hash = 0;
    for (size_t at = 0; at < key_size; at += 8) {
        uint64_t word;
        memcpy(&word, key + at, 8);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        word = __builtin_bswap64(word);
#endif
        hash = (hash ^ word) * REPEAT_MULTIPLIER;
    }
    return hash >> (64 - REPEAT_SLOT_BITS);
}

/* Notes keys at one stride and looks keys up at another. The strides are coprime, so the two meet
 * somewhere in any long repeat, at whatever distance, while most bytes are never hashed. */
static bool count_repeats(uint64_t *hits, const uint8_t *src, size_t size, size_t noted_stop,
                          size_t sought_start, size_t key_size) {
    uint32_t *noted = calloc((size_t)1 << REPEAT_SLOT_BITS, sizeof *noted); /* offsets, plus 1 */
    if (!noted) return false;
    for (size_t at = 0; at + key_size <= noted_stop; at += NOTED_STRIDE)
        noted[slot_of(src + at, key_size)] = at + 1;
    *hits = 0;
    for (size_t at = sought_start; at + key_size <= size; at += SOUGHT_STRIDE) {
        const uint8_t *key = src + at;
        const size_t found = noted[slot_of(key, key_size)];
        if (!found || found == at + 1) continue;
        uint64_t first, other;
        memcpy(&first, key, 8);
        memcpy(&other, src + found - 1, 8);
        if (first != other) continue;
        const bool is_run = !memcmp(key, key + 1, key_size - 1);
        if (!is_run && !memcmp(key, src + found - 1, key_size)) ++*hits;
    }
    free(noted);
    return true;
}
