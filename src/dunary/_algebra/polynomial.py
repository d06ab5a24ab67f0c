"""Powers of ``1 + z`` over GF(2), on buffers whose first bit is the constant term.

``(1 + z)**k`` is the product of ``1 + z**s`` over the set bits ``s`` of ``k``, so its
coefficient of ``z**i`` is 1 exactly when ``i & k == i``. Exponents may be negative. This
module plans the trips through memory; the kernels make them.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache

from dunary import _kernels
from dunary._bits.values import pack
from dunary._kernels import GRAIN
from dunary._kernels import threads as _threads

ROW = 256 << 10  # strides below this many bytes share the first trip; their state fits the cache
_TILE_STATE = 256 << 10  # bytes of state for the second trip, over columns
_WIDEST_TILE = 4096
_COMPLEMENTS = bytes(range(255, -1, -1))


def ceil_power(number: int) -> int:
    """Return the smallest power of two that is at least ``number``."""
    return 1 << max(0, number - 1).bit_length()


def submasks(mask: int, limit: int) -> Iterator[int]:
    """Yield each ``i <= limit`` with ``i & mask == i``, smallest first."""
    i = 0
    while i <= limit:
        yield i
        if not (i := (i - mask) & mask):
            return


def reduced(exponent: int, size: int, reach: int) -> int:
    """Return the exponent that acts alike on ``size`` bytes: from ``-8 * reach`` on, nearest 0."""
    order = ceil_power(8 * size)
    exponent %= order
    return exponent - order if order - exponent <= min(8 * reach, exponent - 1) else exponent


def _signed_digits(exponent: int) -> tuple[int, int]:
    """Return the masks with ``times - over == exponent`` that have the fewest bits."""
    half = exponent >> 1  # the non-adjacent form is where exponent / 2 and 3 * exponent / 2 differ
    changes = half ^ (exponent + half)
    return (exponent + half) & changes, half & changes


def _factors(exponent: int) -> tuple[int, int]:
    """As ``_signed_digits``, but dividing only by the strides that the kernels can."""
    odd = exponent & 3 == 3
    high, low = divmod(exponent + odd, 8 * GRAIN)
    times, over = _signed_digits(high)
    return times * 8 * GRAIN + low, over * 8 * GRAIN + odd


def history_size(exponent: int) -> int:
    """Return how many bytes stand for all that precedes a point; see ``history``."""
    return (exponent + 7) // 8 if exponent >= 0 else max(GRAIN, ceil_power(-exponent) // 8)


def history(src: memoryview, exponent: int) -> bytearray:
    """Return a few bytes that act on whatever follows as all of ``src`` does.

    A positive power looks back only so far. A negative one is a positive one over ``1 + z**s``,
    and that division remembers just the XOR of all blocks of ``s`` bits; ``src`` is whole blocks.
    """
    size = history_size(exponent)
    if exponent >= 0 or not src:
        return bytearray(src[max(0, len(src) - size) :])

    def fold(part: slice) -> bytearray:
        total = bytearray(size)
        _kernels.active.fold(total, src[part], part.stop - part.start, -size % (1 << 63))
        return total

    result, *others = _threads.each(fold, _threads.split(len(src), _threads.count(len(src)), size))
    for total in others:
        _kernels.active.fold(result, total, size, 0)
    return result


def complementable(past: bytearray, length: int, exponent: int, before: bool) -> bytearray:
    """Adjust the history of ``length`` bytes for being complemented along with what follows.

    The complement of one block stands for that of all blocks only if their number is odd.
    """
    if before and exponent < 0 and past and length // len(past) % 2 == 0:
        return past.translate(_COMPLEMENTS)
    return past


def _down_columns(
    dst: memoryview, src: memoryview, pitch: int, exponent: int, before: bool, after: bool
) -> None:
    rows = ceil_power(-(-len(src) // pitch))
    times, over = (mask % rows for mask in _signed_digits(exponent))
    tile = min(pitch, _WIDEST_TILE, max(GRAIN, _TILE_STATE // ceil_power(times | over)))

    def run(part: slice) -> None:
        _kernels.active.multiply_columns(
            dst, src, pitch, part.start, part.stop, tile, times, over, before, after
        )

    _threads.each(run, _threads.split(pitch, _threads.count(len(src)), tile))


class Product:
    """``src * (1 + z)**exponent`` for a buffer too large for the cache, in at most two trips."""

    def __init__(self, src: memoryview, exponent: int) -> None:
        self._src, self._exponent, size = src, exponent, len(src)
        # Rows grow as the square root of a very large buffer, to balance the two trips' state.
        self._pitch = (
            ROW if size * GRAIN <= ROW * ROW else 1 << (size * GRAIN).bit_length() // 2 - 1
        )
        self._near, self._far = reduced(exponent, size, self._pitch), 0
        if self._near >= 0:
            self._far, self._near = divmod(self._near, 8 * self._pitch)
        unit = max(GRAIN, ceil_power(history_size(self._near)))
        self._parts = _threads.split(size, _threads.count(size), unit)
        self._histories = [bytearray()]  # all taken before any thread writes, for dst may be src
        for part in self._parts[:-1]:
            past = history(src[part], self._near)
            if self._near < 0 and part.start:
                _kernels.active.fold(past, self._histories[-1], len(past), 0)
            self._histories.append(past)

    def bit(self, offset: int) -> int:
        """Return one bit of the product, without reading again what the histories stand for."""
        start, past = self._parts[-1].start, self._histories[-1]
        if self._near >= 0 or offset < 8 * start or not start:
            return coefficient(self._src, self._exponent, offset)
        exponent, inside = self._near % ceil_power(2 * offset), offset - 8 * start
        bit = coefficient(self._src[start:], exponent, inside)
        bit ^= coefficient(memoryview(past), exponent, 8 * len(past) + inside)
        # The two exponents differ by a multiple of the order, which reaches just past the end.
        return bit ^ ((self._exponent - self._near) & offset == offset) & self._src[0] >> 7

    def write(self, dst: memoryview, before: bool, after: bool) -> None:
        src, (times, over) = self._src, _factors(self._near)

        def run(index: int) -> None:
            part, last = self._parts[index], after and not self._far
            past = complementable(self._histories[index], part.start, self._near, before)
            _kernels.active.multiply(dst[part], src[part], past, times, over, before, last)

        if self._near or not self._far:
            _threads.each(run, range(len(self._parts)))
            src, before = dst, False
        if self._far:
            _down_columns(dst, src, self._pitch, self._far, before, after)


def is_small(size: int) -> bool:
    return size <= 2 * ROW


@lru_cache(maxsize=256)
def small_factors(exponent: int, size: int) -> tuple[int, int]:
    """Return what the kernel multiplies and divides by, for a buffer that takes one trip."""
    return _factors(reduced(exponent, size, ROW))


def multiply(
    dst: memoryview, src: memoryview, exponent: int, before: bool = False, after: bool = False
) -> None:
    """Write ``src * (1 + z)**exponent``, complementing before and after."""
    if is_small(len(src)):
        _kernels.active.multiply(dst, src, b"", *small_factors(exponent, len(src)), before, after)
    else:
        Product(src, exponent).write(dst, before, after)


def multiply_integer(number: int, width: int, exponent: int) -> int:
    """Return ``number * (1 + z)**exponent`` for a string of ``width`` bits held in an integer."""
    exponent &= (1 << (width - 1).bit_length()) - 1
    if width > 4096 and exponent.bit_count() > 4:  # now the kernels repay the conversions
        return int(pack(number, width).mapped(lambda dst, src: multiply(dst, src, exponent)))
    while exponent:
        stride = exponent & -exponent
        number ^= number >> stride
        exponent ^= stride
    return number


@lru_cache(maxsize=256)
def _binomials(exponent: int) -> int:
    """Return the integer whose bit ``i`` is the coefficient of ``z**i`` in a small power."""
    row = 1
    for j in range(exponent.bit_length()):
        if exponent >> j & 1:
            row |= row << (1 << j)
    return row


def bit_reader(length: int, exponent: int, offset: int) -> Callable[[bytes | memoryview], int]:
    """Return ``coefficient`` for buffers of one length, with its planning done."""
    end, near = (offset >> 3) + 1, exponent & 8 * GRAIN - 1
    size, taps = (near >> 3) + 2, _binomials(near) << (~offset & 7)
    if near == exponent:
        window, inside = slice(max(0, end - size), end), taps >> 8 * max(0, end - length)
        return lambda src: (int.from_bytes(src[window]) & inside).bit_count() & 1
    far = (exponent - near) >> 3 & (1 << end.bit_length()) - 1

    def part(src: bytes | memoryview, back: int = 0, mask: int = far) -> int:
        total = bytearray(size)
        _kernels.active.fold(total, src, end - back, mask)
        return (int.from_bytes(total) & taps).bit_count() & 1

    threads = _threads.count(min(end, length, size << far.bit_count()))
    if threads == 1:
        return part
    shared = far & -ceil_power(end // threads)  # each thread takes one value of these top bits
    backs = list(submasks(shared, end - 1))
    return lambda src: sum(_threads.each(lambda back: part(src, back, far - shared), backs)) & 1


def coefficient(src: bytes | memoryview, exponent: int, offset: int) -> int:
    """Return bit ``offset`` of ``src * (1 + z)**exponent``, reading only the bits that make it.

    The offset may lie past the end of ``src``, where the string goes on with zeros.
    """
    return bit_reader(len(src), exponent, offset)(src)
