"""The XOR of members 1 to ``j`` of a cycle, on packed strings. See "Cycle-On".

With ``d = u_j + u``, the shapes add up to ``S_j = (1 + z) d / z``. So bit ``i`` of ``S_j`` is
``d[i] + d[i + 1]``, and the whole costs one product and one more pass.
"""

from collections.abc import Sequence
from typing import NamedTuple

from dunary import _kernels
from dunary._algebra import histories, jump, polynomial, trips
from dunary._algebra.coefficients import Coefficient, Source, coefficient
from dunary._algebra.polynomial import Complements
from dunary._bits.sizes import ceil_power
from dunary._bits.values import Bits


class Plan(NamedTuple):
    """All that the two passes need to know beforehand."""

    exponent: int
    to_shape: Complements  # which make the product u_j
    is_complemented: bool  # the whole sum
    bit_past_the_end: int  # of u_j + x


def planned(coefficient: Coefficient[Source], x: Source, width: int, last: int, ref: int) -> Plan:
    """Plan the XOR of the strings 1 to ``last`` steps on from ``x``, for any ``last``."""
    last %= 2 * jump.period(width, ref)  # two rounds cancel
    first_bit = coefficient(x, 0, 0)
    complemented = first_bit ^ 1  # 1 if the shape is the complement of x

    def shape_at(offset: int) -> int:
        return coefficient(x, 0, offset) ^ complemented

    def d_at(offset: int) -> int:
        # All ones is 1 / (1 + z), so the complement adds (1 + z)**(last - 1).
        from_complement = complemented & polynomial.has_term(last - 1, offset)
        return coefficient(x, last, offset) ^ from_complement ^ shape_at(offset)

    offset = jump.offset_after_ref(width, ref)
    d = {at: d_at(at) for at in {offset, offset + 1, width}}
    odd = jump.odd_complements(first_bit, shape_at(offset), d[offset] ^ d[offset + 1], last)
    return Plan(last, Complements(not first_bit, of_output=False), odd, d[width] ^ complemented)


class Term(NamedTuple):
    """The XOR of the strings 1 to ``last`` steps on from ``x``."""

    x: Bits
    last: int
    ref: int


def write_total(dst: memoryview, start: memoryview, terms: Sequence[Term]) -> None:
    """Write ``start`` XOR some terms of its width. It needs no memory but ``dst``.

    The products are added by Horner's rule: ``a**j u + a**k v`` is ``a**k (a**(j - k) u + v)``.
    So terms with one exponent share one product.
    """
    width = terms[0].x.width
    planned_terms = [(planned(coefficient, x.data, width, last, ref), x) for x, last, ref in terms]
    order = ceil_power(8 * len(dst))
    planned_terms.sort(key=lambda each: each[0].exponent % order)
    plans = [plan for plan, _ in planned_terms]
    strings = [memoryview(x.data) for _, x in planned_terms]

    held = strings[0]
    is_complemented = False  # whether what is held still needs it
    for index, plan in enumerate(plans):
        if index:
            histories.xor_into(dst, strings[index])
        is_complemented ^= plan.to_shape.of_input
        next_exponent = plans[index + 1].exponent if index + 1 < len(plans) else 0
        exponent = (plan.exponent - next_exponent) % order
        if exponent or held is not dst:
            trips.multiply(dst, held, exponent, Complements(is_complemented, of_output=False))
            held = dst
            is_complemented = False
    # Each x stands in for its u here, as a complement cancels between neighbours.
    for x in strings[1:]:
        histories.xor_into(dst, x)
    is_odd = sum(plan.is_complemented for plan in plans) % 2 == 1
    _kernels.active.add_differences(dst, start, dst, strings[0], is_odd)
    if width % 8 == 0:  # the kernel took the bit past the end to be 0
        dst[-1] ^= (is_complemented + sum(plan.bit_past_the_end for plan in plans)) % 2
