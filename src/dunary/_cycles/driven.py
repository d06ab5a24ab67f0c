"""``Driven``: the members of a Cycle-On. See "Cycle-On" in docs/mathematics.md."""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import accumulate, islice
from operator import xor

from dunary._bits.checks import check_walk
from dunary._bits.values import Bits
from dunary._cycles.expression import Expression, XorTerms
from dunary._cycles.orbit import Orbit
from dunary._cycles.sequence import sample_each


class Driven:
    """The ``Integers`` in which member ``j`` is ``start`` XOR the driver's members 1 to ``j``."""

    def __init__(self, start: Bits, driver: Orbit | Expression) -> None:
        self.start = start
        self.driver = driver
        self.width = driver.width

    @cached_property
    def _terms(self) -> XorTerms | None:
        if isinstance(self.driver, Orbit):
            return XorTerms(frozenset([self.driver]), 0)
        return self.driver.xor_terms()

    def _walked_change(self, index: int) -> int:
        """Two rounds of the driver cancel, so sum the shorter way round them."""
        lap = self.driver.length()
        if index <= lap:
            indices = range(1, index + 1)
        else:
            indices = range(index + 1, (2 * lap) + 1)
        check_walk("a driver that is not an XOR of cycles", len(indices), self.width)
        return reduce(xor, islice(self.driver.walk(indices.start, 1), len(indices)), 0)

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
