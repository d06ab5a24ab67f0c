"""One member of a Cycle-On whose start and drivers are files, in bounded memory.

Each driver takes the passes of a jump. The last of them adds its running sum to the total as it
goes: see ``running_sums``.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from dunary import _kernels
from dunary._algebra import histories, running_sums
from dunary._bits.sizes import byte_count
from dunary._files import passes, spooling
from dunary._files.file import File, Readable
from dunary._files.progress import Progress

_SLICE = 256 << 10  # bytes; four buffers of this size stay in the cache


class Driver(NamedTuple):
    start: Readable  # one that is shorter than the total drives its last bytes, as an integer would
    ref: int
    spin: int


class Number:
    """Reads as an integer of ``size`` bytes, whose leading zeros take no memory."""

    def __init__(self, number: int, size: int) -> None:
        self.size = size
        self._digits = number.to_bytes(byte_count(number.bit_length()))

    def read_into(self, view: memoryview, offset: int) -> None:
        leading = self.size - len(self._digits)
        zeros = min(len(view), max(0, leading - offset))
        first = max(0, offset - leading)
        for start in range(0, zeros, _SLICE):
            view[start : min(zeros, start + _SLICE)] = bytes(min(_SLICE, zeros - start))
        view[zeros:] = self._digits[first : first + len(view) - zeros]


class _Adder(File):
    """Takes the place of a jump's output. It is given ``u_j`` in order, and writes the new total.

    The last bit of a slice needs the first of the next, so each is written one slice late.
    """

    def __init__(self, driver: Driver, plan: running_sums.Plan, total: File, target: File) -> None:
        super().__init__(target.descriptor, target.name, seekable=False)
        self._driver = driver
        self._plan = plan
        self._total = total
        self._target = target
        self._shift = total.size - driver.start.size
        self._start, self._coming, self._waiting = (memoryview(bytearray(_SLICE)) for _ in range(3))
        self._waiting_at = range(0)

    def _write_waiting(self, next_bit: int) -> None:
        if self._waiting_at:
            waiting = self._waiting[: len(self._waiting_at)]
            waiting[-1] ^= next_bit
            self._target.write(waiting, self._shift + self._waiting_at.start)

    def _add(self, shape: memoryview, offset: int) -> None:
        start = self._start[: len(shape)]
        total = self._coming[: len(shape)]
        self._driver.start.read_into(start, offset)
        self._total.read_into(total, self._shift + offset)
        _kernels.active.add_differences(total, total, shape, start, self._plan.is_complemented)
        if self._driver.spin == -1:
            histories.xor_into(total, start)
        self._write_waiting(next_bit=(shape[0] ^ start[0]) >> 7)
        self._waiting, self._coming = self._coming, self._waiting
        self._waiting_at = range(offset, offset + len(shape))

    def write(self, data: bytes | memoryview, offset: int = 0) -> None:
        for first in range(0, len(data), _SLICE):
            self._add(memoryview(data)[first : first + _SLICE], offset + first)

    def finish(self) -> None:
        self._write_waiting(self._plan.bit_past_the_end)


def _add(driver: Driver, index: int, total: File, target: File, progress: Progress) -> None:
    # Backwards, the sum to -index - 1 has members 0 to -index. The adder takes member 0 out again.
    last = index if driver.spin == 1 else -index - 1
    coefficient = partial(passes.coefficient, progress=progress)
    plan = running_sums.planned(coefficient, driver.start, 8 * driver.start.size, last, driver.ref)
    adder = _Adder(driver, plan, total, target)
    spare = target if target.seekable and target is not total else None
    passes.multiply(driver.start, adder, plan.exponent, plan.to_shape, progress, spare)
    adder.finish()


def write_member(
    start: File, drivers: Sequence[Driver], index: int, tail: int, target: File, progress: Progress
) -> None:
    """Write ``start`` XOR members 1 to ``index`` of each driver, XOR the integer ``tail``.

    No driver is longer than ``start``.
    """
    if not target.seekable and ([each.start.size for each in drivers] != [start.size] or tail):
        with spooling.scratch() as spool:
            write_member(start, drivers, index, tail, spool, progress)
            passes.copy(spool, target, progress)
        return
    target.reserve(start.size)
    if all(driver.start.size < start.size for driver in drivers):
        passes.copy(start, target, progress)
        start = File(target.descriptor, target.name, start.size)
    total = start
    for driver in sorted(drivers, key=lambda driver: driver.start.size, reverse=True):
        _add(driver, index, total, target, progress)
        total = target
    if tail:
        end = bytearray(tail.to_bytes(byte_count(tail.bit_length())))
        held = memoryview(bytearray(len(end)))
        target.read_into(held, start.size - len(end))
        histories.xor_into(end, held)
        target.write(memoryview(end), start.size - len(end))
