"""Multiplication and division of a long string by factors ``1 + z**s``."""

import threading

import numpy as np

from dunary._kernels.python.vector import SLAB, Array, Bytes, as_array, set_bits, slabs

_relay_lock = threading.Lock()


def _multiply_by_rows(work: Array, back: int) -> None:
    """XOR each row with the one ``back`` before it. Going from the end keeps the old rows."""
    row_size = max(1, work[:1].size)
    count = max(1, SLAB // row_size)
    for stop in range(len(work), back, -count):
        start = max(back, stop - count)
        work[start:stop] ^= work[start - back : stop - back]


def _multiply_by_bits(work: Array, shift: int) -> None:
    """XOR each bit with the one ``shift`` before it, where that is under a byte."""
    for stop in range(len(work), 1, -SLAB):
        start = max(1, stop - SLAB)
        from_byte_before = work[start - 1 : stop - 1] * np.uint8(256 >> shift)  # faster than <<
        work[start:stop] ^= from_byte_before | (work[start:stop] >> shift)
    work[:1] ^= work[:1] >> shift


def multiply_by_stride(work: Array, stride: int) -> None:
    """Multiply bytes by ``1 + z**stride``."""
    if stride < 8:
        _multiply_by_bits(work, stride)
    else:
        _multiply_by_rows(work, stride // 8)


def _divide_by_rows(work: Array, back: int) -> None:
    """Undo ``_multiply_by_rows``: a running XOR of rows that are ``back`` apart."""
    for start in range(back, len(work), back):
        block = work[start : start + back]
        block ^= work[start - back : start - back + len(block)]


def _running_xor(work: Array) -> None:
    """Divide by ``1 + z``: within each byte, and then by the parity of all before it."""
    carry = np.uint8(0)
    for part in slabs(work):
        slab = work[part]
        for shift in (1, 2, 4):
            slab ^= slab >> shift
        parities = np.bitwise_xor.accumulate(slab[:-1] & 1)
        slab[1:] ^= -parities  # 1 becomes all ones
        slab ^= carry
        carry = np.uint8(0xFF if slab[-1] & 1 else 0)


def _copy(dst: Array, src: Array, complement: bool) -> None:
    np.bitwise_xor(src, np.uint8(0xFF if complement else 0), out=dst)


def multiply(
    dst: memoryview,
    src: Bytes,
    history: Bytes,
    multiply_strides: int,
    divide_strides: int,
    complement_input: bool,
    complement_output: bool,
) -> None:
    """Multiply or divide by ``1 + z**s``, for each set bit ``s`` of the two masks.

    ``history`` is input that precedes ``src`` and whose output is dropped. Strides that divide
    are 1, or ``GRAIN`` bytes or more.
    """
    work = np.concatenate([as_array(history), as_array(src)])
    _copy(work, work, complement_input)
    for stride in set_bits(multiply_strides):
        multiply_by_stride(work, stride)
    for stride in set_bits(divide_strides):
        if stride == 1:
            _running_xor(work)
        else:
            _divide_by_rows(work, stride // 8)
    _copy(as_array(dst), work[len(history) :], complement_output)


def multiply_columns(
    dst: memoryview,
    src: Bytes,
    pitch: int,
    start: int,
    stop: int,
    tile: int,
    multiply_strides: int,
    divide_strides: int,
    complement_input: bool,
    complement_output: bool,
) -> None:
    """As ``multiply``, with strides in rows of ``pitch`` bytes, on columns ``start`` to ``stop``.

    It takes ``tile`` columns at a time, a power of two. The last row may be short.
    """
    whole_rows = len(src) // pitch
    source, source_rest = np.split(as_array(src), [whole_rows * pitch])
    target, target_rest = np.split(as_array(dst), [whole_rows * pitch])
    for column in range(start, stop, tile):
        columns = slice(column, column + tile)
        work = np.zeros((whole_rows + 1, tile), np.uint8)
        last_row = work[-1, : len(source_rest[columns])]
        _copy(work[:-1], source.reshape(-1, pitch)[:, columns], complement_input)
        _copy(last_row, source_rest[columns], complement_input)
        for stride in set_bits(multiply_strides):
            _multiply_by_rows(work, stride)
        for stride in set_bits(divide_strides):
            _divide_by_rows(work, stride)
        _copy(target.reshape(-1, pitch)[:, columns], work[:-1], complement_output)
        _copy(target_rest[columns], last_row, complement_output)


def unwind(dst: memoryview, src: Bytes, complement: bool) -> None:
    """Complement if asked, and divide by ``1 + z``. Complement that unless it ends in the terminus.

    The terminus is 0 if ``complement``, and otherwise 1.
    """
    work = as_array(dst)
    _copy(work, as_array(src), complement)
    _running_xor(work)
    if (work[-1] & 1) == complement:
        np.invert(work, out=work)


def unwind_in_turns(
    dst: memoryview, src: Bytes, complement: bool, relay: memoryview, chunk: int
) -> None:
    """Do ``unwind`` between all the threads that call this with one ``relay``.

    In C they take ``chunk`` bytes each in turn. Here the first to come does it all. The relay
    starts as zeros: a 64-bit word, and another for each chunk.
    """
    with _relay_lock:
        is_first = not relay[0]
        relay[0] = 1
    if is_first:
        unwind(dst, src, complement)


def add_differences(dst: memoryview, total: Bytes, a: Bytes, b: Bytes, complement: bool) -> None:
    """With ``d = a ^ b``, write ``total`` XOR each bit of ``d`` XOR the bit after it, or 0."""
    d = as_array(a) ^ as_array(b)
    differences = d ^ (d << 1)
    differences[:-1] ^= d[1:] >> 7
    _copy(as_array(dst), as_array(total) ^ differences, complement)


def fold(total: bytearray | memoryview, src: Bytes, end: int, mask: int) -> None:
    """XOR into ``total`` the window of its size that ends at ``end - i``, for each ``i`` in mask.

    ``i`` is in ``mask`` when ``i & mask == i``. Bytes outside ``src`` are zeros.
    """
    window = as_array(total)
    source = as_array(src)
    mask %= 1 << end.bit_length()
    back = mask
    while True:
        if back < end:
            stop = end - back
            inside = min(len(window), stop)
            part = source[stop - inside : stop]
            window[len(window) - inside :][: len(part)] ^= part
        if not back:
            return
        back = (back - 1) & mask  # counts down in just the mask's bits
