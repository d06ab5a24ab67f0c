"""``Partition``: all the cycles of one width."""

from collections.abc import Iterator
from typing import Any, SupportsIndex

from dunary._algebra import jump, numbering
from dunary._bits.checks import brief, checked_ref, checked_width, integer
from dunary._bits.values import BitsLike
from dunary._cycles.cycle import Cycle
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

    def __getitem__(self, number: SupportsIndex) -> Cycle[int]:
        number = integer(number, "a cycle number")
        bits = numbering.number_bits(self._width, self._ref)
        if (number >> bits) not in (0, -1):  # the count itself may be too large to build
            raise IndexError(f"cycle {brief(number)} is out of range: there are 2**{bits}")
        if number < 0:
            number += self.count
        return Cycle(numbering.anchor_of(number, self._width), ref=self._ref, width=self._width)

    def __iter__(self) -> Iterator[Cycle[int]]:
        return map(self.__getitem__, range(self.count))

    def __contains__(self, cycle: object) -> bool:
        return isinstance(cycle, Cycle) and (cycle.width, cycle.ref) == (self._width, self._ref)

    def locate(self, x: BitsLike) -> tuple[int, int]:
        """Return the ``(number, position)`` at which ``self[number][position]`` is ``x``."""
        cycle = Cycle(x, ref=self._ref, width=self._width)
        return cycle.number, cycle.position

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
