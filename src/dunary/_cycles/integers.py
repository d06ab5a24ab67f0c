"""What every kind of sequence is underneath: a periodic row of integers of one width.

The public classes hold one of these. They add only the kind of value, and Python's manners.
"""

from collections.abc import Iterable, Iterator
from typing import Protocol

from dunary._cycles.xor_sums import XorSum


class Integers(Protocol):
    @property
    def width(self) -> int: ...

    @property
    def nesting(self) -> int:
        """How many Cycle-Ons lie one inside another in it."""

    def length(self) -> int:
        """Return a period, which is a power of two, or three times one."""

    def at(self, index: int) -> int:
        """Return one member. Any index wraps round."""

    def walk(self, index: int, direction: int) -> Iterator[int]:
        """Yield members without end, from ``index`` on (1) or back (-1)."""

    def sampled(self, indices: range, offsets: range) -> Iterator[int]:
        """Yield the cells at these offsets of these members: see ``raster.cells``."""

    def xor_sum(self) -> XorSum | None:
        """Return its closed form, or None if it takes more than XOR."""


def taken(integers: Integers, indices: Iterable[int]) -> Iterator[int]:
    """Yield the members at some indices. One that follows the last costs only a step."""
    walk: Iterator[int] = iter(())
    following = None
    for index in indices:
        if index != following:
            walk = integers.walk(index, 1)
        yield next(walk)
        following = index + 1
