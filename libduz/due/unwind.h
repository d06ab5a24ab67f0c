/* One step back at ref 0. The terminus gives the result's last bit, so these work from the end. */

#define SPAN_SIZE (SPAN * VEC)
#define GROUP_SIZE 1024
#define GROUP (GROUP_SIZE / SPAN_SIZE) /* spans that are started and not yet finished */

/* The processor fetches ahead by itself only if addresses keep to one direction. */
#define EACH_BACKWARD(i) UNROLLED for (unsigned i = SPAN; i-- > 0;)

INLINE void prefetch_backward(const uint8_t *span, size_t distance) {
    UNROLLED for (size_t end = SPAN_SIZE; end; end -= LINE)
        prefetch_bytes(span, end - LINE - distance, LINE);
}

/* A group of spans between the two halves of their running XOR. */
typedef struct {
    vec v[GROUP][SPAN];
    Flips flips[GROUP];
} Started;

/* Takes the bit that a span must end in, and returns that for the span before. */
INLINE uint64_t start_span(Started *group, size_t s, const uint8_t *src, uint64_t last) {
    uint64_t parity = 0;
    vec v[SPAN];
    EACH_BACKWARD(i) v[i] = load(src + (s * SPAN_SIZE) + (i * VEC));
    const Flips flips = start_running(v, &parity);
    const uint64_t before = last ^ parity;
    EACH_OF_SPAN(i) group->v[s][i] = v[i];
    group->flips[s] = flips ^ before; /* a 1 before the span complements all of it */
    return before;
}

INLINE void finish_span(const Started *group, size_t s, uint8_t *dst, uint64_t pattern, bool streams) {
    vec v[SPAN];
    EACH_OF_SPAN(i) v[i] = group->v[s][i] ^ pattern;
    finish_running(v, group->flips[s]);
    if (streams)
        EACH_BACKWARD(i) stream(dst + (s * SPAN_SIZE) + (i * VEC), v[i]);
    else
        EACH_BACKWARD(i) store(dst + (s * SPAN_SIZE) + (i * VEC), v[i]);
}

/* Unwinds whole groups, and passes the last bit on as start_span does. Each is finished while the
 * one before it is started, so the processor never waits for the flips. */
INLINE uint64_t unwind_groups(uint8_t *dst, const uint8_t *src, size_t size, uint64_t pattern,
                              uint64_t last, Flow flow) {
    if (!size) return last;
    Started group;
    for (size_t s = GROUP; s-- > 0;) last = start_span(&group, s, src + size - GROUP_SIZE, last);
    for (size_t at = size - GROUP_SIZE; at; at -= GROUP_SIZE) {
        const uint8_t *earlier = src + at - GROUP_SIZE;
        _Pragma("GCC unroll 2") for (size_t s = GROUP; s-- > 0;) {
            if (flow.ahead) prefetch_backward(earlier + (s * SPAN_SIZE), flow.ahead);
            if (flow.ahead && !flow.streams && dst != src)
                prefetch_backward(dst + at + (s * SPAN_SIZE), flow.ahead);
            finish_span(&group, s, dst + at, pattern, flow.streams);
            last = start_span(&group, s, earlier, last);
        }
    }
    for (size_t s = GROUP; s-- > 0;) finish_span(&group, s, dst, pattern, flow.streams);
    return last;
}

/* The same for less than a group, which is padded with zeros to whole spans. */
static uint64_t unwind_part(uint8_t *dst, const uint8_t *src, size_t size, uint64_t pattern,
                            uint64_t last) {
    const size_t spans = (size + SPAN_SIZE - 1) / SPAN_SIZE;
    uint8_t padded[GROUP_SIZE];
    Started group;
    memcpy(padded, src, size);
    memset(padded + size, 0, (spans * SPAN_SIZE) - size);
    for (size_t s = spans; s-- > 0;) last = start_span(&group, s, padded, last);
    for (size_t s = spans; s-- > 0;) finish_span(&group, s, padded, pattern, false);
    memcpy(dst, padded, size);
    return last;
}

/* Works from the end back, so the last bit needs no pass of its own to find. Between a short head
 * and a short tail lie whole groups, which start on cache lines. */
