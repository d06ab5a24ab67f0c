"""``Members``: what cycles, dynamic numbers and Cycle-Ons share as sequences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from operator import countOf
from typing import Any, TypeVar, cast, overload

from dunary._bits import integer_arrays, values
from dunary._bits.checks import MAX_WALK, check_built, check_walk, integer
from dunary._bits.kinds import Int, Ints
from dunary._bits.values import Array, Bits
from dunary._cycles import membership
from dunary._cycles.integers import Integers
from dunary._pictures import raster

Kind = TypeVar("Kind")

_OBJECT_SIZE = 40  # bytes that a member takes in a list, beside its bits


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

    def _sliced(self, indices: range) -> list[Any]:
        size = self.width if self._kind in ("str", "bools") else self.width // 8
        check_built(len(indices), self.width, size + _OBJECT_SIZE)
        if abs(indices.step) == 1:
            return list(islice(self._walk(indices.start, indices.step), len(indices)))
        return [self._member(index) for index in indices]

    @overload
    def __getitem__(self, index: Ints) -> Array: ...
    @overload
    def __getitem__(self, index: Int) -> Kind: ...
    @overload
    def __getitem__(self, index: slice) -> list[Kind]: ...
    def __getitem__(self, index: Any) -> Any:
        """Return a member, a list for a slice, or an unsigned array for an array of indices."""
        if type(index) is int:
            return self._member(index)
        if isinstance(index, slice):
            return self._sliced(range(len(self))[index])
        if integer_arrays.is_many(index) and not isinstance(index, tuple):  # s[1, 2] has two axes
            from dunary._cycles import selections

            return selections.words(self._integers, index)
        return self._member(integer(index, "an index"))

    def to_bits(self, indices: Int | Ints | slice | None = None) -> Array:
        """Return a bool array with a row for each member, or for those at some indices.

        >>> from dunary import Cycle
        >>> Cycle("0000").to_bits([1, 2]).astype(int).tolist()
        [[0, 1, 1, 1], [1, 1, 0, 0]]
        """
        from dunary._cycles import selections

        if indices is None:
            indices = slice(None)
        if isinstance(indices, slice):
            indices = range(len(self))[indices]
        return selections.bits(self._integers, indices)

    def _sum(self) -> int:
        check_walk("the sum", len(self), self.width)
        return sum(islice(self._integers.walk(0, 1), len(self)))

    def sum(self, axis: int | None = None, dtype: Any = None, out: None = None) -> int:
        """Return the exact sum of the members, read as unsigned integers (section 4.2).

        A cycle that holds each member's complement has a closed form at any width. All else is
        walked, up to 2**34 bits in all. The arguments are there for ``numpy.sum`` to pass.

        >>> from dunary import Cycle
        >>> Cycle("0000").sum()
        60
        """
        if axis not in (None, 0, -1):
            raise ValueError(f"axis {axis} is out of range: a sequence has 1 dimension")
        if out is not None:
            raise TypeError("the sum is returned, so it takes no out")
        if dtype is None:
            return self._sum()
        import numpy as np

        return cast(int, np.array(self._sum(), dtype)[()])  # which overflows with an error

    def __iter__(self) -> Iterator[Kind]:
        return islice(self._walk(0, 1), len(self))

    def __reversed__(self) -> Iterator[Kind]:
        return islice(self._walk(-1, -1), len(self))

    def _find(self, target: Bits, start: int, stop: int | None) -> int | None:
        """Walk to the first index of a string, as far as the limit allows."""
        is_from_the_end = start < 0 or (stop is not None and stop < 0)
        bound = len(self) if is_from_the_end else self._longest_length()
        indices = range(bound)[start:stop]
        allowed = indices[: MAX_WALK // self.width]
        number = int(target)
        members = self._integers.walk(indices.start, 1) if indices else iter(())
        for index, member in zip(allowed, members, strict=False):
            if member == number:
                return index if index < bound // 2 or index < len(self) else None
        if len(allowed) < len(indices):
            with suppress(ValueError):  # the length itself may need too long a walk
                indices = range(len(self))[start:stop]
        check_walk("this search", len(indices), self.width)
        return None

    def _longest_length(self) -> int:
        """Return the length, or twice it, without a walk."""
        return len(self)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Return the first index of a string, of any kind. Raise ``ValueError`` if there is none.

        It walks, and gives up with ``ValueError`` after 2**34 bits.

        >>> from dunary import Cycle
        >>> (Cycle("0000") + 1).index(13)
        2
        """
        index = self._find(membership.read(value, self.width), start, stop)
        if index is None:
            raise ValueError("the value is not among these members")
        return index

    def __contains__(self, value: object) -> bool:
        target = membership.read_if_possible(value, self.width)
        return target is not None and self._find(target, 0, None) is not None

    def count(self, value: Any) -> int:
        """Return how many members are this string, of any kind.

        >>> from dunary import Cycle
        >>> (Cycle("0000") & 1).count(1)
        4
        """
        target = membership.read_if_possible(value, self.width)
        if target is None:
            return 0
        check_walk("count", len(self), self.width)
        return countOf(islice(self._integers.walk(0, 1), len(self)), int(target))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """Give NumPy the members exactly. Left alone, it would choose floats, or cut off zeros."""
        import numpy as np

        if copy is False:
            raise ValueError("members are not stored, so an array of them is always a copy")
        count = len(self)
        if self._kind == "bools":
            array = self.to_bits()
        elif self._kind == "str":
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

    def _repr_svg_(self) -> str | None:
        """Give a notebook a picture, or leave it the ``repr`` if there can be none."""
        try:
            return raster.svg(self._integers)
        except (ValueError, ZeroDivisionError):
            return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Members):
            return NotImplemented
        return self._integers == other._integers

    def __hash__(self) -> int:
        return hash(self._integers)


def integers_of(sequence: Members[Any]) -> Integers:
    """Open a sequence to the rest of the package, with no public name on the class."""
    return sequence._integers  # noqa: SLF001


def kind_of(sequence: Members[Any]) -> str:
    return sequence._kind  # noqa: SLF001


def sample_each(integers: Integers, indices: range, offsets: range) -> Iterator[int]:
    """Do ``Integers.sampled`` for members that follow no rule, by working out each in full."""
    check_walk("this picture", len(indices), integers.width)
    for index in indices:
        yield raster.cells(values.pack(integers.at(index), integers.width).data, offsets)
