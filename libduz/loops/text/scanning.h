/* Looks through text, 16 bytes at a time. */

typedef uint8_t Chars __attribute__((vector_size(16)));
typedef const uint8_t *Text;

INLINE bool is_digit(uint8_t byte) { return (uint8_t)(byte - '0') < 10; }
INLINE bool is_letter(uint8_t byte) { return (uint8_t)((byte | 0x20) - 'a') < 26; }
INLINE bool is_blank(uint8_t byte) { return byte == ' ' || byte == '\t'; }

/* The 16 bytes from a place, with zeros for any that lie past the stop. */
INLINE Chars chars_at(Text at, Text stop) {
    Chars chars = {0};
    if (__builtin_expect(stop - at >= 16, 1))
        memcpy(&chars, at, 16);
    else
        memcpy(&chars, at, stop - at);
    return chars;
}

/* The place of the first byte for which a comparison held, or 16. */
INLINE unsigned first_held(Chars held) {
#ifdef __SSE2__
    return __builtin_ctz(_mm_movemask_epi8((__m128i)held) | (1u << 16));
#else
    const uint64_t low = number_at((Text)&held, 8, false), high = number_at((Text)&held + 8, 8, false);
    return low ? __builtin_ctzll(low) / 8 : high ? 8 + (__builtin_ctzll(high) / 8) : 16;
#endif
}

/* The first place before the stop at which a test of `chars` holds, or else the stop. */
#define FIRST_WHERE(start, stop, test)                            \
    ({                                                            \
        Text place = (start);                                     \
        for (;; place += 16) {                                    \
            const Chars chars = chars_at(place, stop);            \
            const unsigned skipped = first_held((Chars)(test));   \
            if (skipped < 16 || (stop) - place <= 16) {           \
                place += least(skipped, (stop) - place);          \
                break;                                            \
            }                                                     \
        }                                                         \
        place;                                                    \
    })

#define IS_DIGIT(chars) ((Chars)((chars) - '0') < 10)

/* The first digit of the next number, or the next `end`. A few digits after a letter, as in CO2,
 * are part of a word. `first` is the first byte that may be looked back at. */
INLINE Text next_number(Text first, Text at, Text stop, uint8_t end) {
    while (true) {
        at = FIRST_WHERE(at, stop, IS_DIGIT(chars) | (chars == end));
        if (at == stop || *at == end || at == first || !is_letter(at[-1])) return at;
        const Text after = FIRST_WHERE(at, stop, ~IS_DIGIT(chars));
        if (after - at > MOST_WORD_DIGITS) return at;
        at = after;
    }
}

/* Copies some bytes. Where both sides have room, it copies 32 whatever the size. */
INLINE uint8_t *copied(uint8_t *to, Text to_stop, Text from, Text from_stop, size_t size) {
    if (__builtin_expect(size <= 32 && to_stop - to >= 32 && from_stop - from >= 32, 1))
        memcpy(to, from, 32);
    else
        memcpy(to, from, size);
    return to + size;
}

INLINE uint64_t mixed(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * HASH_MULTIPLIER;
    return hash ^ (hash >> 32);
}
