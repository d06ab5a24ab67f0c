"""Many members of a sequence at once, in an array."""

from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from dunary._bits import integer_arrays, lines, values
from dunary._bits.checks import check_built
from dunary._bits.sizes import byte_count
from dunary._bits.values import Array
from dunary._cycles.integers import Integers, taken

WIDEST_WORD = 64


def _checked_indices(indices: Any, width: int, bytes_each: int) -> Array:
    """Return the indices as an array, unless their members would be too large to build."""
    if isinstance(indices, range):
        check_built(_length_of(indices), width, max(8, bytes_each))  # before it is an array
    array = integer_arrays.read(indices, "the indices")
    check_built(array.size, width, bytes_each)
    return array


def _length_of(indices: range) -> int:
    """As ``len``, which fails on a very long range."""
    return indices.index(indices[-1]) + 1 if indices else 0


def _table(integers: Integers, needed: Array) -> Array:
    """Return one period of a sequence of words, which has a few hundred members."""
    dtype = integer_arrays.word_dtype(integers.width)
    length = integers.length()
    with suppress(ZeroDivisionError):
        return np.fromiter(islice(integers.walk(0, 1), length), dtype, length)
    table = np.zeros(length, dtype)  # a member that has no value is an error only if it is needed
    for index in np.unique(needed).tolist():
        table[index] = integers.at(index)
    return table


def words(integers: Integers, indices: Any) -> Array:
    if integers.width > WIDEST_WORD:
        raise ValueError(
            f"an array holds up to {WIDEST_WORD} bits in a word, but these members have "
            f"{integers.width:,}; use to_bits(indices), or a slice"
        )
    item_size = np.dtype(integer_arrays.word_dtype(integers.width)).itemsize
    array = _checked_indices(indices, integers.width, item_size)
    in_one_period = integer_arrays.modulo(array, integers.length())
    return np.asarray(_table(integers, in_one_period)[in_one_period])


def _packed_rows(integers: Integers, indices: Array) -> Array:
    width = integers.width
    if width <= WIDEST_WORD:
        return lines.rows_of(words(integers, indices), width)
    in_one_period = integer_arrays.modulo(indices, integers.length())
    distinct, places = np.unique(in_one_period, return_inverse=True)
    members = taken(integers, distinct.tolist())
    packed = b"".join(values.pack(member, width).data for member in members)
    return np.frombuffer(packed, np.uint8).reshape(-1, byte_count(width))[places]


def bits(integers: Integers, indices: Any) -> Array:
    width = integers.width
    array = _checked_indices(indices, width, bytes_each=width)
    rows = _packed_rows(integers, array.ravel())
    return np.unpackbits(rows, axis=1, count=width).view(bool).reshape(*array.shape, width)
