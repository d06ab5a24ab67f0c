"""``Cycle``: the paper's virtual data set."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, cast, overload

from dunary._algebra import jump
from dunary._bits import values
from dunary._bits.buffers import Buffer
from dunary._bits.checks import check_has_cycle, checked_ref, checked_spin
from dunary._bits.kinds import Bools, Int
from dunary._bits.values import Bits, BitsLike
from dunary._cycles import membership
from dunary._cycles.dynamic import Operand
from dunary._cycles.orbit import LONG, Orbit
from dunary._cycles.sequence import Kind
from dunary._kernels import short
from dunary._kernels.public import public

if TYPE_CHECKING:
    from bitarray import bitarray


@public
class Cycle(Operand[Kind]):
    """All the strings that ``x`` becomes when it is encoded again and again.

    Only ``x`` is stored. Members are the same kind of value as ``x``, and indices wrap round.
    The ``spin`` is its direction: 1 encodes from each member to the next, and -1 decodes.

    >>> c = Cycle("0000")
    >>> len(c), c[1], c[10**100 - 1], c.index("1111"), "0001" in c
    (8, '0111', '1010', 4, False)

    Cycles and integers combine into a dynamic number, member by member:

    >>> list(Cycle(0, width=2) + 1)
    [1, 2, 0, 3]
    """

    __slots__ = ("_given",)
    _integers: Orbit

    @overload
    def __init__(
        self: Cycle[Bools], x: Bools, *, ref: Int = 0, width: Int | None = None, spin: Int = 1
    ) -> None: ...
    @overload
    def __init__(
        self: Cycle[str], x: str, *, ref: Int = 0, width: Int | None = None, spin: Int = 1
    ) -> None: ...
    @overload
    def __init__(
        self: Cycle[bytes], x: Buffer, *, ref: Int = 0, width: Int | None = None, spin: Int = 1
    ) -> None: ...
    @overload
    def __init__(
        self: Cycle[int], x: Int, *, ref: Int = 0, width: Int | None = None, spin: Int = 1
    ) -> None: ...
    @overload
    def __init__(
        self: Cycle[bitarray], x: bitarray, *, ref: Int = 0, width: Int | None = None, spin: Int = 1
    ) -> None: ...
    @overload
    def __init__(
        self: Cycle[Any], x: BitsLike, *, ref: Int = 0, width: Int | None = None, spin: Int = 1
    ) -> None: ...
    def __init__(
        self, x: BitsLike, *, ref: Int = 0, width: Int | None = None, spin: Int = 1
    ) -> None:
        start = values.read(x, width).owned()
        check_has_cycle(start.width)
        ref = checked_ref(ref, start.width)
        super().__init__(Orbit(start, ref, checked_spin(spin)), start.kind)
        self._given = x if type(x) in (int, str, bytes) else None  # for the short path

    @property
    def ref(self) -> int:
        """The parity reference, as a bit number from 0."""
        return self._integers.ref

    @property
    def spin(self) -> int:
        """1 in the encode direction, -1 in the decode direction."""
        return self._integers.spin

    def _is_packed(self) -> bool:
        """Return whether members are best made as bytes, with no integer on the way."""
        return self.width > LONG and self._kind not in ("int", "str")

    def __len__(self) -> int:
        return self._integers.period

    def __iter__(self) -> Iterator[Kind]:
        members = self._integers.short_lap(self._given, 1)
        return super().__iter__() if members is None else iter(members)

    def _member(self, index: int) -> Any:
        orbit = self._integers
        member = short.jump(self._given, orbit.width, orbit.ref, index * orbit.spin)
        if member is not None:
            return member
        if self._is_packed():
            return self._integers.packed_at(index).value()
        return super()._member(index)

    def _walk(self, index: int, direction: int) -> Iterator[Any]:
        if self._is_packed():
            return map(Bits.value, self._integers.packed_walk(index, direction))
        return super()._walk(index, direction)

    def index(self, y: BitsLike, start: int = 0, stop: int | None = None) -> int:
        """Return the ``k`` from 0 with ``self[k] == y``. Raise ``ValueError`` if there is none.

        >>> Cycle("0000").index("1100")
        2
        """
        index = self._integers.index_of(membership.read(y, self.width))
        if index is None:
            raise ValueError("the string is not in this cycle")
        if index not in range(len(self))[start:stop]:
            raise ValueError(f"the string is member {index}, which is outside start and stop")
        return index

    def __contains__(self, y: Any) -> bool:
        target = membership.read_if_possible(y, self.width)
        return target is not None and self._integers.index_of(target) is not None

    def count(self, value: Any) -> int:
        """Return 1 for a member, and otherwise 0.

        >>> Cycle("0000").count("1100")
        1
        """
        return int(value in self)

    @property
    def position(self) -> int:
        """The encoding steps from the anchor to the start, whatever the spin."""
        return self._integers.position()

    @property
    def anchor(self) -> Kind:
        """The member that stands for the whole cycle, wherever it starts.

        >>> c = Cycle(2014, width=16)
        >>> c.anchor, c.number, c.position
        (1830, 934, 24)
        """
        anchor = self._integers.encoded(self._integers.start, -self.position)
        return cast(Kind, anchor.value())

    @property
    def number(self) -> int:
        """Which cycle of its ``Partition`` this is."""
        return self._integers.number()

    def _sum(self) -> int:
        return jump.shared_sum(self.width, self.ref) or super()._sum()

    def __reduce__(self) -> tuple[Any, ...]:
        kind: Any = type(self)
        make = partial(kind, ref=self.ref, width=self.width, spin=self.spin)
        return make, (self._integers.start.value(),)

    def __repr__(self) -> str:
        parts = [values.describe(self._integers.start)]
        if self.ref:
            parts.append(f"ref={self.ref}")
        if self._kind == "int":
            parts.append(f"width={self.width}")
        if self.spin == -1:
            parts.append("spin=-1")
        return f"Cycle({', '.join(parts)})"
