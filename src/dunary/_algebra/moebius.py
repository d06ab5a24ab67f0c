"""Drop-T on packed strings. See "Drop-T has order 3" in docs/mathematics.md.

It is a reversal, and then the binary Moebius transform: the bit at each offset ``j`` becomes the
XOR of those at each ``i`` with ``i & j == i``. That transform is its own inverse.
"""

from dunary import _kernels
from dunary._algebra import histories
from dunary._bits import buffers
from dunary._bits.sizes import ceil_power
from dunary._kernels import GRAIN, threads


def _reverse(dst: memoryview, src: memoryview, width: int) -> None:
    def reverse_part(part: slice) -> None:
        _kernels.active.reverse(dst[part], src, width - 8 * part.start)

    threads.parallel_map(reverse_part, threads.shares(len(dst)))


def _reverse_in_place(work: memoryview) -> None:
    size = len(work)

    def exchange(part: slice) -> None:
        _kernels.active.exchange_mirrored(work[part], work[size - part.stop : size - part.start])

    threads.parallel_map(exchange, threads.split(size // 2, threads.count(size), GRAIN))
    if size % 2:
        middle = work[size // 2 : (size // 2) + 1]
        _kernels.active.reverse(middle, bytes(middle), 8)


def _transform(dst: memoryview, src: memoryview, terminus: int) -> None:
    size = len(dst)
    # Terminus 0 is the same between two complements. All ones transforms to a first bit alone,
    # and back, so flipping that bit on each side does for both.
    if terminus == 0:
        if src is not dst:
            dst[:] = src
            src = dst
        dst[0] ^= 0x80
    stride = ceil_power(size // threads.count(size))
    parts = [slice(start, start + stride) for start in range(0, size, stride)]
    threads.parallel_map(lambda part: _kernels.active.moebius(dst[part], src[part]), parts)
    while stride < size:  # the levels that join the threads' parts
        for start in range(stride, size, 2 * stride):
            later = dst[start : start + stride]
            histories.xor_into(later, dst[start - stride :])
        stride *= 2
    if terminus == 0:
        dst[0] ^= 0x80


def write_forward(dst: memoryview, src: memoryview, width: int, terminus: int) -> None:
    _reverse(dst, src, width)
    _transform(dst, dst, terminus)


def write_backward(dst: memoryview, src: memoryview, width: int, terminus: int) -> None:
    if width % 8 == 0:
        _transform(dst, src, terminus)
        _reverse_in_place(dst)
        return
    with buffers.scratch(len(src)) as transformed:  # the padding must be shifted out
        _transform(transformed, src, terminus)
        _reverse(dst, transformed, width)
