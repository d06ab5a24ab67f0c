"""A *history* is a few bytes that act on whatever follows just as all that precedes it does.

With one, a thread or a buffer can start in the middle of a string. A positive power looks back
only so far, so its history is the last few bytes. A negative power is a positive one divided by
some ``1 + z**s``, and that division remembers only the XOR of all the blocks of ``s`` bits.
"""

from dunary import _kernels
from dunary._bits.sizes import byte_count, ceil_power
from dunary._kernels import GRAIN, threads

_COMPLEMENTS = bytes(range(255, -1, -1))


def size_for(exponent: int) -> int:
    if exponent >= 0:
        return byte_count(exponent)
    return max(GRAIN, ceil_power(-exponent) // 8)


def xor_into(total: bytearray | memoryview, other: bytes | bytearray | memoryview) -> None:
    """XOR one buffer into another of its size."""
    _kernels.active.fold(total, other, len(total), 0)


def of(src: memoryview, exponent: int) -> bytearray:
    """Return the history that ``src`` leaves. For a negative exponent it must be whole blocks."""
    size = size_for(exponent)
    if exponent >= 0 or not src:
        return bytearray(src[max(0, len(src) - size) :])
    multiples_of_size = (1 << 63) - size  # as a mask

    def add_blocks(part: slice) -> bytearray:
        total = bytearray(size)
        _kernels.active.fold(total, src[part], part.stop - part.start, multiples_of_size)
        return total

    result, *others = threads.parallel_map(add_blocks, threads.shares(len(src), size))
    for total in others:
        xor_into(result, total)
    return result


def complementable(history: bytearray, length: int, exponent: int) -> bytearray:
    """Adjust the history of ``length`` bytes for being complemented along with what follows.

    Complementing an even number of blocks leaves their XOR alone, so the kernel's complement of
    the history must be undone beforehand.
    """
    if exponent >= 0 or not history:
        return history
    blocks = length // len(history)
    return history.translate(_COMPLEMENTS) if blocks % 2 == 0 else history
