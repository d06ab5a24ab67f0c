"""``XorSum``: the closed form of whatever is built by XOR and Cycle-On alone.

The *running sum* of a sequence has, at ``j``, the XOR of its members 1 to ``j``. A Cycle-On is its
start XOR its driver's running sum. That is linear. So however Cycle-Ons are nested and XORed, the
result is an XOR of cycles and integers, each summed some number of times: its *depth*.
See "Cycles that mix" in docs/mathematics.md.
"""

from __future__ import annotations

from itertools import zip_longest
from typing import NamedTuple, Protocol

from dunary._algebra.jump import summed_ones
from dunary._bits.sizes import all_ones


class Summable(Protocol):
    def running_sum(self, last: int, depth: int) -> int:
        """Return member ``last`` of the running sum, taken ``depth`` times, which is 1 or more."""


class Term(NamedTuple):
    cycle: Summable
    depth: int


class XorSum(NamedTuple):
    terms: frozenset[Term] = frozenset()
    constants: tuple[int, ...] = (0,)  # one for each depth, from 0

    @classmethod
    def of(cls, cycle: Summable) -> XorSum:
        return cls(frozenset([Term(cycle, depth=0)]))

    def xor(self, other: XorSum, width: int) -> XorSum:
        pairs = zip_longest(self.constants, other.constants, fillvalue=0)
        constants = [_wrapped(left ^ right, width) for left, right in pairs]
        return XorSum(self.terms ^ other.terms, tuple(constants))

    def driving(self, start: int) -> XorSum:
        """Return the Cycle-On that this drives from a start."""
        deeper = frozenset([Term(cycle, depth + 1) for cycle, depth in self.terms])
        return XorSum(deeper, (start, *self.constants))

    def running_sum(self, last: int) -> int:
        """Return the XOR of members 1 to ``last``."""
        total = 0
        for cycle, depth in self.terms:
            total ^= cycle.running_sum(last, depth + 1)
        for depth, constant in enumerate(self.constants):
            if summed_ones(last, depth + 1):
                total ^= constant
        return total


def _wrapped(number: int, width: int) -> int:
    """Most need no mask, which would be as long as the string."""
    return number & all_ones(width) if number >> width else number
