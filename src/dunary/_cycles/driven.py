"""``Driven``: the members of a Cycle-On. See "Cycle-On" in docs/mathematics.md."""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import accumulate, islice
from operator import xor
from typing import NamedTuple

from dunary._algebra import histories, running_sums
from dunary._bits.checks import check_walk
from dunary._bits.values import Bits, pack
from dunary._cycles.expression import Expression, XorTerms
from dunary._cycles.orbit import LONG, Orbit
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
    def is_packed(self) -> bool:
        """Whether members are best made as bytes: from long cycles, all of the one width."""
        if self._terms is None or self.width <= LONG:
            return False
        return all(orbit.width == self.width for orbit in self._terms.orbits)

    def packed_at(self, index: int) -> Bits:
        terms = self._terms
        assert terms is not None

        def write(dst: memoryview, start: memoryview) -> None:
            if terms.orbits:
                sums = [orbit.running_term(index) for orbit in terms.orbits]
                running_sums.write_total(dst, start, sums)
            else:
                dst[:] = start
            for orbit in terms.orbits:
                if orbit.spin == -1:
                    histories.xor_into(dst, orbit.start.data)
            if terms.constant and index % 2:
                histories.xor_into(dst, pack(terms.constant, self.width).data)

        return self.start.mapped(write)

    @cached_property
    def _length(self) -> int:
        lap = self.driver.length()
        if self.is_packed:
            is_back = self.packed_at(lap).data == self.start.data
        else:
            is_back = not self._change(lap)
        return lap if is_back else 2 * lap

    def length(self) -> int:
        return self._length

    def at(self, index: int) -> int:
        if self.is_packed:
            return int(self.packed_at(index))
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
