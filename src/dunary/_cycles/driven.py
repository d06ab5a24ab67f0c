"""``Driven``: the members of a Cycle-On. See "Cycle-On" in docs/mathematics.md."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, reduce
from itertools import accumulate, islice
from operator import xor
from typing import NamedTuple

from dunary._algebra import histories, running_sums
from dunary._bits.checks import check_walk
from dunary._bits.values import Bits, pack
from dunary._cycles.integers import Integers
from dunary._cycles.orbit import LONG, Orbit
from dunary._cycles.sequence import sample_each
from dunary._cycles.xor_sums import XorSum

MOST_NESTED = 64  # each takes a few frames of Python's stack


class _Plain(NamedTuple):
    """A driver that is the XOR of these."""

    orbits: list[Orbit]
    constant: int


class _Reached(NamedTuple):
    member: int
    change: int


class Driven:
    """The ``Integers`` in which member ``j`` is ``start`` XOR the driver's members 1 to ``j``."""

    def __init__(self, start: Bits, driver: Integers) -> None:
        self.start = start
        self.driver = driver
        self.width = driver.width
        self.nesting = driver.nesting + 1
        if self.nesting > MOST_NESTED:
            raise ValueError(f"Cycle-Ons may be nested {MOST_NESTED} deep, and no more")
        self._last_walked = _Reached(member=0, change=0)

    @cached_property
    def _driving(self) -> XorSum | None:
        return self.driver.xor_sum()

    def xor_sum(self) -> XorSum | None:
        return self._driving.driving(int(self.start)) if self._driving else None

    @cached_property
    def _two_laps(self) -> int | None:
        """They cancel. None if a Cycle-On in the driver cannot be walked to its end."""
        with suppress(ValueError, ZeroDivisionError):
            return 2 * self.driver.length()
        return None

    def _walked_change(self, index: int) -> int:
        """Walk from the nearest change that is known."""
        known = [_Reached(0, 0), self._last_walked]
        if index and self._two_laps:
            index %= self._two_laps
            known.append(_Reached(self._two_laps, 0))
        nearest = min(known, key=lambda reached: abs(reached.member - index))
        first = min(nearest.member, index) + 1
        count = abs(nearest.member - index)
        if not count:
            return nearest.change
        check_walk("a driver that is not an XOR of cycles", count, self.width)
        change = reduce(xor, islice(self.driver.walk(first, 1), count), nearest.change)
        self._last_walked = _Reached(index, change)
        return change

    def _change(self, index: int) -> int:
        """Return the XOR of the driver's members 1 to ``index``."""
        if not index:
            return 0
        return self._driving.running_sum(index) if self._driving else self._walked_change(index)

    @cached_property
    def _packed_driver(self) -> _Plain | None:
        """Members are best made as bytes from long cycles of DUE, all of the one width."""
        if self._driving is None or self.width <= LONG or self.driver.nesting:
            return None
        cycles = [term.cycle for term in self._driving.terms]
        orbits = [each for each in cycles if isinstance(each, Orbit) and each.width == self.width]
        return _Plain(orbits, *self._driving.constants) if len(orbits) == len(cycles) else None

    @property
    def is_packed(self) -> bool:
        return self._packed_driver is not None

    def packed_at(self, index: int) -> Bits:
        assert self._packed_driver
        orbits, constant = self._packed_driver

        def write(dst: memoryview, start: memoryview) -> None:
            if orbits:
                running_sums.write_total(dst, start, [each.running_term(index) for each in orbits])
            else:
                dst[:] = start
            for orbit in orbits:
                if orbit.spin == -1:
                    histories.xor_into(dst, orbit.start.data)
            if constant and index % 2:
                histories.xor_into(dst, pack(constant, self.width).data)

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

    @cached_property
    def _hash(self) -> int:
        return hash((self.start.data, self.driver))

    def __hash__(self) -> int:
        return self._hash
