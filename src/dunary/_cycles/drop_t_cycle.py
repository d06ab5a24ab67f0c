"""``drop_t.Cycle``."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import count
from typing import TYPE_CHECKING, Any, overload

from dunary._algebra import moebius
from dunary._algebra.jump import summed_ones
from dunary._bits import values
from dunary._bits.buffers import Buffer
from dunary._bits.checks import check_has_cycle, checked_spin, zero_or_one
from dunary._bits.kinds import Bools, Int
from dunary._bits.values import Bits, BitsLike
from dunary._cycles.dynamic import Operand
from dunary._cycles.sequence import Kind, sample_each
from dunary._cycles.xor_sums import XorSum

if TYPE_CHECKING:
    from bitarray import bitarray


class _Triple:
    """The ``Integers`` of a string under Drop-T, which comes back after three applications."""

    nesting = 0
    ref = 0  # it exports the last bit

    def __init__(self, start: Bits, terminus: int, spin: int) -> None:
        self.start = start
        self.terminus = terminus
        self.spin = spin
        self.width = start.width
        self._rule = (self.width, terminus, spin)

    @cached_property
    def packed(self) -> tuple[Bits, Bits, Bits]:
        one_way = moebius.write_forward if self.spin == 1 else moebius.write_backward
        write = partial(one_way, width=self.width, terminus=self.terminus)
        second = self.start.mapped(write)
        return self.start, second, second.mapped(write)

    @cached_property
    def _members(self) -> list[int]:
        return [int(member) for member in self.packed]

    def length(self) -> int:
        return 1 if self.packed[1].data == self.start.data else 3

    def at(self, index: int) -> int:
        return self._members[index % 3]

    def walk(self, index: int, direction: int) -> Iterator[int]:
        return map(self.at, count(index, direction))

    def sampled(self, indices: range, offsets: range) -> Iterator[int]:
        return sample_each(self, indices, offsets)

    def xor_sum(self) -> XorSum:
        return XorSum.of(self)

    def running_sum(self, last: int, depth: int) -> int:
        """See "Cycles that mix". Each member is the XOR of all three, and a part that turns."""
        steady = self.at(0) ^ self.at(1) ^ self.at(2)

        def turning(index: int) -> int:
            return self.at(index) ^ steady

        total = turning(last + (2 * depth)) ^ (steady * summed_ones(last, depth))
        for done in range(1, depth + 1):
            total ^= turning(2 * done) * summed_ones(last, depth - done)
        return total

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Triple):
            return NotImplemented
        return self._rule == other._rule and self.start.data == other.start.data

    def __hash__(self) -> int:
        return hash((self.start.data, self._rule))


class Cycle(Operand[Kind]):
    """The one or three strings that ``x`` becomes when Drop-T is applied again and again.

    It is a sequence, an operand and a driver, as a ``dunary.Cycle`` is. With ``spin=-1`` it
    goes in the decode direction.

    >>> c = Cycle("011")
    >>> list(c), c[10**100]
    (['011', '101', '110'], '101')
    >>> import dunary
    >>> list(dunary.CycleOn("000", c)), len(c ^ dunary.Cycle("011"))
    (['000', '101', '011'], 12)
    """

    __module__ = "dunary.drop_t"
    __slots__ = ()
    _integers: _Triple

    # fmt: off
    @overload
    def __init__(self: Cycle[Bools], x: Bools, *, terminus: Int = 1, width: Int | None = None, spin: Int = 1) -> None: ...  # noqa: E501
    @overload
    def __init__(self: Cycle[str], x: str, *, terminus: Int = 1, width: Int | None = None, spin: Int = 1) -> None: ...  # noqa: E501
    @overload
    def __init__(self: Cycle[bytes], x: Buffer, *, terminus: Int = 1, width: Int | None = None, spin: Int = 1) -> None: ...  # noqa: E501
    @overload
    def __init__(self: Cycle[int], x: Int, *, terminus: Int = 1, width: Int | None = None, spin: Int = 1) -> None: ...  # noqa: E501
    @overload
    def __init__(self: Cycle[bitarray], x: bitarray, *, terminus: Int = 1, width: Int | None = None, spin: Int = 1) -> None: ...  # noqa: E501
    # fmt: on
    def __init__(
        self, x: BitsLike, *, terminus: Int = 1, width: Int | None = None, spin: Int = 1
    ) -> None:
        start = values.read(x, width).owned()
        check_has_cycle(start.width)
        triple = _Triple(start, zero_or_one(terminus, "terminus"), checked_spin(spin))
        super().__init__(triple, start.kind)

    @property
    def terminus(self) -> int:
        """The first bit of every unary code."""
        return self._integers.terminus

    @property
    def spin(self) -> int:
        """1 if each member encodes to the next, and -1 if it decodes to it."""
        return self._integers.spin

    def _member(self, index: int) -> Any:
        return self._integers.packed[index % 3].value()

    def __reduce__(self) -> tuple[Any, ...]:
        kind: Any = type(self)
        make = partial(kind, terminus=self.terminus, width=self.width)
        if self.spin == -1:  # earlier releases can load the others
            make = partial(make, spin=-1)
        return make, (self._integers.start.value(),)

    def __repr__(self) -> str:
        parts = [values.describe(self._integers.start)]
        if not self.terminus:
            parts.append("terminus=0")
        if self.spin == -1:
            parts.append("spin=-1")
        if self._kind == "int":
            parts.append(f"width={self.width}")
        return f"drop_t.Cycle({', '.join(parts)})"
