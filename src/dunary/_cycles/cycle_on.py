"""``CycleOn``: a string driven round by a dynamic number (section 4.1)."""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import accumulate, islice
from operator import xor
from typing import Any, SupportsIndex, cast

from dunary._bits import values as _values
from dunary._bits.checks import check_walk, integer
from dunary._bits.values import Single
from dunary._cycles.cycle import Cycle
from dunary._cycles.dynamic import Dynamic, Operand


class CycleOn:
    """The sequence with ``s[0] == start`` and ``s[j] == s[j - 1] ^ d[j]``.

    The driver ``d`` is a cycle or a dynamic number. ``start`` has its width, and members are the
    same kind of value as ``start``. If ``d`` is an XOR of cycles, any member costs one jump for
    each cycle; otherwise it costs at most one round of ``d``.

    >>> X, Y, Z = (Cycle(x, width=16) for x in (1, 99, 6408))
    >>> s = CycleOn(2014, X ^ Y ^ Z)
    >>> len(s), s[1], s[2], s[32]
    (32, 28158, 19761, 2014)
    >>> CycleOn.recover(19761, 2, X ^ Y ^ Z)
    2014
    """

    def __init__(self, start: Single, d: Operand) -> None:
        if not isinstance(d, Operand):
            raise TypeError(f"d must be a Cycle or a dynamic number, not {type(d).__name__}")
        bits = _values.read(start, d.width)
        self._start, self._kind, self._driver = int(bits), bits.kind, d

    @property
    def width(self) -> int:
        """The number of bits in each member."""
        return self._driver.width

    @cached_property
    def _terms(self) -> tuple[frozenset[Operand], int] | None:
        d = self._driver
        return d._xor_terms() if isinstance(d, Dynamic) else (frozenset([d]), 0)

    def _change(self, index: int) -> int:
        """Return the XOR of ``d[1]`` to ``d[index]``. Two rounds of ``d`` cancel."""
        length = len(self._driver)
        index %= 2 * length
        if self._terms is not None:
            cycles, constant = self._terms
            sums = (cast(Cycle, cycle)._running_sum(index) for cycle in cycles)
            return reduce(xor, sums, constant if index & 1 else 0)
        first, count = (1, index) if index <= length else (index + 1, 2 * length - index)
        check_walk("a driver that is not an XOR of cycles", count, self.width)
        return reduce(xor, islice(self._driver._integers(first, 1), count), 0)

    @cached_property
    def _length(self) -> int:
        return len(self._driver) * (2 if self._change(len(self._driver)) else 1)

    def __len__(self) -> int:
        return self._length

    def __bool__(self) -> bool:
        return True  # without working out the length

    def _integer(self, index: int) -> int:
        return self._start ^ self._change(index)

    def _sampled(self, indices: range, offsets: range) -> Iterator[int]:
        check_walk("a picture of a Cycle-On", len(indices), self.width)
        for index in indices:
            data = _values.pack(self._integer(index), self.width).data
            yield int("".join(str(data[at >> 3] >> (~at & 7) & 1) for at in offsets), 2)

    def _value(self, number: int) -> Any:
        return _values.as_kind(number, self.width, self._kind)

    def __getitem__(self, index: SupportsIndex) -> Any:
        return self._value(self._integer(integer(index, "an index")))

    def _integers(self) -> Iterator[int]:
        return accumulate(self._driver._integers(1, 1), xor, initial=self._start)

    def __iter__(self) -> Iterator[Any]:
        for index, number in enumerate(self._integers()):
            if index and index % len(self._driver) == 0 and number == self._start:
                return
            yield self._value(number)

    def __reversed__(self) -> Iterator[Any]:
        back = accumulate(self._driver._integers(0, -1), xor, initial=self._start)
        return map(self._value, islice(back, 1, len(self) + 1))

    def first_return(self) -> int:
        """Return the first ``j`` above 0 with ``s[j] == start``, where the paper halts.

        That can be before ``len(s)``, where the sequence starts to repeat. It walks to find out.

        >>> s = CycleOn(0, Cycle(0, width=4))
        >>> list(s), s.first_return()
        ([0, 7, 11, 14, 1, 9, 10, 0], 7)
        """
        check_walk("first_return", len(self._driver), self.width)
        return next(j for j, number in enumerate(self._integers()) if j and number == self._start)

    @staticmethod
    def recover(member: Single, index: SupportsIndex, d: Operand) -> Any:
        """Return the start of the Cycle-On, driven by ``d``, that has ``member`` at ``index``."""
        return CycleOn(member, d)[index]

    def __repr__(self) -> str:
        start = _values.describe(_values.pack(self._start, self.width, self._kind))
        return f"CycleOn({start}, {self._driver!r})"
