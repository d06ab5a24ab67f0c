"""Buffers and arrays that a kernel can take as they are.

In the cache, they cost less to encode than to check in full. Each function returns None for
whatever it does not recognise, and leaves that to the full checks, which have the error messages.
"""

import sys
from functools import lru_cache
from typing import Any

from dunary import _kernels
from dunary._algebra import words, writers
from dunary._bits.values import Writer
from dunary._kernels import short, threads

_ON_ONE_THREAD = 2 * threads.SHARE  # bytes


def _array_type() -> Any:
    return getattr(sys.modules.get("numpy"), "ndarray", None)


def _holds_plain_bytes(buffer: Any) -> bool:
    kind = type(buffer)
    if kind is memoryview:
        buffer = buffer.obj
        kind = type(buffer)
    if kind is bytes or kind is bytearray:
        return True
    return kind is _array_type() and not buffer.dtype.hasobject


def string_into(x: Any, steps: int, ref: int, out: Any) -> Any:
    """``x`` is bytes, a bytearray or a memoryview."""
    size = short.shared_size(out, x)
    if not (size and 0 <= ref < 8 * size and _holds_plain_bytes(x) and _holds_plain_bytes(out)):
        return None
    if steps == 1 and size < _ON_ONE_THREAD:
        _kernels.active.step_rows(out, x, size, ref)
        return out
    if steps == -1 and size < _ON_ONE_THREAD and not ref and type(x) is not memoryview:
        _kernels.active.unwind(out, x, x[0] < 0x80)
        return out
    with memoryview(out).cast("B") as dst, memoryview(x).cast("B") as src:
        writers.jump_writer(8 * size, steps, ref)(dst, src)
    return out


@lru_cache(maxsize=256)
def _word_writer(dtype: Any, steps: int, ref: int) -> Writer | None:
    width = 8 * dtype.itemsize
    if dtype.kind != "u" or not dtype.isnative or not -width <= ref < width:
        return None
    return words.jump_writer(width, width, steps, ref % width)


def words_into(x: Any, steps: int, ref: int, out: Any) -> Any:
    """Each element of an array is a string of all its bits. With no ``out``, there is a new one."""
    kind = type(x)
    if kind is not _array_type() or x.nbytes >= _ON_ONE_THREAD:
        return None
    dtype, shape = x.dtype, x.shape
    if out is None:
        out = kind(shape, dtype)
    elif type(out) is not kind or out.dtype is not dtype or out.shape != shape:
        return None
    write = _word_writer(dtype, steps, ref)
    if write is None or not short.shared_size(out, x):
        return None
    write(out, x)
    return out
