"""One step on each of many strings, whose parity reference is bit ``ref`` from the right."""

import numpy as np

from dunary._kernels.python.vector import Bytes, as_array, slabs

_ROWS_SLAB = 256 << 10  # bytes at a time, which stay in the cache


def step_words(dst: memoryview, src: Bytes, bits: int, width: int, ref: int) -> None:
    """Each native word of ``bits`` bits holds a string of ``width`` bits."""
    source = as_array(src, bits)
    target = as_array(dst, bits)
    word = source.dtype.type
    for part in slabs(source):
        x = source[part]
        run_starts = (x ^ (x >> 1)) | word(1 << (width - 1))
        terminus_is_zero = (~x >> ref) & 1
        target[part] = run_starts ^ (terminus_is_zero * word((1 << width) - 1))


def step_rows(dst: memoryview, src: Bytes, size: int, ref: int) -> None:
    """Each row of ``size`` bytes is a string."""
    source = as_array(src, 8).reshape(-1, size)
    target = as_array(dst, 8).reshape(-1, size)
    at_once = max(1, _ROWS_SLAB // size)
    for first in range(0, len(source), at_once):
        x = source[first : first + at_once]
        terminus_is_zero = (~x[:, size - 1 - (ref // 8), np.newaxis] >> (ref % 8)) & 1
        run_starts = x ^ (x >> 1)
        run_starts[:, 1:] ^= x[:, :-1] << 7
        run_starts[:, 0] |= 0x80
        target[first : first + at_once] = run_starts ^ (terminus_is_zero * np.uint8(0xFF))
