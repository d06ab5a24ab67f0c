"""Dynamic numbers: cycles and integers combined member by member, lazily."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, SupportsIndex, TypeAlias

from dunary._bits.checks import brief
from dunary._bits.values import is_array, is_integer
from dunary._cycles.expression import OPERATIONS, Expression
from dunary._cycles.sequence import Kind, Members, integers_of
from dunary._kernels.public import public

Other: TypeAlias = "Operand[Any] | SupportsIndex"


def _method(symbol: str, reflected: bool = False) -> Callable[[Operand[Any], Other], Dynamic]:
    def method(self: Operand[Any], other: Any) -> Any:
        if is_integer(other):
            other = operator.index(other)
        elif reflected and is_array(other):  # NumPy's arithmetic, as with the array on the right
            return OPERATIONS[symbol](other, self.__array__())
        elif not isinstance(other, Operand):
            return NotImplemented
        return Dynamic(symbol, other, self) if reflected else Dynamic(symbol, self, other)

    return method


class Operand(Members[Kind]):
    """A cycle of any kind or a dynamic number, which the operators combine."""

    __slots__ = ()
    __array_priority__ = 1000  # so that a NumPy scalar on the left leaves the operator to us

    __xor__ = _method("^")
    __and__ = _method("&")
    __or__ = _method("|")
    __add__ = _method("+")
    __sub__ = _method("-")
    __mul__ = _method("*")
    __floordiv__ = _method("//")
    __mod__ = _method("%")

    __rxor__ = _method("^", reflected=True)
    __rand__ = _method("&", reflected=True)
    __ror__ = _method("|", reflected=True)
    __radd__ = _method("+", reflected=True)
    __rsub__ = _method("-", reflected=True)
    __rmul__ = _method("*", reflected=True)
    __rfloordiv__ = _method("//", reflected=True)
    __rmod__ = _method("%", reflected=True)

    def __invert__(self) -> Dynamic:
        return Dynamic("^", self, -1)

    def __neg__(self) -> Dynamic:
        return Dynamic("-", 0, self)


@public
class Dynamic(Operand[int]):
    """Cycles and integers, combined member by member. Operators make one; do not call this.

    >>> d = Cycle("00") * Cycle("101", spin=-1) + 1
    >>> list(d), d.width
    ([1, 2, 5, 7], 3)
    """

    _integers: Expression

    def __init__(self, symbol: str, left: Operand[Any] | int, right: Operand[Any] | int) -> None:
        self._operands = (left, right)
        terms = (side if isinstance(side, int) else integers_of(side) for side in self._operands)
        super().__init__(Expression(symbol, *terms), "int")

    def __reduce__(self) -> tuple[Any, ...]:
        return OPERATIONS[self._integers.symbol], self._operands

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle that holds attributes, as stored ones may."""
        Dynamic.__init__(self, state["_symbol"], *state["_operands"])

    def __repr__(self) -> str:
        try:
            members = f"{brief(len(self))} members"
        except (ValueError, ZeroDivisionError):  # in finding the length of a Cycle-On in it
            members = "members"
        return f"<dynamic number: {members} of {self.width} bits>"
