"""``Driven``: the members of a Cycle-On. See "Cycle-On" in docs/mathematics.md."""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import accumulate, islice
from operator import xor
from typing import NamedTuple

from dunary._bits.checks import check_walk
from dunary._bits.values import Bits
from dunary._cycles.expression import Expression, XorTerms
from dunary._cycles.orbit import Orbit
from dunary._cycles.sequence import sample_each


class _Reached(NamedTuple):
    member: int
    change: int


class Driven:
    """The ``Integers`` in which member ``j`` is ``start`` XOR the driver's members 1 to ``j``."""

    def __init__(self, start: Bits, driver: Orbit | Expression) -> None:
        self.start = start
        self.driver = driver
        self.width = driver.width
        self._last_walked = _Reached(member=0, change=0)

    @cached_property
    def _terms(self) -> XorTerms | None:
        if isinstance(self.driver, Orbit):
            return XorTerms(frozenset([self.driver]), 0)
        return self.driver.xor_terms()

    def _walked_change(self, index: int) -> int:
        """Walk from the nearest change that is known. Two rounds of the driver cancel."""
        known = [_Reached(0, 0), _Reached(2 * self.driver.length(), 0), self._last_walked]
        nearest = min(known, key=lambda reached: abs(reached.member - index))
        first = min(nearest.member, index) + 1
        count = abs(nearest.member - index)
        check_walk("a driver that is not an XOR of cycles", count, self.width)
        change = reduce(xor, islice(self.driver.walk(first, 1), count), nearest.change)
        self._last_walked = _Reached(index, change)
        return change

    def _change(self, index: int) -> int:
        """Return the XOR of the driver's members 1 to ``index``."""
        index %= 2 * self.driver.length()
        if not index:
            return 0
        if self._terms is None:
            return self._walked_change(index)
        change = self._terms.constant if index % 2 else 0
        for orbit in self._terms.orbits:
            change ^= orbit.running_sum(index)
        return change

    @cached_property
    def _length(self) -> int:
        lap = self.driver.length()
        return 2 * lap if self._change(lap) else lap

    def length(self) -> int:
        return self._length

    def at(self, index: int) -> int:
        return int(self.start) ^ self._change(index)

    def walk(self, index: int, direction: int) -> Iterator[int]:
        # Member j is member j - 1 XOR d[j], so going back from it takes d[j] again.
        first_driven = index + 1 if direction == 1 else index
        return accumulate(self.driver.walk(first_driven, direction), xor, initial=self.at(index))

    def sampled(self, indices: range, offsets: range) -> Iterator[int]:
        return sample_each(self, indices, offsets)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Driven):
            return NotImplemented
        return self.driver == other.driver and self.start.data == other.start.data

    def __hash__(self) -> int:
        return hash((self.start.data, self.driver))
