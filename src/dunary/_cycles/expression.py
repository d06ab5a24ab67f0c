"""``Expression``: the members of a dynamic number."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

from dunary._bits.sizes import all_ones
from dunary._cycles.integers import Integers
from dunary._cycles.sequence import sample_each
from dunary._cycles.xor_sums import XorSum

OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "^": operator.xor,
    "&": operator.and_,
    "|": operator.or_,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}

Leaf: TypeAlias = Integers | int  # a cycle of either kind, a Cycle-On or a constant


class _Operation(NamedTuple):
    symbol: str
    width: int
    left: int  # the line of the program that gives this operand
    right: int


class Expression:
    """The ``Integers`` of one operation on two operands, as wide as the widest sequence."""

    def __init__(self, symbol: str, left: Leaf, right: Leaf) -> None:
        self.symbol = symbol
        self.operands = (left, right)
        sequences = [side for side in self.operands if not isinstance(side, int)]
        self.width: int = max(side.width for side in sequences)
        self.nesting: int = max(side.nesting for side in sequences)

    @cached_property
    def _length(self) -> int:
        """A Cycle-On's may take a walk, so it is not sought until it is needed."""
        return math.lcm(*(leaf.length() for leaf in self._leaves if not isinstance(leaf, int)))

    def length(self) -> int:
        return self._length

    @cached_property
    def program(self) -> tuple[Leaf | _Operation, ...]:
        """The leaves and operations, each after its operands and each only once.

        It takes no recursion to build or to run, so an expression may be deep, and may use one
        part many times. Expressions that were built alike have equal programs.
        """
        lines: dict[Leaf | _Operation, int] = {}
        line_of: dict[int, int] = {}  # by the id of a part
        stack: list[Leaf] = [self]
        while stack:
            part = stack[-1]
            line: Leaf | _Operation
            if isinstance(part, Expression):
                waiting = [side for side in part.operands if id(side) not in line_of]
                if waiting:
                    stack.append(waiting[0])
                    continue
                left, right = (line_of[id(side)] for side in part.operands)
                line = _Operation(part.symbol, part.width, left, right)
            else:
                line = part
            line_of[id(stack.pop())] = lines.setdefault(line, len(lines))
        return tuple(lines)

    @cached_property
    def _leaves(self) -> list[Leaf]:
        return [line for line in self.program if not isinstance(line, _Operation)]

    def _evaluate(self, leaves: Iterator[int], index: int) -> int:
        results: list[int] = []
        for line in self.program:
            if not isinstance(line, _Operation):
                results.append(next(leaves))
                continue
            try:
                result = OPERATIONS[line.symbol](results[line.left], results[line.right])
            except ZeroDivisionError:
                member = index % self._length
                raise ZeroDivisionError(f"the divisor is 0 at member {member}") from None
            results.append(result & all_ones(line.width))
        return results[-1]

    def at(self, index: int) -> int:
        leaves = (leaf if isinstance(leaf, int) else leaf.at(index) for leaf in self._leaves)
        return self._evaluate(leaves, index)

    def walk(self, index: int, direction: int) -> Iterator[int]:
        walks = [
            repeat(leaf) if isinstance(leaf, int) else leaf.walk(index, direction)
            for leaf in self._leaves
        ]
        while True:
            yield self._evaluate(map(next, walks), index)
            index += direction

    def sampled(self, indices: range, offsets: range) -> Iterator[int]:
        return sample_each(self, indices, offsets)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression):
            return NotImplemented
        return self.program == other.program

    def __hash__(self) -> int:
        return hash(self.program)

    def xor_sum(self) -> XorSum | None:
        sums: list[XorSum] = []
        for line in self.program:
            if isinstance(line, int):
                sums.append(XorSum(constants=(line,)))
            elif isinstance(line, _Operation):
                if line.symbol != "^":
                    return None
                sums.append(sums[line.left].xor(sums[line.right], line.width))
            elif found := line.xor_sum():
                sums.append(found)
            else:
                return None
        return sums[-1]
