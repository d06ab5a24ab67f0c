/* Numbers in memory, of any size and byte order. */
#ifndef DUZ_NUMBERS_H
#define DUZ_NUMBERS_H

#include "vectors/machine.h"

/* A column may start at any address. */
#define ANYWHERE __attribute__((aligned(1), may_alias))
typedef uint8_t ANYWHERE Value1;
typedef uint16_t ANYWHERE Value2;
typedef uint32_t ANYWHERE Value4;
typedef uint64_t ANYWHERE Value8;
typedef int8_t Signed1;
typedef int16_t Signed2;
typedef int32_t Signed4;
typedef int64_t Signed8;

/* Runs some statements with `Type` as the type of a value of that width. */
#define WITH_TYPE(Type, width, ...)                            \
    switch (width) {                                           \
    case 1: { typedef Value1 Type; __VA_ARGS__; } break;       \
    case 2: { typedef Value2 Type; __VA_ARGS__; } break;       \
    case 4: { typedef Value4 Type; __VA_ARGS__; } break;       \
    default: { typedef Value8 Type; __VA_ARGS__; }             \
    }

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

INLINE size_t least(size_t a, size_t b) { return a < b ? a : b; }
INLINE uint64_t low_bits(unsigned count) { return UINT64_MAX >> (64 - count); }

/* The low `size` bytes of a value in the opposite order. A constant size makes it one instruction. */
INLINE uint64_t number_swapped(uint64_t value, unsigned size) {
    if (size == 1) return value;
    if (size == 2) return __builtin_bswap16(value);
    if (size == 4) return __builtin_bswap32(value);
    return __builtin_bswap64(value);
}

/* Reads a number of 1, 2, 3, 4 or 8 bytes. */
INLINE uint64_t number_at(const uint8_t *at, unsigned size, bool is_big_endian) {
    if (size == 3 && is_big_endian) return (at[0] << 16) | (at[1] << 8) | at[2];
    if (size == 3) return (at[2] << 16) | (at[1] << 8) | at[0];
    const uint64_t native = size == 1   ? *at
                            : size == 2 ? *(const Value2 *)at
                            : size == 4 ? *(const Value4 *)at
                                        : *(const Value8 *)at;
    return is_big_endian == HOST_IS_BIG_ENDIAN ? native : number_swapped(native, size);
}

INLINE void put_number(uint8_t *at, unsigned size, bool is_big_endian, uint64_t number) {
    if (size == 3) {
        at[is_big_endian ? 2 : 0] = number;
        at[1] = number >> 8;
        at[is_big_endian ? 0 : 2] = number >> 16;
        return;
    }
    const uint64_t native = is_big_endian == HOST_IS_BIG_ENDIAN ? number : number_swapped(number, size);
    if (size == 1) *at = native;
    if (size == 2) *(Value2 *)at = native;
    if (size == 4) *(Value4 *)at = native;
    if (size == 8) *(Value8 *)at = native;
}

#endif
