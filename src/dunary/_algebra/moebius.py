"""Drop-T on packed strings. See "Drop-T has order 3" in docs/mathematics.md.

It is a reversal, and then the binary Moebius transform: the bit at each offset ``j`` becomes the
XOR of those at each ``i`` with ``i & j == i``. That transform is its own inverse.
"""

from dunary import _kernels
from dunary._algebra import histories
from dunary._bits.sizes import ceil_power
from dunary._bits.values import Bits
from dunary._kernels import threads


def _reverse(dst: memoryview, src: memoryview, width: int) -> None:
    def reverse_part(part: slice) -> None:
        _kernels.active.reverse(dst[part], src, width - 8 * part.start)

    threads.parallel_map(reverse_part, threads.shares(len(dst)))


def _transform(work: memoryview, terminus: int) -> None:
    size = len(work)
    # Terminus 0 is the same between two complements. All ones transforms to a first bit alone,
    # and back, so flipping that bit on each side does for both.
    first_bit_flip = 0 if terminus else 0x80
    work[0] ^= first_bit_flip
    stride = ceil_power(size // threads.count(size))
    parts = [work[start : start + stride] for start in range(0, size, stride)]
    threads.parallel_map(_kernels.active.moebius, parts)
    while stride < size:  # the levels that join the threads' parts
        for start in range(stride, size, 2 * stride):
            later = work[start : start + stride]
            histories.xor_into(later, work[start - stride :])
        stride *= 2
    work[0] ^= first_bit_flip


def write_forward(dst: memoryview, src: memoryview, width: int, terminus: int) -> None:
    _reverse(dst, src, width)
    _transform(dst, terminus)


def write_backward(dst: memoryview, src: memoryview, width: int, terminus: int) -> None:
    def write_transformed(work: memoryview, original: memoryview) -> None:
        work[:] = original
        _transform(work, terminus)

    transformed = Bits(src, width, "bytes").mapped(write_transformed)
    _reverse(dst, memoryview(transformed.data), width)
