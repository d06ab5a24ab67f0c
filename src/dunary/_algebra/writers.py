"""The jump on packed strings. Each ``Writer`` is planned once, for one width and step count."""

from array import array
from functools import lru_cache, partial

from dunary import _kernels
from dunary._algebra import jump, trips
from dunary._algebra.coefficients import BitReader, bit_at
from dunary._bits.sizes import byte_count, ceil_divide
from dunary._bits.values import Writer
from dunary._kernels import threads

TURN = 128 << 10  # bytes that a thread decodes at a time, which stay in its cache


class _SmallJump:
    """A small buffer costs less to encode than to plan for, so nothing is left to plan."""

    def __init__(self, width: int, steps: int, ref: int) -> None:
        size = byte_count(width)
        self._offset = jump.offset_after_ref(width, ref)
        self._new_bit = BitReader(size, steps, self._offset)
        factors = trips.small_factors(steps, size)
        # The kernel's arguments, by the string's first bit and its change at the offset.
        self._arguments = [
            [
                (b"", *factors, *jump.complements_given(first_bit, change, steps, self._offset))
                for change in (0, 1)
            ]
            for first_bit in (0, 1)
        ]

    def write(self, dst: memoryview, src: memoryview) -> None:
        change = self._new_bit.read(src) ^ bit_at(src, self._offset)
        _kernels.active.multiply(dst, src, *self._arguments[src[0] >> 7][change])


class _LargeJump:
    """Each trip is a jump of its own, which reads far fewer bits to find its complements."""

    def __init__(self, width: int, steps: int, ref: int) -> None:
        self._legs = trips.legs(steps, byte_count(width))
        self._offset = jump.offset_after_ref(width, ref)

    def write(self, dst: memoryview, src: memoryview) -> None:
        for steps in self._legs:
            trip = trips.Trip(src, steps)
            change = trip.bit(self._offset) ^ bit_at(src, self._offset)
            trip.write(dst, jump.complements_given(src[0] >> 7, change, steps, self._offset))
            src = dst


def _write_one_on(ref_byte: int, ref_mask: int, dst: memoryview, src: memoryview) -> None:
    """One step on a small buffer. The shape starts with 1, and the result with the terminus."""
    starts_with_zero = src[0] < 0x80
    terminus_is_zero = not src[ref_byte] & ref_mask
    _kernels.active.multiply(dst, src, b"", 1, 0, starts_with_zero, terminus_is_zero)


def _write_one_back(dst: memoryview, src: memoryview) -> None:
    """Decode whole bytes at ref 0. The terminus gives the last bit, so work from the end."""
    terminus_is_zero = src[0] < 0x80
    count = threads.count(len(src))
    if count == 1:
        _kernels.active.unwind(dst, src, terminus_is_zero)
        return
    relay = memoryview(array("Q", [0]) * (1 + ceil_divide(len(src), TURN)))
    threads.parallel_map(
        lambda _: _kernels.active.unwind_in_turns(dst, src, terminus_is_zero, relay, TURN),
        range(count),
    )


@lru_cache(maxsize=256)
def jump_writer(width: int, steps: int, ref: int) -> Writer:
    """Return what takes one packed string ``steps`` on."""
    period = jump.period(width, ref)
    steps %= period
    if steps == period - 1 and ref == 0 and width % 8 == 0:
        return _write_one_back
    if not trips.is_small(byte_count(width)):
        return _LargeJump(width, steps, ref).write
    if steps == 1:
        ref_byte, place = divmod(width - 1 - ref, 8)
        return partial(_write_one_on, ref_byte, 0x80 >> place)
    return _SmallJump(width, steps, ref).write
