"""Powers of ``1 + z`` over GF(2), on buffers whose first bit is the constant term.

``(1 + z)**k`` is the product of ``1 + z**s`` over the set bits ``s`` of ``k``, so its
coefficient of ``z**i`` is 1 exactly when ``i & k == i``. Exponents may be negative. This
module plans the trips through memory; the kernels make them.
"""

from collections.abc import Iterator
from functools import lru_cache

from dunary import _kernels, _threads
from dunary._kernels import GRAIN
from dunary._values import pack

ROW = 256 << 10  # strides below this many bytes share the first trip; their state fits the cache
_TILE_STATE = 256 << 10  # bytes of state for the second trip, over columns
_WIDEST_TILE = 4096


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


def history(src: memoryview, exponent: int, before: bool) -> bytearray:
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

    # The complement of one block stands for that of all blocks only if their number is odd.
    result = bytearray(b"\xff" if before and len(src) // size % 2 == 0 else b"\0") * size
    for total in _threads.each(fold, _threads.split(len(src), _threads.count(len(src)), size)):
        _kernels.active.fold(result, total, size, 0)
    return result


def _along_rows(dst: memoryview, src: memoryview, exponent: int, before: bool, after: bool) -> None:
    kernel, (times, over) = _kernels.active.multiply, _factors(exponent)
    unit = max(GRAIN, ceil_power(history_size(exponent)))
    parts = _threads.split(len(src), _threads.count(len(src)), unit)
    histories = [bytearray()]  # all taken before any thread writes, for dst may be src
    for part in parts[:-1]:
        histories.append(history(src[part], exponent, before))
        if exponent < 0 and part.start:
            both = memoryview(histories[-2] + histories[-1])
            histories[-1] = history(both, exponent, before)

    def run(index: int) -> None:
        kernel(dst[parts[index]], src[parts[index]], histories[index], times, over, before, after)

    _threads.each(run, range(len(parts)))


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


@lru_cache(maxsize=256)
def _small_plan(exponent: int, size: int) -> tuple[int, int]:
    return _factors(reduced(exponent, size, ROW))


def multiply(
    dst: memoryview, src: memoryview, exponent: int, before: bool = False, after: bool = False
) -> None:
    """Write ``src * (1 + z)**exponent`` in at most two trips, complementing before and after."""
    size = len(src)
    if size <= 2 * ROW:
        times, over = _small_plan(exponent, size)
        _kernels.active.multiply(dst, src, b"", times, over, before, after)
        return
    # Rows grow as the square root of a very large buffer, to balance the two trips' state.
    pitch = ROW if size * GRAIN <= ROW * ROW else 1 << (size * GRAIN).bit_length() // 2 - 1
    exponent = reduced(exponent, size, pitch)
    if exponent < 8 * pitch:
        _along_rows(dst, src, exponent, before, after)
        return
    far, near = divmod(exponent, 8 * pitch)
    if near:
        _along_rows(dst, src, near, before, False)
        src, before = dst, False
    _down_columns(dst, src, pitch, far, before, after)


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


def coefficient(src: bytes | memoryview, exponent: int, offset: int) -> int:
    """Return bit ``offset`` of ``src * (1 + z)**exponent``, reading only the bits that make it.

    The offset may lie past the end of ``src``, where the string goes on with zeros.
    """
    end = (offset >> 3) + 1
    if not exponent:
        return src[end - 1] >> (~offset & 7) & 1 if end <= len(src) else 0
    near = exponent & 8 * GRAIN - 1
    size, taps = (near >> 3) + 2, _binomials(near) << (~offset & 7)
    if near == exponent:
        window = int.from_bytes(src[end - size if end > size else 0 : end])
        return (window & (taps >> 8 * (end - len(src)) if end > len(src) else taps)).bit_count() & 1
    far = (exponent - near) >> 3 & (1 << end.bit_length()) - 1

    def part(back: int, mask: int) -> int:
        total = bytearray(size)
        _kernels.active.fold(total, src, end - back, mask)
        return (int.from_bytes(total) & taps).bit_count() & 1

    threads = _threads.count(min(end, size << far.bit_count()))
    if threads == 1:
        return part(0, far)
    shared = far & -ceil_power(end // threads)  # each thread takes one value of these top bits
    backs = list(submasks(shared, end - 1))
    return sum(_threads.each(lambda back: part(back, far - shared), backs)) & 1
