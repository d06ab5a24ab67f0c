"""NumPy arrays of words, each word a string."""

from typing import Any

from dunary._bits import buffers, outputs
from dunary._bits.checks import checked_width
from dunary._bits.values import Array, Writer, one_string_hint, read_integer
from dunary._kernels import threads


def _unsigned_hint(array: Array) -> str:
    hint = one_string_hint(array)
    if array.dtype.kind in "ifmM" and array.itemsize <= 8:
        byte_order = "" if array.dtype.isnative else array.dtype.byteorder
        return f"use array.view('{byte_order}u{array.itemsize}') for each element, or {hint}"
    return hint


def element_width(array: Array, width: Any) -> int:
    """Return the width of an array's elements, having checked that each of them fits."""
    buffers.check_unmasked(array, "the value")
    if array.dtype.kind != "u":
        raise TypeError(f"an array must be unsigned, not {array.dtype}: {_unsigned_hint(array)}")
    word_bits = 8 * array.itemsize
    if width is None:
        return word_bits
    checked = checked_width(width, word_bits)
    if checked < word_bits and array.size:
        read_integer(array.max(), checked)
    return checked


def native_bytes(array: Array) -> memoryview:
    """Return the elements in index order and in this machine's byte order, as kernels take them."""
    import numpy as np

    return buffers.flat(np.ascontiguousarray(array, array.dtype.newbyteorder("=")).data)


def map_words(array: Array, write: Writer, out: Any = None) -> Array:
    """Apply ``write``, which maps native words one by one, to an array of any layout."""
    import numpy as np

    result = outputs.array_for(array, out)
    if not array.size:
        return result
    target = result
    if target.flags.f_contiguous:  # then its transpose is in index order, and needs no copy
        array = array.T
        target = target.T
    is_direct = target.flags.c_contiguous and target.dtype.isnative
    written = target if is_direct else np.empty(target.shape, target.dtype.newbyteorder("="))
    dst = buffers.flat(written.data)
    src = buffers.apart(native_bytes(array), dst)
    threads.parallel_map(lambda part: write(dst[part], src[part]), threads.shares(len(src)))
    if not is_direct:
        target[...] = written
    return result
