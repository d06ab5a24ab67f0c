"""``Orbit``: the members of one cycle, as integers and as packed strings."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any

from dunary._algebra import jump, numbering, running_sums, trips, writers
from dunary._algebra.coefficients import bit_at, coefficient
from dunary._bits import buffers
from dunary._bits.sizes import all_ones, padding
from dunary._bits.values import Bits
from dunary._cycles.xor_sums import XorSum
from dunary._kernels import short
from dunary._pictures import raster

LONG = 4096  # bits, from which a jump is faster on bytes than on an integer
_LISTED_AT_ONCE = 256  # members. A longer cycle is made as it is read.


class Orbit:
    """The ``Integers`` of a cycle. Member ``k`` is ``start`` encoded ``k * spin`` times."""

    __slots__ = ("_position", "period", "ref", "spin", "start", "width")
    nesting = 0

    def __init__(self, start: Bits, ref: int, spin: int) -> None:
        self.start = start
        self.ref = ref
        self.spin = spin
        self.width = start.width
        self.period = jump.period(start.width, ref)
        self._position: int | None = None

    def length(self) -> int:
        return self.period

    def encoded(self, bits: Bits, steps: int) -> Bits:
        """Return any string of this width, ``steps`` on in the encode direction."""
        return bits.mapped(writers.jump_writer(self.width, steps % self.period, self.ref))

    def packed_at(self, index: int) -> Bits:
        return self.encoded(self.start, index * self.spin)

    def packed_walk(self, index: int, direction: int) -> Iterator[Bits]:
        member = self.packed_at(index)
        while True:
            yield member
            member = self.encoded(member, direction * self.spin)

    def at(self, index: int) -> int:
        if self.width > LONG:
            return int(self.packed_at(index))
        start = int(self.start)
        steps = index * self.spin
        member: int | None = short.jump(start, self.width, self.ref, steps)
        return jump.jump_integer(start, self.width, steps, self.ref) if member is None else member

    def short_lap(self, first: object, direction: int) -> list[Any] | None:
        """Return every member from ``first`` on, of its kind, if the short path can list them."""
        if self.period > _LISTED_AT_ONCE:
            return None
        return short.members(first, self.width, self.ref, direction * self.spin, self.period)

    def walk(self, index: int, direction: int) -> Iterator[int]:
        first = self.at(index)
        lap = self.short_lap(first, direction)
        return self._stepped(first, direction * self.spin) if lap is None else cycle(lap)

    def _stepped(self, member: int, steps: int) -> Iterator[int]:
        while True:
            yield member
            member = jump.jump_integer(member, self.width, steps, self.ref)

    def sampled(self, indices: range, offsets: range) -> Iterator[int]:
        """The cells of every s-th shape obey the rule of single steps: see "The jump"."""
        data = self.start.data
        ones = all_ones(len(offsets))
        sample = raster.cells(data, offsets)
        shape = sample if bit_at(data, 0) else sample ^ ones
        for index in indices:
            steps = (index * self.spin) % self.period
            new_shape = trips.multiply_integer(shape, len(offsets), steps // offsets.step)
            complements = jump.complements(coefficient, data, self.width, steps, self.ref)
            yield new_shape ^ ones if complements.of_output else new_shape

    def xor_sum(self) -> XorSum:
        return XorSum.of(self)

    def running_sum(self, last: int, depth: int) -> int:
        return jump.running_sum(int(self.start), self.width, last, self.ref, self.spin, depth)

    def running_term(self, last: int) -> running_sums.Term:
        """The XOR of members 1 to ``last``, packed. In reverse, the start must be XORed in too."""
        return running_sums.Term(self.start, last if self.spin == 1 else -last - 1, self.ref)

    def position(self) -> int:
        if self._position is None:
            self._position = numbering.position(coefficient, self.start.data, self.width, self.ref)
        return self._position

    @contextmanager
    def _lent(self, steps: int) -> Iterator[memoryview]:
        """Lend the string that many steps on from the start, with its padding cleared."""
        with buffers.scratch(len(self.start.data)) as member:
            write = writers.jump_writer(self.width, steps % self.period, self.ref)
            write(member, memoryview(self.start.data))
            member[-1] &= 0xFF << padding(self.width)
            yield member

    def number(self) -> int:
        with self._lent(-self.position()) as anchor:
            return numbering.number_of(anchor, self.width)

    def index_of(self, target: Bits) -> int | None:
        position = numbering.position(coefficient, target.data, self.width, self.ref)
        steps = (position - self.position()) % self.period  # the only count that can lead there
        with self._lent(steps) as member:
            is_member = buffers.are_equal(target.data, member)
        return (steps * self.spin) % self.period if is_member else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Orbit):
            return NotImplemented
        has_same_rule = (self.width, self.ref, self.spin) == (other.width, other.ref, other.spin)
        return has_same_rule and self.start.data == other.start.data

    def __hash__(self) -> int:
        ends = self.start.data[:256], self.start.data[-256:]  # to hash all would cost many jumps
        return hash((ends, self.width, self.ref, self.spin))
