"""The witnesses that cycles have different sums. See "Unequal sums" in docs/mathematics.md.

``D(x)`` is twice the sum of the cycle of ``x``, less what that would be if all sums were equal.
The proof says what some averages of ``D`` are. Here they are found by walking too.
"""

from collections.abc import Sequence
from fractions import Fraction

from dunary._bits.sizes import all_ones, ceil_power


def excesses(cycles: Sequence[Sequence[int]], width: int) -> dict[int, int]:
    """Return ``D(x)`` for each ``x`` that starts with 1."""
    return {
        x: (2 * sum(cycle)) - (len(cycle) * all_ones(width))
        for cycle in cycles
        for x in cycle
        if x >> (width - 1)
    }


def mean(excess: dict[int, int], signed_by: int = 0) -> Fraction:
    """Return the mean of ``D(x)``, negated wherever ``x`` has the bit ``signed_by``."""
    total = sum(-value if x & signed_by else value for x, value in excess.items())
    return Fraction(total, len(excess))


def _times(a: int, b: int, terms: int) -> int:
    """Multiply two polynomials modulo ``z**terms``. Bit ``j`` is the coefficient of ``z**j``."""
    product = 0
    for j in range(terms):
        if (b >> j) & 1:
            product ^= a << j
    return product & all_ones(terms)


def proved_mean(width: int, r: int) -> int:
    """Return the mean of ``D`` where ``r`` is not a power of two: its terms with no linear part."""
    total = 0
    power = 1  # (1 + z)**k
    for k in range(ceil_power(width)):
        for i in range(r):
            product = _times(power, 1 | (1 << (r - i)), r + 1)
            if (product & all_ones(r)) == 1:
                sign = (-1) ** (1 + k + (product >> r))
                total += sign << (width - 1 - i)
        power = _times(power, 0b11, r + 1)
    return total


def proved_signed_mean(width: int, r: int) -> int:
    """Return the weight of ``(-1)**u[r + 1]`` in ``D``, where ``r`` is a power of two from 2."""
    terms = ceil_power(width) // (2 * r)
    return -(terms << (width - r - 2))
