"""The XOR of members 1 to ``j`` of a cycle, on packed strings. See "Cycle-On".

With ``d = u_j + u``, the shapes add up to ``S_j = (1 + z) d / z``. So bit ``i`` of ``S_j`` is
``d[i] + d[i + 1]``, and the whole costs one product and one more pass.
"""

from dunary import _kernels
from dunary._algebra import jump, polynomial, trips
from dunary._algebra.coefficients import bit_at, coefficient
from dunary._algebra.polynomial import Complements
from dunary._bits import buffers
from dunary._bits.values import Bits


def add(dst: memoryview, total: bytes | memoryview, x: Bits, last: int, ref: int) -> None:
    """Write ``total`` XOR the strings 1 to ``last`` steps on from ``x``, for any ``last``."""
    last %= 2 * jump.period(x.width, ref)  # two rounds cancel
    first_bit = bit_at(x.data, 0)
    complemented = first_bit ^ 1  # 1 if the shape is the complement of x

    def write_shape(view: memoryview) -> None:
        trips.multiply(view, memoryview(x.data), last, Complements(not first_bit, of_output=False))

    def shape_at(offset: int) -> int:
        return bit_at(x.data, offset) ^ complemented

    def d_at(offset: int) -> int:
        if offset < 8 * len(new_shape):
            return bit_at(new_shape, offset) ^ shape_at(offset)
        # Past the buffer. All ones is 1 / (1 + z), so the complement adds (1 + z)**(last - 1).
        from_complement = complemented & polynomial.has_term(last - 1, offset)
        return coefficient(x.data, last, offset) ^ from_complement ^ shape_at(offset)

    new_shape = buffers.new_bytes(len(x.data), write_shape)
    offset = jump.offset_after_ref(x.width, ref)
    d = {at: d_at(at) for at in {offset, offset + 1, x.width}}
    odd = jump.odd_complements(first_bit, shape_at(offset), d[offset] ^ d[offset + 1], last)
    # The kernel gets x in place of u, as a complement cancels between neighbours.
    # It takes the bit past the end to be 0, which is put right afterwards.
    _kernels.active.add_differences(dst, total, new_shape, x.data, odd)
    if x.width % 8 == 0:
        dst[-1] ^= d[x.width] ^ complemented
