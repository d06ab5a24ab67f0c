"""The XOR of members 1 to ``j`` of a cycle, on packed strings. See "Cycle-On".

With ``d = u_j + u``, the shapes add up to ``S_j = (1 + z) d / z``. So bit ``i`` of ``S_j`` is
``d[i] + d[i + 1]``, and the whole costs one product and one more pass.
"""

from typing import NamedTuple

from dunary import _kernels
from dunary._algebra import jump, polynomial, trips
from dunary._algebra.coefficients import Coefficient, Source, coefficient
from dunary._algebra.polynomial import Complements
from dunary._bits import buffers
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


def add(dst: memoryview, total: bytes | memoryview, x: Bits, last: int, ref: int) -> None:
    """Write ``total`` XOR the strings 1 to ``last`` steps on from ``x``."""
    plan = planned(coefficient, x.data, x.width, last, ref)

    def write_shape(view: memoryview) -> None:
        trips.multiply(view, memoryview(x.data), plan.exponent, plan.to_shape)

    new_shape = buffers.new_bytes(len(x.data), write_shape)
    # The kernel gets x in place of u, as a complement cancels between neighbours.
    # It takes the bit past the end to be 0, which is put right afterwards.
    _kernels.active.add_differences(dst, total, new_shape, x.data, plan.is_complemented)
    if x.width % 8 == 0:
        dst[-1] ^= plan.bit_past_the_end
