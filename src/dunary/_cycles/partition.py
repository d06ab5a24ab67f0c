"""``Partition``: all the cycles of one width."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, SupportsIndex, overload

from dunary._algebra import jump, numbering, words
from dunary._bits import arrays, integer_arrays, values
from dunary._bits.checks import brief, checked_ref, checked_width, integer
from dunary._bits.kinds import Int, Ints
from dunary._bits.values import Array, BitsLike
from dunary._cycles.cycle import Cycle
from dunary._kernels import short
from dunary._kernels.public import public


@public
class Partition:
    """The cycles into which encoding sorts the strings of ``width`` bits, by their numbers.

    It has no ``len``, because ``count`` outgrows it. Members are integers.

    >>> p = Partition(16)
    >>> p.period, p.count, p.locate(2014)
    (32, 2048, (934, 24))
    >>> p[934], p[934][24]
    (Cycle(1830, width=16), 2014)
    """

    __slots__ = ("_ref", "_width")

    def __init__(self, width: SupportsIndex, ref: SupportsIndex = 0) -> None:
        self._width = checked_width(width)
        self._ref = checked_ref(ref, self._width)

    @property
    def width(self) -> int:
        """The number of bits in each string."""
        return self._width

    @property
    def ref(self) -> int:
        """The parity reference, as a bit number from 0."""
        return self._ref

    @property
    def period(self) -> int:
        """The number of members in each cycle."""
        return jump.period(self._width, self._ref)

    @property
    def count(self) -> int:
        """The number of cycles."""
        return 1 << numbering.number_bits(self._width, self._ref)

    def _checked_number(self, number: SupportsIndex) -> int:
        number = integer(number, "a cycle number")
        bits = numbering.number_bits(self._width, self._ref)
        if (number >> bits) not in (0, -1):  # the count itself may be too large to build
            raise IndexError(f"cycle {brief(number)} is out of range: there are 2**{bits}")
        return number + self.count if number < 0 else number

    def __getitem__(self, number: SupportsIndex) -> Cycle[int]:
        anchor = numbering.anchor_of(self._checked_number(number), self._width)
        return Cycle(anchor, ref=self._ref, width=self._width)

    def __iter__(self) -> Iterator[Cycle[int]]:
        return map(self.__getitem__, range(self.count))

    def __contains__(self, cycle: object) -> bool:
        return isinstance(cycle, Cycle) and (cycle.width, cycle.ref) == (self._width, self._ref)

    @overload
    def locate(self, x: Ints) -> tuple[Array, Array]: ...  # type: ignore[overload-overlap]
    @overload
    def locate(self, x: BitsLike) -> tuple[int, int]: ...
    def locate(self, x: Any) -> Any:
        """Return the ``(number, position)`` at which ``self[number][position]`` is ``x``.

        For an array of integers, up to a width of 64, these are two unsigned arrays of its shape.

        >>> Partition(16).locate(2014)
        (934, 24)
        """
        if found := short.locate(x, self._width, self._ref):
            return found
        if (values.is_array(x) or integer_arrays.is_many(x)) and not values.is_row_of_bools(x):
            strings = integer_arrays.read(x, "the strings")
            dtype = self._word_dtype()
            arrays.check_fit(strings, self._width)
            return words.locate_each(strings.astype(dtype, copy=False), self._width, self._ref)
        cycle = Cycle(x, ref=self._ref, width=self._width)
        return cycle.number, cycle.position

    @overload
    def members(self, numbers: Ints, positions: Int | Ints) -> Array: ...  # type: ignore[overload-overlap]
    @overload
    def members(self, numbers: Int, positions: Ints) -> Array: ...  # type: ignore[overload-overlap]
    @overload
    def members(self, numbers: Int, positions: Int) -> int: ...
    def members(self, numbers: Any, positions: Any) -> Any:
        """Undo ``locate``: return ``self[number][position]``, for arrays that broadcast together.

        >>> Partition(4).members([[0], [1]], [0, 1, 2]).tolist()
        [[0, 7, 12], [1, 9, 13]]
        """
        if values.is_integer(numbers) and values.is_integer(positions):
            return self[numbers][positions]
        dtype = self._word_dtype()
        numbers = integer_arrays.read(numbers, "numbers")
        positions = integer_arrays.read(positions, "positions")
        integer_arrays.broadcast_shape(numbers, positions, ("numbers", "positions"))
        if numbers.size:
            self._checked_number(numbers.min())
            self._checked_number(numbers.max())
        from_zero = integer_arrays.wrapped(numbers, dtype) & (self.count - 1)
        anchors = numbering.anchor_of(from_zero, self._width)
        steps = integer_arrays.wrapped(positions, dtype)
        return words.jump_each(anchors, steps, self._width, self._ref)

    def _word_dtype(self) -> str:
        if self._width > 64:
            raise ValueError(
                f"an array holds up to 64 bits in a word, not {self._width:,}; go one at a time"
            )
        return integer_arrays.word_dtype(self._width)

    def sums(self) -> dict[int, int]:
        """Return how many cycles have each sum, smallest first (section 4.2).

        Widths go up to 28, or to any at which all cycles are known to share a sum.

        >>> Partition(4).sums(), Partition(3).sums()
        ({60: 2}, {11: 1, 17: 1})
        """
        if shared := jump.shared_sum(self._width, self._ref):
            return {shared: self.count}
        from dunary._cycles import surveys

        return dict(surveys.sums(checked_width(self._width, surveys.SUMS_LIMIT), self._ref))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Partition):
            return NotImplemented
        return (self._width, self._ref) == (other.width, other.ref)

    def __hash__(self) -> int:
        return hash((self._width, self._ref))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._width, self._ref)

    def __repr__(self) -> str:
        return f"Partition({self._width}, ref={self._ref})"
