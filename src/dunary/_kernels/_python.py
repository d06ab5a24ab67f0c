"""The primitives in NumPy: the back end that needs no compiler, and the C kernels' specification.

A buffer is a polynomial over GF(2) in ``z``, the first byte's high bit being its constant term.
A destination is either the source itself or apart from it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dunary._kernels import WIDE_SPACING

Bytes = bytes | bytearray | memoryview
_Array = NDArray[Any]

_SLAB = 1 << 17  # bytes handled at a time, so that temporaries stay in the cache


def _array(buffer: Bytes, bits: int = 8) -> _Array:
    return np.frombuffer(buffer, f"u{bits // 8}")


def _strides(mask: int) -> list[int]:
    return [1 << j for j in range(mask.bit_length()) if mask >> j & 1]


def _times(work: _Array, back: int, shift: int = 0) -> None:
    """XOR each row with the one ``back`` before it, or each byte with the bits ``shift`` before."""
    rows = max(1, _SLAB * len(work) // max(1, work.size))
    for stop in range(len(work), back, -rows):
        start = max(back, stop - rows)
        earlier = work[start - back : stop - back]
        if shift:
            earlier = earlier * np.uint8(256 >> shift) | work[start:stop] >> shift
        work[start:stop] ^= earlier
    if shift:
        work[:1] ^= work[:1] >> shift


def _over(work: _Array, back: int) -> None:
    """Undo ``_times``: a running XOR of rows that are ``back`` apart."""
    for start in range(back, len(work), back):
        block = work[start : start + back]
        block ^= work[start - back : start - back + len(block)]


def _running_xor(work: _Array) -> None:
    carry = np.uint8(0)
    for start in range(0, len(work), _SLAB):
        slab = work[start : start + _SLAB]
        for shift in (1, 2, 4):
            slab ^= slab >> shift
        slab[1:] ^= -np.bitwise_xor.accumulate(slab[:-1] & 1)
        slab ^= carry
        carry = (slab[-1] & 1) * np.uint8(255)


def _complement(dst: _Array, src: _Array, wanted: bool) -> None:
    np.bitwise_xor(src, np.uint8(255 * wanted), out=dst)


def multiply(
    dst: memoryview, src: Bytes, history: Bytes, times: int, over: int, before: bool, after: bool
) -> None:
    """Multiply by ``1 + z**s`` for each set bit ``s`` of ``times``, and divide for ``over``.

    ``history`` is input that precedes ``src`` and whose output is dropped. ``before`` complements
    all the input and ``after`` the output. Strides in ``over`` are 1, or ``GRAIN`` bytes or more.
    """
    work = np.concatenate([_array(history), _array(src)])
    _complement(work, work, before)
    for stride in _strides(times):
        _times(work, max(1, stride // 8), stride % 8)
    if over & 1:
        _running_xor(work)
    for stride in _strides(over & ~1):
        _over(work, stride // 8)
    _complement(_array(dst), work[len(history) :], after)


def multiply_columns(
    dst: memoryview,
    src: Bytes,
    pitch: int,
    start: int,
    stop: int,
    tile: int,
    times: int,
    over: int,
    before: bool,
    after: bool,
) -> None:
    """As ``multiply``, with strides in rows of ``pitch`` bytes, on columns ``start`` to ``stop``.

    It takes ``tile`` columns at a time, a power of two. The last row may be short.
    """
    whole = len(src) // pitch * pitch
    source, target = _array(src), _array(dst)
    for column in range(start, stop, tile):
        columns = slice(column, column + tile)
        last = source[whole:][columns]
        work = np.zeros((whole // pitch + 1, tile), np.uint8)
        _complement(work[:-1], source[:whole].reshape(-1, pitch)[:, columns], before)
        _complement(work[-1, : len(last)], last, before)
        for stride in _strides(times):
            _times(work, stride)
        for stride in _strides(over):
            _over(work, stride)
        _complement(target[:whole].reshape(-1, pitch)[:, columns], work[:-1], after)
        _complement(target[whole:][columns], work[-1, : len(last)], after)


def unwind(dst: memoryview, src: Bytes, before: bool, last: bool) -> None:
    """Complement if ``before``, divide by ``1 + z``, and complement so as to end in ``last``."""
    work = _array(dst)
    _complement(work, _array(src), before)
    _running_xor(work)
    if work[-1] & 1 != last:
        _complement(work, work, True)


def fold(total: bytearray | memoryview, src: Bytes, end: int, mask: int) -> None:
    """XOR into ``total`` the window of its size that ends at ``end - i``, for each ``i`` in mask.

    ``i`` is in ``mask`` when ``i & mask == i``. Bytes outside ``src`` are zeros.
    """
    window, source = _array(total), _array(src)
    mask &= (1 << end.bit_length()) - 1
    back = mask
    while True:
        if back < end:
            inside = min(len(window), end - back)
            part = source[end - back - inside : end - back]
            window[len(window) - inside :][: len(part)] ^= part
        if not back:
            return
        back = (back - 1) & mask


def affine_words(
    dst: memoryview,
    src: Bytes,
    bits: int,
    width: int,
    times: int,
    top: int,
    taps: int,
    constant: int,
) -> None:
    """Map each native word ``x`` of ``bits`` bits, which holds a string of ``width`` bits.

    The result is the XOR of ``x`` multiplied as in ``multiply``, ``top`` if its top bit is set,
    all ones if ``x & taps`` has odd parity, and ``constant``.
    """
    source, target = _array(src, bits), _array(dst, bits)
    word = source.dtype.type
    for start in range(0, len(source), _SLAB // 8):
        x = source[start : start + _SLAB // 8]
        odd = np.bitwise_count(x & word(taps)) & 1
        extra = odd * word((1 << width) - 1) ^ (x >> width - 1) * word(top) ^ word(constant)
        for stride in _strides(times):
            x = x ^ x >> stride
        target[start : start + len(x)] = x ^ extra


def _lower(stride: int, bits: int) -> int:
    """Return the mask of the bits whose number does not have ``stride`` set."""
    return sum(1 << i for i in range(bits) if not i & stride)


def _mirrored(words: _Array) -> _Array:
    bits = 8 * words.itemsize
    for stride in _strides(bits - 1):
        words = words >> stride & _lower(stride, bits) | (words & _lower(stride, bits)) << stride
    return words


def reverse(dst: memoryview, src: Bytes, end: int) -> None:
    """Fill ``dst``, which is apart from ``src``, with the bits before offset ``end``, last first.

    Only its last byte may run past the start of ``src``, and then it ends in zeros.
    """
    source, target, pad = _array(src)[(end - 1) // 8 :: -1], _array(dst), -end % 8
    for start in range(0, len(target), _SLAB):
        slab = target[start : start + _SLAB]
        part = _mirrored(source[start : start + len(slab) + 1].copy())
        slab[:] = part[: len(slab)] << pad
        slab[: len(part) - 1] |= part[1:] >> 8 - pad


def moebius(work: memoryview) -> None:
    """Replace the bit at each offset ``j`` with the XOR of those at each ``i & j == i``."""
    array = _array(work)
    for start in range(0, len(array), _SLAB):
        slab = array[start : start + _SLAB]
        for stride in (1, 2, 4):
            slab ^= slab >> stride & _lower(stride, 8)
    for stride in _strides((1 << (len(array) - 1).bit_length()) - 1):
        whole, word = len(array) - len(array) % (2 * stride), min(stride, 8)
        pairs = array[:whole].view(f"u{word}").reshape(-1, 2, stride // word)
        pairs[:, 1] ^= pairs[:, 0]
        rest = array[whole + stride :]
        rest ^= array[whole : whole + len(rest)]


def moebius_words(
    dst: memoryview, src: Bytes, bits: int, width: int, flip: bool, inverse: bool
) -> None:
    """Transform each word by bit numbers and reverse it, or if ``inverse`` reverse it first.

    ``flip`` toggles bit 0 on both sides of the transform.
    """
    source, target = _array(src, bits), _array(dst, bits)
    for start in range(0, len(source), _SLAB // 8):
        x = source[start : start + _SLAB // 8]
        x = (_mirrored(x) >> bits - width if inverse else x) ^ int(flip)
        for stride in _strides(bits - 1):
            x ^= (x & _lower(stride, bits)) << stride
        x = (x ^ int(flip)) & (1 << width) - 1
        target[start : start + len(x)] = x if inverse else _mirrored(x) >> bits - width


def count_ones(counts: memoryview, work: memoryview, gaps: Bytes, depth: int, wide: bool) -> None:
    """For each gap, multiply ``work`` by ``(1 + z)**gap`` and write ``depth`` counts of ones.

    They are those of ``work`` times each power from 0 of ``1 + z``, or if ``wide`` of
    ``1 + z**WIDE_SPACING``. Counts and gaps are native 64-bit words.
    """
    for row, gap in zip(_array(counts, 64).reshape(-1, depth), _array(gaps, 64), strict=True):
        multiply(work, work, b"", int(gap), 0, False, False)
        member = _array(work).copy()
        for index in range(depth):
            row[index] = np.bitwise_count(member).sum()
            _times(member, *((WIDE_SPACING // 8, 0) if wide else (1, 1)))


def count_bytes(counts: memoryview, work: memoryview, gaps: Bytes) -> None:
    """As ``count_ones``, but for each gap write how often each of the 256 bytes occurs."""
    for row, gap in zip(_array(counts, 64).reshape(-1, 256), _array(gaps, 64), strict=True):
        multiply(work, work, b"", int(gap), 0, False, False)
        slabs = (_array(work[at : at + _SLAB]) for at in range(0, len(work), _SLAB))
        row[:] = sum(np.bincount(slab, minlength=256) for slab in slabs)


def _step(x: _Array, width: int, ref: int) -> _Array:
    stepped: _Array = (x ^ x >> 1 | 1 << width - 1) ^ (x >> ref & 1) - 1 & (1 << width) - 1
    return stepped


def walk(returns: memoryview, first: int, stop: int, width: int, ref: int, free_bits: int) -> None:
    """Step each anchor, numbered ``first`` (a multiple of 64) to ``stop``, until it meets one.

    If that is itself, after ``t`` steps, add 1 to the 64-bit word ``returns[t]``; give up at the
    end of ``returns``. An anchor has its number in ``free_bits``. Its other bits equal its top
    bit, or 0 if that is one of them.
    """
    tally, fixed = _array(returns, 64), (1 << width) - 1 ^ free_bits
    filled = fixed * (free_bits >> width - 1)
    for start in range(first, stop, _SLAB // 8):
        numbers = np.arange(start, min(stop, start + _SLAB // 8), dtype=f"u{4 + 4 * (width > 32)}")
        anchors = np.zeros_like(numbers)
        for j, bit in enumerate(_strides(free_bits)):
            anchors |= (numbers >> j & 1) * bit
        x = anchors = anchors | (anchors >> width - 1) * filled
        for steps in range(1, len(tally)):
            x = _step(x, width, ref)
            met = x & fixed == (x >> width - 1) * filled
            if met.any():
                tally[steps] += int(np.count_nonzero(x == anchors))
                x, anchors = x[~met], anchors[~met]
            if not len(x):
                break


def address(buffer: Bytes) -> int:
    """Return where a buffer starts in memory."""
    return int(_array(buffer).ctypes.data)


def prepare(buffer: memoryview) -> None:
    """Hint that a new buffer will be written whole. C asks for huge pages; Python cannot."""
