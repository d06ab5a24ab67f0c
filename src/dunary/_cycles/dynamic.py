"""Dynamic numbers: cycles and integers combined member by member, lazily."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any, SupportsIndex, TypeAlias

from dunary._bits.checks import brief, integer
from dunary._bits.values import is_integer

Other: TypeAlias = "Operand | SupportsIndex"

_OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "^": operator.xor,
    "&": operator.and_,
    "|": operator.or_,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}


def _method(symbol: str, reflected: bool = False) -> Callable[[Operand, Other], Dynamic]:
    def method(self: Operand, other: Any) -> Any:
        if not isinstance(other, Operand):
            if not is_integer(other):
                return NotImplemented
            other = operator.index(other)
        return Dynamic(symbol, other, self) if reflected else Dynamic(symbol, self, other)

    return method


class Operand:
    """A periodic sequence of integers of one width, which the operators combine."""

    __slots__ = ()
    __array_ufunc__ = None  # a NumPy scalar on the left must not spell out the sequence

    @property
    def width(self) -> int:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError

    def _integer(self, index: int) -> int:
        raise NotImplementedError

    def _integers(self, index: int, direction: int) -> Iterator[int]:
        """Yield members without end, from ``index`` on or back."""
        raise NotImplementedError

    __xor__, __rxor__ = _method("^"), _method("^", True)
    __and__, __rand__ = _method("&"), _method("&", True)
    __or__, __ror__ = _method("|"), _method("|", True)
    __add__, __radd__ = _method("+"), _method("+", True)
    __sub__, __rsub__ = _method("-"), _method("-", True)
    __mul__, __rmul__ = _method("*"), _method("*", True)
    __floordiv__, __rfloordiv__ = _method("//"), _method("//", True)
    __mod__, __rmod__ = _method("%"), _method("%", True)

    def __invert__(self) -> Dynamic:
        return Dynamic("^", self, -1)

    def __neg__(self) -> Dynamic:
        return Dynamic("-", 0, self)


class Dynamic(Operand):
    """One operation on two operands, modulo 2 to the wider one's width."""

    def __init__(self, symbol: str, left: Operand | int, right: Operand | int) -> None:
        self._symbol, self._operands = symbol, (left, right)
        sequences = [side for side in self._operands if isinstance(side, Operand)]
        self._width = max(side.width for side in sequences)
        self._length = max(map(len, sequences))  # powers of two, so the longest is a multiple

    @property
    def width(self) -> int:
        return self._width

    def __len__(self) -> int:
        return self._length

    @cached_property
    def _program(self) -> tuple[list[Operand | int], list[tuple[str, int, int, int]]]:
        """The leaves, and the operations in order as (symbol, width, left slot, right slot).

        Slots number the leaves and then the results. There is no recursion and no repeat, so an
        expression may be deep and may use one part many times.
        """
        leaves: dict[int, Operand | int] = {}
        nodes: dict[int, Dynamic] = {}
        stack = [self]
        while stack:
            sides = stack[-1]._operands
            if waiting := [x for x in sides if isinstance(x, Dynamic) and id(x) not in nodes]:
                stack.append(waiting[0])
                continue
            leaves.update((id(x), x) for x in sides if not isinstance(x, Dynamic))
            nodes[id(stack[-1])] = stack[-1]
            stack.pop()
        slots = {key: slot for slot, key in enumerate([*leaves, *nodes])}
        return list(leaves.values()), [
            (x._symbol, x._width, slots[id(x._operands[0])], slots[id(x._operands[1])])
            for x in nodes.values()
        ]

    def _evaluate(self, values: list[int], index: int) -> int:
        for symbol, width, left, right in self._program[1]:
            try:
                values.append(_OPERATIONS[symbol](values[left], values[right]) & (1 << width) - 1)
            except ZeroDivisionError:
                raise ZeroDivisionError(f"the divisor is 0 at member {index % len(self)}") from None
        return values[-1]

    def _integer(self, index: int) -> int:
        leaves = self._program[0]
        return self._evaluate(
            [x if isinstance(x, int) else x._integer(index) for x in leaves], index
        )

    def _integers(self, index: int, direction: int) -> Iterator[int]:
        walks = [
            x if isinstance(x, int) else x._integers(index, direction) for x in self._program[0]
        ]
        while True:
            yield self._evaluate([x if isinstance(x, int) else next(x) for x in walks], index)
            index += direction

    def _xor_terms(self) -> tuple[frozenset[Operand], int] | None:
        """Return the cycles and the constant whose XOR this is, or None if it is more than that."""
        leaves, operations = self._program
        terms: list[tuple[frozenset[Operand], int]] = [
            (frozenset(), x) if isinstance(x, int) else (frozenset([x]), 0) for x in leaves
        ]
        for symbol, width, left, right in operations:
            if symbol != "^":
                return None
            constant = (terms[left][1] ^ terms[right][1]) & (1 << width) - 1
            terms.append((terms[left][0] ^ terms[right][0], constant))
        return terms[-1]

    def __getitem__(self, index: SupportsIndex) -> int:
        return self._integer(integer(index, "an index"))

    def __iter__(self) -> Iterator[int]:
        return islice(self._integers(0, 1), len(self))

    def __reversed__(self) -> Iterator[int]:
        return islice(self._integers(-1, -1), len(self))

    def __repr__(self) -> str:
        return f"<dynamic number: {brief(len(self))} members of {self.width} bits>"
