"""``Members``: what a ``Cycle``, a dynamic number and a ``CycleOn`` share as sequences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, SupportsIndex, TypeVar

from dunary._algebra.coefficients import bit_at
from dunary._bits import values
from dunary._bits.checks import check_walk, integer
from dunary._bits.values import Array
from dunary._cycles.integers import Integers
from dunary._pictures import raster

Kind = TypeVar("Kind")

MAX_BUILT = 1 << 30  # bytes, in a slice or an array of members


def check_built(count: int, width: int, bytes_each: int) -> None:
    if count * bytes_each > MAX_BUILT:
        raise ValueError(
            f"{count:,} members of {width:,} bits would pass the limit of 2**30 bytes for a slice "
            "or an array; take fewer at a time"
        )


class Members(Sequence[Kind]):
    """A periodic sequence of strings of one width, each worked out when it is asked for."""

    __slots__ = ("_integers", "_kind")

    def __init__(self, integers: Integers, kind: str) -> None:
        self._integers = integers
        self._kind = kind

    @property
    def width(self) -> int:
        """The number of bits in each member."""
        return self._integers.width

    def __len__(self) -> int:
        return self._integers.length()

    def __bool__(self) -> bool:
        return True  # without working out the length

    def _member(self, index: int) -> Any:
        return values.as_kind(self._integers.at(index), self.width, self._kind)

    def _walk(self, index: int, direction: int) -> Iterator[Any]:
        numbers = self._integers.walk(index, direction)
        if self._kind == "int":
            return numbers
        return (values.as_kind(number, self.width, self._kind) for number in numbers)

    def __getitem__(self, index: SupportsIndex) -> Kind:  # type: ignore[override]
        return self._member(integer(index, "an index"))  # type: ignore[no-any-return]

    def __iter__(self) -> Iterator[Kind]:
        return islice(self._walk(0, 1), len(self))

    def __reversed__(self) -> Iterator[Kind]:
        return islice(self._walk(-1, -1), len(self))

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Return the first index of a member, by walking. Raise ``ValueError`` if there is none."""
        indices = range(len(self))[start:stop]
        for index, member in zip(indices, self._walk(indices.start, 1), strict=False):
            if member == value:
                return index
        raise ValueError("the value is not among these members")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """Give NumPy the members exactly. Left alone, it would choose floats, or cut off zeros."""
        import numpy as np

        if copy is False:
            raise ValueError("members are not stored, so an array of them is always a copy")
        count = len(self)
        if self._kind == "str":
            check_built(count, self.width, 4 * self.width)
            array = np.array(list(self))
        else:
            check_built(count, self.width, self.width // 8)
            array = np.fromiter(self, self._exact_dtype(), count)
        return array if dtype is None else array.astype(dtype, copy=False)

    def _exact_dtype(self) -> str:
        if self._kind != "int" or self.width > 64:
            return "object"
        return "uint64" if self.width == 64 else "int64"

    def _repr_svg_(self) -> str:
        return raster.svg(self._integers)


def integers_of(sequence: Members[Any]) -> Integers:
    """Open a sequence to the rest of the package, with no public name on the class."""
    return sequence._integers  # noqa: SLF001


def sample_each(integers: Integers, indices: range, offsets: range) -> Iterator[int]:
    """Do ``Integers.sampled`` for members that follow no rule, by working out each in full."""
    check_walk("this picture", len(indices), integers.width)
    for index in indices:
        member = values.pack(integers.at(index), integers.width).data
        row = 0
        for offset in offsets:
            row = (row << 1) | bit_at(member, offset)
        yield row