static void unwind_to(uint8_t *dst, const uint8_t *src, size_t size, bool complement, bool last_bit,
                      Flow flow) {
    /* What complementing the input adds to a running XOR. Its last bit is 0. */
    const uint64_t pattern = complement ? 0xaaaaaaaaaaaaaaaa : 0;
    const size_t head = least(size, -(uintptr_t)dst % LINE);
    const size_t tail = (size - head) % GROUP_SIZE;
    uint64_t last = -(uint64_t)last_bit;
    last = unwind_part(dst + size - tail, src + size - tail, tail, pattern, last);
    last = unwind_groups(dst + head, src + head, size - head - tail, pattern, last, flow);
    unwind_part(dst, src, head, pattern, last);
    end_flow(flow);
}

static Result unwind_kernel(Out dst, In src, bool complement) {
    REQUIRE(dst.size == src.size);
    unwind_to(dst.at, src.at, src.size, complement, !complement, flow_for(dst.at, src.at, src.size));
    return 0;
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

/* What threads share as they take chunks in turn, from the end back. It starts as zeros. */
typedef struct {
    uint64_t turns_taken;
    uint64_t parities[]; /* of each turn's chunk: 0, and later KNOWN plus the parity */
} Relay;

#define KNOWN 2
#define PATIENCE 4096 /* looks at another thread's note, which is about the time to make it */

/* Returns a chunk's parity, and notes it. If its owner is late we find it ourselves. The owner
 * writes the chunk only once there is a note, so the first note is always true, and it stands. */
static bool noted_parity(uint64_t *note, const uint8_t *chunk, size_t size, unsigned patience) {
    uint64_t noted;
    do noted = __atomic_load_n(note, __ATOMIC_ACQUIRE);
    while (!noted && patience--);
    if (noted) return noted % 2;
    const uint64_t found = KNOWN + parity_of(chunk, size);
    const bool is_first =
        __atomic_compare_exchange_n(note, &noted, found, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
    return (is_first ? found : noted) % 2;
}

/* Returns where a turn's chunk stops, and so where the one of the turn before starts. The first
 * takes the odd bytes too, so that the others are whole cache lines of dst. */
INLINE size_t stop_of(uint64_t turn, const uint8_t *dst, size_t size, size_t chunk) {
    const size_t odd_bytes = turn ? ((uintptr_t)dst + size) % LINE : 0;
    return size - least(size, odd_bytes + (turn * chunk));
}

/* Several threads call this at once. The bit that a chunk must end in follows from the parities of
 * those after it. Each thread finds its own chunk's parity, and then unwinds the chunk from its
 * cache, so memory is read once. */
static void unwind_in_turns(uint8_t *dst, const uint8_t *src, size_t size, bool complement,
                            void *shared, size_t chunk) {
    Relay *relay = shared;
    Flow flow = flow_for(dst, src, size);
    bool last_bit = !complement;
    uint64_t counted = 0; /* the turns whose parities are in last_bit */
    uint64_t turn = __atomic_fetch_add(&relay->turns_taken, 1, __ATOMIC_RELAXED);
    while (turn <= (size - 1) / chunk) {
        const size_t stop = stop_of(turn, dst, size, chunk);
        const size_t start = stop_of(turn + 1, dst, size, chunk);
        noted_parity(&relay->parities[turn], src + start, stop - start, 0);
        for (; counted < turn; counted++) {
            const size_t from = stop_of(counted + 1, dst, size, chunk);
            const size_t to = stop_of(counted, dst, size, chunk);
            last_bit ^= noted_parity(&relay->parities[counted], src + from, to - from, PATIENCE);
        }
        const uint64_t next = __atomic_fetch_add(&relay->turns_taken, 1, __ATOMIC_RELAXED);
        flow.ahead = (next - turn) * chunk; /* fetch that chunk while this one is unwound */
        unwind_to(dst + start, src + start, stop - start, complement, last_bit, flow);
        turn = next;
    }
}

static Result unwind_in_turns_kernel(Out dst, In src, bool complement, Out relay, Number chunk) {
    REQUIRE(dst.size == src.size && src.size && 0 < chunk && chunk <= PTRDIFF_MAX && HOLDS_COUNTS(relay));
    const size_t turns = ((src.size - 1) / chunk) + 1;
    REQUIRE(relay.size / 8 > turns);
    unwind_in_turns(dst.at, src.at, src.size, complement, relay.at, chunk);
    return 0;
}
