"""``CycleOn``: a string driven round by a dynamic number (section 4.1 of the paper)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, overload

from dunary._bits import values
from dunary._bits.buffers import Buffer
from dunary._bits.checks import check_walk, integer
from dunary._bits.kinds import Bools, Int
from dunary._bits.values import BitsLike
from dunary._cycles.driven import Driven
from dunary._cycles.dynamic import Operand
from dunary._cycles.sequence import Kind, integers_of
from dunary._kernels.public import public

if TYPE_CHECKING:
    from bitarray import bitarray


@public
class CycleOn(Operand[Kind]):
    """The sequence with ``s[0] == start`` and ``s[j] == s[j - 1] ^ d[j]``.

    The driver ``d`` is a cycle of DUE or of Drop-T, another Cycle-On, or a dynamic number made of
    any of those. ``start`` has its width, and members are the same kind of value as ``start``. If
    ``d`` has no operator but XOR, any member costs one jump for each cycle in it. Otherwise it
    costs at most one round of ``d``.

    ``len(s)`` is one round of ``d``, or two. It is a period, but not always the least.

    >>> X, Y, Z = (Cycle(x, width=16) for x in (1, 99, 6408))
    >>> s = CycleOn(2014, X ^ Y ^ Z)
    >>> len(s), s[1], s[2], s[32]
    (32, 28158, 19761, 2014)
    >>> CycleOn.recover(19761, 2, X ^ Y ^ Z)
    2014
    >>> CycleOn(0, s)[10**100 + 2] == s[1] ^ s[2]
    True
    """

    _integers: Driven

    @overload
    def __init__(self: CycleOn[Bools], start: Bools, d: Operand[Any]) -> None: ...
    @overload
    def __init__(self: CycleOn[str], start: str, d: Operand[Any]) -> None: ...
    @overload
    def __init__(self: CycleOn[bytes], start: Buffer, d: Operand[Any]) -> None: ...
    @overload
    def __init__(self: CycleOn[int], start: Int, d: Operand[Any]) -> None: ...
    @overload
    def __init__(self: CycleOn[bitarray], start: bitarray, d: Operand[Any]) -> None: ...
    @overload
    def __init__(self: CycleOn[Any], start: BitsLike, d: Operand[Any]) -> None: ...
    def __init__(self, start: BitsLike, d: Operand[Any]) -> None:
        if not isinstance(d, Operand):
            raise TypeError(
                f"d must be a cycle, a CycleOn or a dynamic number, not {type(d).__name__}"
            )
        bits = values.read(start, d.width).owned()
        super().__init__(Driven(bits, integers_of(d)), bits.kind)
        self._driver = d

    def _member(self, index: int) -> Any:
        if self._integers.is_packed:
            return self._integers.packed_at(index).value()
        return super()._member(index)

    def _longest_length(self) -> int:
        return 2 * len(self._driver)

    def __iter__(self) -> Iterator[Kind]:
        # The first round shows whether there is a second, so this need not ask for the length.
        members = self._walk(0, 1)
        lap = len(self._driver)
        yield from islice(members, lap)
        after_one_lap = next(members)
        if values.read(after_one_lap, self.width).data != self._integers.start.data:
            yield after_one_lap
            yield from islice(members, lap - 1)

    def first_return(self) -> int:
        """Return the first ``j`` above 0 with ``s[j] == start``, where the paper halts.

        That can be before ``len(s)``, where the sequence starts to repeat. It walks to find out.

        >>> s = CycleOn(0, Cycle(0, width=4))
        >>> list(s), s.first_return()
        ([0, 7, 11, 14, 1, 9, 10, 0], 7)
        """
        check_walk("first_return", len(self._driver), self.width)
        members = self._integers.walk(0, 1)
        start = next(members)
        return next(index for index, member in enumerate(members, 1) if member == start)

    @overload
    @staticmethod
    def recover(member: Bools, index: Int, d: Operand[Any]) -> Bools: ...
    @overload
    @staticmethod
    def recover(member: str, index: Int, d: Operand[Any]) -> str: ...
    @overload
    @staticmethod
    def recover(member: Buffer, index: Int, d: Operand[Any]) -> bytes: ...
    @overload
    @staticmethod
    def recover(member: Int, index: Int, d: Operand[Any]) -> int: ...
    @overload
    @staticmethod
    def recover(member: bitarray, index: Int, d: Operand[Any]) -> bitarray: ...
    @staticmethod
    def recover(member: BitsLike, index: Int, d: Operand[Any]) -> Any:
        """Return the start of the Cycle-On, driven by ``d``, that has ``member`` at ``index``.

        >>> CycleOn.recover("1011", 2, Cycle("0000"))
        '0000'
        """
        return CycleOn(member, d)[integer(index, "an index")]  # XORing it again undoes the change

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._integers.start.value(), self._driver)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle that holds attributes, as stored ones may."""
        driver = state["_driver"]
        start = values.as_kind(state["_start"], driver.width, state["_kind"])
        CycleOn.__init__(self, start, driver)

    def __repr__(self) -> str:
        return f"CycleOn({values.describe(self._integers.start)}, {self._driver!r})"
