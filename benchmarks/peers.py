"""The same work in Python ints, NumPy and bitarray, each as fast as we could write it.

Every function takes bytes and a step count at ref 0, and returns a buffer.
"""

import numpy as np
from bitarray import bitarray

SLAB = 1 << 15  # elements at a time, so that NumPy's temporaries stay in the cache


def strides(steps, width):
    steps %= 1 << width.bit_length()
    return [1 << j for j in range(steps.bit_length()) if steps >> j & 1]


def with_ints(data, steps):
    width, x = 8 * len(data), int.from_bytes(data)
    ones, top = (1 << width) - 1, data[0] >> 7
    if steps == 1:
        gray = x ^ x >> 1 | 1 << width - 1
        return (gray if x & 1 else gray ^ ones).to_bytes(len(data))
    w = (x if top else x ^ ones) << 1
    for stride in strides(steps, width):
        w ^= w >> stride
    return (w >> 1 if (top ^ steps ^ w) & 1 else w >> 1 ^ ones).to_bytes(len(data))


def with_bitarray(data, steps):
    w = bitarray(endian="big")
    w.frombytes(data)
    top = w[0]
    if not top:
        w.invert()
    w.append(0)
    for stride in strides(steps, len(w) - 1):
        w ^= w >> stride
    if not (top ^ steps ^ w.pop()) & 1:
        w.invert()
    return w


def with_numpy(data, steps):
    """On 64-bit words, in place, a slab at a time. The size is a multiple of 8."""
    top = data[0] >> 7
    w = np.zeros(len(data) // 8 + 1, np.uint64)  # the last word holds the spare bit
    w[:-1] = np.frombuffer(data, ">u8")
    if not top:
        np.invert(w[:-1], out=w[:-1])
    if steps == -1:
        carry = np.uint64(0)
        for start in range(0, len(w), SLAB):
            slab = w[start : start + SLAB]
            for shift in (1, 2, 4, 8, 16, 32):
                slab ^= slab >> shift
            slab[1:] ^= -np.bitwise_xor.accumulate(slab[:-1] & 1)
            slab ^= carry
            carry = (slab[-1] & 1) * np.uint64(2**64 - 1)
    for stride in strides(steps, 8 * len(data)) if steps != -1 else []:
        back = max(1, stride // 64)
        for stop in range(len(w), back, -SLAB):
            start = max(back, stop - SLAB)
            earlier = w[start - back : stop - back]
            if stride < 64:
                earlier = earlier << 64 - stride | w[start:stop] >> stride
            w[start:stop] ^= earlier
        if stride < 64:
            w[0] ^= w[0] >> stride
    if not (top ^ steps ^ int(w[-1]) >> 63) & 1:
        np.invert(w, out=w)
    return w[:-1].byteswap(inplace=True)


def words_with_numpy(array, steps, out):
    """Each element a string."""
    bits = 8 * array.itemsize
    for start in range(0, len(array), SLAB):
        x = array[start : start + SLAB]
        if steps == 1:
            out[start : start + SLAB] = (x ^ x >> 1 | 1 << bits - 1) ^ ((x & 1) - 1)
            continue
        top = x >> bits - 1
        w, spare = x ^ (top - 1), top ^ steps & 1
        for stride in strides(steps, bits):
            spare ^= w >> stride - 1
            w ^= w >> stride
        out[start : start + SLAB] = w ^ ((spare & 1) - 1)
    return out


ON_STRINGS = {"ints": with_ints, "NumPy": with_numpy, "bitarray": with_bitarray}


def one_line(x):
    """One step on 64 bits."""
    return (x ^ x >> 1 | 1 << 63) ^ (0 if x & 1 else 0xFFFFFFFFFFFFFFFF)


def step_int(x, width):
    gray = (x ^ (x >> 1)) | (1 << (width - 1))
    return gray if x & 1 else gray ^ ((1 << width) - 1)


def step_bytes(data):
    width = 8 * len(data)
    x = int.from_bytes(data)
    gray = (x ^ (x >> 1)) | (1 << (width - 1))
    return (gray if x & 1 else gray ^ ((1 << width) - 1)).to_bytes(len(data))


def step_str(text):
    width = len(text)
    x = int(text, 2)
    gray = (x ^ (x >> 1)) | (1 << (width - 1))
    return format(gray if x & 1 else gray ^ ((1 << width) - 1), f"0{width}b")


def cycle_64(x):
    members = []
    for _ in range(128):
        members.append(x)
        x = one_line(x)
    return members


def smallest_32(x):
    """Walks a cycle of 32 bits, for its smallest member and how far on that is."""
    smallest = x
    distance = 0
    for steps in range(1, 64):
        x = ((x ^ (x >> 1)) | 0x80000000) ^ (0 if x & 1 else 0xFFFFFFFF)
        if x < smallest:
            smallest = x
            distance = steps
    return smallest, distance


def histograms_with_numpy(data, count):
    """The counts of the bytes in each of the first members, up to a complement."""
    w = np.frombuffer(data, np.uint8)
    w = w.copy() if data[0] >> 7 else ~w
    found = []
    for _ in range(count):
        found.append(np.bincount(w, minlength=256))
        earlier = w[:-1] * np.uint8(128)
        w ^= w >> 1
        w[1:] ^= earlier
    return found


def ones_with_numpy(data, count):
    """The ones in each of the first members, up to a complement."""
    w = np.frombuffer(data, ">u8").astype(np.uint64)
    w, ones = w if data[0] >> 7 else ~w, []
    for _ in range(count):
        ones.append(int(np.bitwise_count(w).sum()))
        earlier = w[:-1] << 63
        w ^= w >> 1
        w[1:] ^= earlier
    return ones


def drop_t_with_numpy(data):
    """The size is a power of two."""
    bits = bitarray(endian="big")
    bits.frombytes(data[::-1])
    bits.bytereverse()
    w = np.frombuffer(bits, ">u8").astype(np.uint64)
    for start in range(0, len(w), SLAB):
        slab = w[start : start + SLAB]
        for shift in (1, 2, 4, 8, 16, 32):
            slab ^= slab >> shift & (2**64 - 1) // (2**shift + 1)
    for stride in strides(len(w) - 1, len(w)):
        pairs = w.reshape(-1, 2, stride)
        pairs[:, 1] ^= pairs[:, 0]
    return w.byteswap(inplace=True)


def census_32_with_numpy():
    """Walks each anchor of 32 bits, and counts those that first meet an anchor at themselves."""
    fixed, cycles = sum(1 << 31 - offset for offset in (0, 1, 2, 4, 8, 16)), 0
    low = np.arange(1 << 15, dtype=np.uint32)
    x, spare = np.empty_like(low), np.empty_like(low)
    for high in (high for high in range(0, 1 << 32, 1 << 15) if not high & fixed):
        anchors, early = np.bitwise_or(low, high), False
        x[:] = anchors
        for step in range(64):
            early |= step and not np.bitwise_and(x, fixed, out=spare).min()
            np.bitwise_and(x, 1, out=spare)
            spare -= 1
            x ^= x >> 1
            x |= 1 << 31
            x ^= spare
        cycles += 0 if early else int(np.count_nonzero(x == anchors))
    return cycles
