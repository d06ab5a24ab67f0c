"""NumPy arrays of words, each word a string."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dunary._bits import buffers, integer_arrays, outputs
from dunary._bits.checks import checked_width
from dunary._bits.values import Array, one_string_hint, read_integer
from dunary._kernels import threads


def _unsigned_hint(array: Array) -> str:
    hint = one_string_hint(array)
    if array.dtype.kind in "ifmM" and array.itemsize <= 8:
        byte_order = "" if array.dtype.isnative else array.dtype.byteorder
        hint = f"use array.view('{byte_order}u{array.itemsize}') for each element, or {hint}"
    if array.dtype.kind == "i":
        hint += "; or give a width"
    return hint


def wide_enough(array: Array, width: Any) -> Array:
    """Return integers in a dtype that holds any string of ``width`` bits: their own, if it does.

    Past 64 bits they are Python's integers. Any other array is left for its own error.
    """
    kind = array.dtype.kind
    if width is None or kind not in "iuO":
        return array
    width = checked_width(width)
    if kind != "O" and width <= (8 * array.itemsize) - (kind == "i"):
        return array
    integers = integer_arrays.read(array, "the strings")
    check_fit(integers, width)
    return integers.astype(integer_arrays.word_dtype(width) if width <= 64 else object)


def map_long_integers(function: Callable[..., int], arrays: list[Array], out: Any = None) -> Array:
    """Apply a function to the elements of some arrays that broadcast, one at a time."""
    import numpy as np

    if out is not None:
        raise TypeError("out cannot take strings of more than 64 bits; use the value returned")
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), object)


def element_width(array: Array, width: Any) -> int:
    """Return the width of an array's elements, having checked that each of them fits."""
    buffers.check_unmasked(array, "the value")
    if array.dtype.kind == "i" and width is not None:
        return fitting_width(array, width)
    if array.dtype.kind != "u":
        raise TypeError(f"an array must be unsigned, not {array.dtype}: {_unsigned_hint(array)}")
    return 8 * array.itemsize if width is None else fitting_width(array, width)


def fitting_width(array: Array, width: Any) -> int:
    """Return ``width``, having checked that each of an array's integers fits in it."""
    is_signed = array.dtype.kind == "i"
    most = (8 * array.itemsize) - 1 if is_signed else 8 * array.itemsize
    checked = checked_width(width, most)
    check_fit(array, checked)
    return checked


def check_fit(array: Array, width: int) -> None:
    is_unsigned = array.dtype.kind == "u"
    if not array.size or (is_unsigned and 8 * array.itemsize <= width):
        return
    read_integer(array.max(), width)
    if not is_unsigned:
        read_integer(array.min(), width)


def native_bytes(array: Array) -> memoryview:
    """Return the elements in index order and in this machine's byte order, as kernels take them."""
    import numpy as np

    return buffers.flat(np.ascontiguousarray(array, array.dtype.newbyteorder("=")).data)


def map_words(
    array: Array, write: Callable[..., None], out: Any = None, beside: Array | None = None
) -> Array:
    """Apply ``write``, which maps native words one by one, to an array of any layout.

    It also gets the words in the same places of ``beside``, if that is given.
    """
    import numpy as np

    result = outputs.array_for(array, out)
    if not array.size:
        return result
    target = result
    sources = [array] if beside is None else [array, beside]
    if target.flags.f_contiguous:  # then its transpose is in index order, and needs no copy
        sources = [source.T for source in sources]
        target = target.T
    is_direct = target.flags.c_contiguous and target.dtype.isnative
    written = target if is_direct else np.empty(target.shape, target.dtype.newbyteorder("="))
    dst = buffers.flat(written.data)
    views = [dst, *(buffers.apart(native_bytes(source), dst) for source in sources)]
    threads.share_out(write, views)
    if not is_direct:
        target[...] = written
    return result
