"""Plans how a buffer is multiplied by a power of ``1 + z``; the kernels then do it.

A *trip* is one read and one write of the whole buffer. The first applies the strides that are
shorter than a row. The second applies the longer ones, down the columns.

Take 10,485,767 steps on 64 MiB. In binary that is ``2^23 + 2^21 + 4 + 2 + 1``, so the jump has
five factors ``1 + z^s``, where ``s`` is the *stride*. One at a time, they would make five trips.

1. The complements come first. Some input bits decide whether the input and the result must be
   complemented, so we read those first, and complementing takes no trip of its own. A step count
   with many 1 bits depends on most of the input. In memory we therefore treat each trip as a
   separate jump, as each depends on far fewer bits.
2. Dividing by ``1 + z`` is a running XOR, and costs about what multiplying does. So ``4 + 2 + 1``
   becomes ``8 - 1``: two factors for three.
3. In the first trip the data flows through one stage for each short stride. A stage need only
   remember its last ``s`` bits, in registers or in a small ring, so all fit in the cache.
4. With rows of 256 KiB, ``2^21`` bits is one row and ``2^23`` is four, so each byte needs only the
   bytes above it. A narrow strip of columns goes through the same stages, then the next strip.

Threads take a part of the rows each in the first trip, and a part of the columns in the second.
"""

from functools import lru_cache

from dunary import _kernels
from dunary._algebra import histories, polynomial
from dunary._algebra.coefficients import bit_at, coefficient
from dunary._algebra.polynomial import NO_COMPLEMENTS, Complements, Factors
from dunary._bits.sizes import ceil_divide, ceil_power
from dunary._bits.values import pack
from dunary._kernels import GRAIN, threads

ROW = 256 << 10  # bytes; what the shorter strides must remember fits the cache
_TILE_STATE = 1 << 20  # bytes that the second trip may remember
_WIDEST_TILE = 4096

_LONG_INTEGER = 4096  # bits, from which the kernels can repay converting an integer


def is_small(size: int) -> bool:
    """Return whether a buffer takes just one trip, on one thread."""
    return size <= 2 * ROW


def _kernel_factors(exponent: int) -> Factors:
    """Return few factors, given that kernels divide only by stride 1, or ``GRAIN`` bytes on."""
    divides_by_one = 0
    if exponent % 16 == 15:  # then exponent + 1 has enough fewer bits to pay for the division
        divides_by_one = 1
    grains, rest = divmod(exponent + divides_by_one, 8 * GRAIN)
    long_strides = polynomial.fewest_factors(grains)
    return Factors(
        multiply_strides=(long_strides.multiply_strides * 8 * GRAIN) + rest,
        divide_strides=(long_strides.divide_strides * 8 * GRAIN) + divides_by_one,
    )


@lru_cache(maxsize=256)
def small_factors(exponent: int, size: int) -> Factors:
    """Return the factors for a buffer that ``is_small``."""
    return _kernel_factors(polynomial.reduced(exponent, size, ROW))


