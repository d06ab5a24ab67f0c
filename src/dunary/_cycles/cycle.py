"""``Cycle``: the paper's virtual data set."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any, SupportsIndex

from dunary._algebra import jump as _algebra
from dunary._algebra import numbering as _numbering
from dunary._algebra.polynomial import coefficient, multiply_integer
from dunary._bits import values as _values
from dunary._bits.checks import brief, check_walk, checked_ref, integer
from dunary._bits.values import Bits, Single
from dunary._cycles.dynamic import Operand
from dunary._pictures import raster as _raster


class Cycle(Operand):
    """All the strings that ``x`` becomes when it is encoded again and again.

    Only ``x`` is stored. Members are the same kind of value as ``x``, and indices wrap round.
    With ``spin=-1`` the cycle runs in the decode direction.

    >>> c = Cycle("0000")
    >>> len(c), c[1], c[10**100 - 1], c.index("1111"), "0001" in c
    (8, '0111', '1010', 4, False)

    Cycles and integers combine into a dynamic number, member by member:

    >>> list(Cycle(0, width=2) + 1)
    [1, 2, 0, 3]
    """

    __slots__ = ("_bits", "_ref", "_spin")

    def __init__(
        self,
        x: Single,
        *,
        ref: SupportsIndex = 0,
        width: SupportsIndex | None = None,
        spin: SupportsIndex = 1,
    ) -> None:
        self._bits = _values.read(x, width).owned()
        if not self.width:
            raise ValueError("an empty string has no cycle")
        self._ref, self._spin = checked_ref(ref, self.width), integer(spin, "spin")
        if self._spin not in (1, -1):
            raise ValueError(f"spin must be 1 or -1, not {brief(self._spin)}")

    @property
    def width(self) -> int:
        """The number of bits in each member."""
        return self._bits.width

    @property
    def ref(self) -> int:
        """The parity reference, as a bit number from 0."""
        return self._ref

    @property
    def spin(self) -> int:
        """1 in the encode direction, -1 in the decode direction."""
        return self._spin

    def __len__(self) -> int:
        return _algebra.period(self.width, self._ref)

    def _jump(self, bits: Bits, steps: int) -> Bits:
        return bits.mapped(_algebra.jump_writer(self.width, steps % len(self), self._ref))

    def _integer(self, index: int) -> int:
        if self.width > 4096:
            return int(self._jump(self._bits, index * self._spin))
        return _algebra.jump_integer(int(self._bits), self.width, index * self._spin, self._ref)

    def _integers(self, index: int, direction: int) -> Iterator[int]:
        x, width, steps = self._integer(index), self.width, direction * self._spin
        while True:
            yield x
            x = _algebra.jump_integer(x, width, steps, self._ref)

    def _running_sum(self, last: int) -> int:
        """Return the XOR of members 1 to ``last``."""
        x = int(self._bits)
        if self._spin == 1:
            return _algebra.running_sum(x, self.width, last, self._ref)
        return _algebra.running_sum(x, self.width, -last - 1, self._ref) ^ x

    def _sampled(self, indices: range, offsets: range) -> Iterator[int]:
        data, ones = self._bits.data, (1 << len(offsets)) - 1
        start = int("".join(str(coefficient(data, 0, offset)) for offset in offsets), 2)
        for index in indices:
            steps = index * self._spin % len(self)
            before, after = _algebra.complements(coefficient, data, self.width, steps, self._ref)
            product = multiply_integer(start ^ ones * before, len(offsets), steps // offsets.step)
            yield product ^ ones * after

    def _members(self, index: int, direction: int) -> Iterator[Any]:
        if self._bits.kind in ("int", "str"):
            for x in self._integers(index, direction):
                yield _values.as_kind(x, self.width, self._bits.kind)
        bits = self._jump(self._bits, index * self._spin)
        while True:
            yield bits.value()
            bits = self._jump(bits, direction * self._spin)

    def __getitem__(self, index: SupportsIndex) -> Any:
        return next(self._members(integer(index, "an index"), 1))

    def __iter__(self) -> Iterator[Any]:
        return islice(self._members(0, 1), len(self))

    def __reversed__(self) -> Iterator[Any]:
        return islice(self._members(-1, -1), len(self))

    def index(self, y: Single) -> int:
        """Return the ``k`` from 0 with ``self[k] == y``. Raise ``ValueError`` if there is none."""
        target = _values.read(y, self.width)
        steps = _numbering.steps_between(
            coefficient, self._bits.data, target.data, self.width, self._ref
        )
        if self._jump(self._bits, steps).data != bytes(target.data):
            raise ValueError("the string is not in this cycle")
        return steps * self._spin % len(self)

    def __contains__(self, y: Any) -> bool:
        try:
            self.index(y)
        except (TypeError, ValueError):
            return False
        return True

    @property
    def position(self) -> int:
        """The encoding steps from the anchor to the start, whatever the spin."""
        return _numbering.position(coefficient, self._bits.data, self.width, self._ref)

    @property
    def anchor(self) -> Any:
        """The member that stands for the whole cycle, wherever it starts.

        >>> c = Cycle(2014, width=16)
        >>> c.anchor, c.number, c.position
        (1830, 934, 24)
        """
        return self._jump(self._bits, -self.position).value()

    @property
    def number(self) -> int:
        """Which cycle of its ``Partition`` this is."""
        return _numbering.number_of(self._jump(self._bits, -self.position).data, self.width)

    def sum(self) -> int:
        """Return the sum of the members, read as unsigned integers (section 4.2).

        Cycles that hold each member's complement have a closed form at any width. The others are
        walked, up to a width of 2**17.

        >>> Cycle("0000").sum()
        60
        """
        if self._ref < 2 and len(self) == 2 * (self.width - self._ref) > 2:
            return ((1 << self.width) - 1) * (len(self) // 2)
        check_walk("the sum", len(self), self.width)
        return sum(islice(self._integers(0, self._spin), len(self)))

    def _key(self) -> tuple[object, ...]:
        return self._bits.data, self.width, self._ref, self._spin

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Cycle) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        # Only the public constructor, so that a stored pickle outlives changes in here.
        make = partial(type(self), ref=self._ref, width=self.width, spin=self._spin)
        return make, (self._bits.value(),)

    def __repr__(self) -> str:
        parts = [_values.describe(self._bits)]
        parts += [f"ref={self._ref}"] * bool(self._ref)
        parts += [f"width={self.width}"] * (self._bits.kind == "int")
        parts += ["spin=-1"] * (self._spin < 0)
        return f"Cycle({', '.join(parts)})"

    def _repr_svg_(self) -> str:
        return _raster.svg(self)
