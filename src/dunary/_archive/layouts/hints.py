"""What a dtype and a shape say about some bytes. It may be false, so nothing relies on it."""

import sys
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dunary._archive.format.envelope import MAX_RECORD
from dunary._archive.stages.records import FIELD_SIZES, Field, record_size


class Hint(NamedTuple):
    item_size: int
    fields: tuple[Field, ...] = ()  # of an item; none if it holds text, padding or anything else
    axes: tuple[int, ...] = ()  # the lengths of all but the first, from the last
    is_aligned: bool = True  # if the bytes start with a whole item
    knows_byte_order: bool = True
    may_be_flattened: bool = True  # so that, with no axes, rows and channels are worth seeking

    @property
    def unit(self) -> int:
        """The bytes at whose multiples it may be cut: a row if that could be a record."""
        row = self.item_size * self.axes[0] if self.axes else self.item_size
        return row if row <= MAX_RECORD else self.item_size


@lru_cache(maxsize=64)
def _fields(dtype: np.dtype[Any]) -> tuple[Field, ...]:
    if dtype.names:
        members = [dtype[name] for name in dtype.names]
        fields = tuple(field for member in members for field in _fields(member))
        is_packed = dtype == np.dtype(list(zip(dtype.names, members, strict=True)))
        return fields if is_packed and record_size(fields) == dtype.itemsize else ()
    if dtype.subdtype:
        element, _ = dtype.subdtype
        return _fields(element) * (dtype.itemsize // max(1, element.itemsize))
    parts = 2 if dtype.kind == "c" else 1
    size = dtype.itemsize // parts
    if dtype.kind not in "biufcmM" or size not in FIELD_SIZES:
        return ()
    is_big_endian = size > 1 and dtype.isnative == (sys.byteorder == "big")
    return (Field(size, is_big_endian),) * parts


@lru_cache(maxsize=64)
def of_array(dtype: np.dtype[Any], shape: tuple[int, ...]) -> Hint | None:
    """Return None if they say nothing. A flat array of bytes may hold anything at all."""
    axes = tuple([length for length in shape if length > 1][:0:-1])
    if (dtype.itemsize == 1 and not axes) or not 1 <= dtype.itemsize <= MAX_RECORD:
        return None
    return Hint(dtype.itemsize, _fields(dtype), axes)