def _row_size(size: int) -> int:
    """Rows grow as the square root of a very large buffer, to balance the two trips' memory."""
    if size * GRAIN <= ROW * ROW:
        return ROW
    return 1 << ((size * GRAIN).bit_length() // 2)


def legs(exponent: int, size: int) -> list[int]:
    """Return one or two exponents that add up to this one, and that each take one ``Trip``."""
    pitch = _row_size(size)
    under_a_row = exponent % (8 * pitch)
    has_long_strides = polynomial.reduced(exponent, size, pitch) >= 8 * pitch
    if under_a_row and has_long_strides:
        return [under_a_row, exponent - under_a_row]
    return [exponent]


def _down_columns(
    dst: memoryview, src: memoryview, pitch: int, exponent: int, complements: Complements
) -> None:
    """Make the second trip. Here the exponent and its strides count rows of ``pitch`` bytes."""
    rows = ceil_power(ceil_divide(len(src), pitch))
    factors = Factors(*(strides % rows for strides in polynomial.fewest_factors(exponent)))
    rows_remembered = ceil_power(factors.multiply_strides | factors.divide_strides)
    tile = min(pitch, _WIDEST_TILE, max(GRAIN, _TILE_STATE // rows_remembered))

    def run(columns: slice) -> None:
        _kernels.active.multiply_columns(
            dst, src, pitch, columns.start, columns.stop, tile, *factors, *complements
        )

    threads.parallel_map(run, threads.split(pitch, threads.count(len(src)), tile))


class Trip:
    """``src * (1 + z)**exponent`` for a buffer too large for the cache, and one of the ``legs``."""

    def __init__(self, src: memoryview, exponent: int) -> None:
        self._src = src
        self._exponent = exponent
        self._pitch = _row_size(len(src))
        self._near = polynomial.reduced(exponent, len(src), self._pitch)  # along the rows
        self._far = 0  # or down the columns, counted in rows
        if self._near >= 0:
            self._far, self._near = divmod(self._near, 8 * self._pitch)
        unit = max(GRAIN, ceil_power(histories.size_for(self._near)))
        self._parts = threads.shares(len(src), unit)
        self._histories = self._take_histories()

    def _take_histories(self) -> list[bytearray]:
        """Return what precedes each part, before any thread writes: ``dst`` may be ``src``."""
        found = [bytearray()]
        for part in self._parts[:-1]:
            history = histories.of(self._src[part], self._near)
            if self._near < 0 and part.start:
                histories.xor_into(history, found[-1])
            found.append(history)
        return found

    def bit(self, offset: int) -> int:
        """Return one bit of the product, without reading again what the histories stand for."""
        start = self._parts[-1].start
        if self._near >= 0 or offset < 8 * start or not start:
            return coefficient(self._src, self._exponent, offset)
        history = memoryview(self._histories[-1])
        exponent = self._near % ceil_power(2 * offset)
        inside = offset - 8 * start
        bit = coefficient(self._src[start:], exponent, inside)
        bit ^= coefficient(history, exponent, 8 * len(history) + inside)
        # The two exponents differ by a multiple of the order, which reaches just past the end.
        if polynomial.has_term(self._exponent - self._near, offset):
            bit ^= bit_at(self._src, 0)
        return bit

    def _along_rows(self, dst: memoryview, complements: Complements) -> None:
        factors = _kernel_factors(self._near)

        def run(index: int) -> None:
            part = self._parts[index]
            history = self._histories[index]
            if complements.of_input:
                history = histories.complementable(history, part.start, self._near)
            _kernels.active.multiply(dst[part], self._src[part], history, *factors, *complements)

        threads.parallel_map(run, range(len(self._parts)))

    def write(self, dst: memoryview, complements: Complements) -> None:
        if self._far:
            _down_columns(dst, self._src, self._pitch, self._far, complements)
        else:
            self._along_rows(dst, complements)


def multiply(
    dst: memoryview, src: memoryview, exponent: int, complements: Complements = NO_COMPLEMENTS
) -> None:
    """Write ``src * (1 + z)**exponent`` to ``dst``."""
    if is_small(len(src)):
        factors = small_factors(exponent, len(src))
        _kernels.active.multiply(dst, src, b"", *factors, *complements)
        return
    first, *others = legs(exponent, len(src))
    if not others:
        Trip(src, first).write(dst, complements)
        return
    Trip(src, first).write(dst, Complements(complements.of_input, of_output=False))
    Trip(dst, others[0]).write(dst, Complements(of_input=False, of_output=complements.of_output))


def multiply_integer(number: int, width: int, exponent: int) -> int:
    """Return ``number * (1 + z)**exponent``, for a string of ``width`` bits held in an integer."""
    exponent %= ceil_power(width)
    if width > _LONG_INTEGER and exponent.bit_count() > 4:
        return int(pack(number, width).mapped(lambda dst, src: multiply(dst, src, exponent)))
    return polynomial.multiply_integer(number, exponent)
