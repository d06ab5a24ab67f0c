"""One bit of a buffer times a power of ``1 + z``, from only the input bits that make it.

The bit at ``offset`` is the XOR of the input at ``offset - i``, over the power's terms ``z**i``.
"""

from collections.abc import Callable
from typing import TypeAlias, TypeVar

from dunary import _kernels
from dunary._algebra import polynomial
from dunary._bits.sizes import all_ones, ceil_power
from dunary._kernels import GRAIN, threads

Source = TypeVar("Source")
Coefficient: TypeAlias = Callable[[Source, int, int], int]
"""Given a string, ``k`` and an offset from the left: that bit of it times ``(1 + z)**k``."""


class BitReader:
    """Reads one coefficient from any buffer of ``size`` bytes, with its planning done once.

    The exponent's *near* strides pick bits from a short window that ends at the offset. Its *far*
    strides pick other windows further back, which are XORed into one first.
    """

    def __init__(self, size: int, exponent: int, offset: int) -> None:
        near = exponent % (8 * GRAIN)
        self._end = (offset // 8) + 1
        self._window_size = (near // 8) + 2
        self._window = slice(max(0, self._end - self._window_size), self._end)
        self._far_bytes = ((exponent - near) // 8) & all_ones(self._end.bit_length())
        bits_after_offset = 7 - (offset % 8)
        self._taps = polynomial.binomials(near) << bits_after_offset
        self._threads = 1
        if self._far_bytes:
            bytes_read = self._window_size << self._far_bytes.bit_count()
            self._threads = threads.count(min(self._end, size, bytes_read))
        else:  # the one window is read where it lies, so it may stop short of the offset
            self._taps >>= 8 * max(0, self._end - size)

    def _parity(self, window: bytes | bytearray | memoryview) -> int:
        return (int.from_bytes(window) & self._taps).bit_count() % 2

    def _folded(self, src: bytes | memoryview, distance: int, far_bytes: int) -> int:
        window = bytearray(self._window_size)
        _kernels.active.fold(window, src, self._end - distance, far_bytes)
        return self._parity(window)

    def read(self, src: bytes | memoryview) -> int:
        if not self._far_bytes:
            return self._parity(src[self._window])
        if self._threads == 1:
            return self._folded(src, 0, self._far_bytes)
        # Each thread takes one term of the longest strides, and all the terms of the others.
        shorter = self._far_bytes % ceil_power(self._end // self._threads)
        distances = list(polynomial.terms(self._far_bytes - shorter, self._end - 1))
        parts = threads.parallel_map(lambda far: self._folded(src, far, shorter), distances)
        return sum(parts) % 2


def bit_at(src: bytes | memoryview, offset: int) -> int:
    """Return a bit of the string itself. Past its end, it goes on with zeros."""
    index, place = divmod(offset, 8)
    if index >= len(src):
        return 0
    return (src[index] >> (7 - place)) & 1


def coefficient(src: bytes | memoryview, exponent: int, offset: int) -> int:
    """Return bit ``offset`` of ``src * (1 + z)**exponent``, which may lie past the end."""
    if not exponent:
        return bit_at(src, offset)
    return BitReader(len(src), exponent, offset).read(src)
