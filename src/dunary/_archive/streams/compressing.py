"""What compressing bytes and compressing a file share: the options, and the threads."""

from collections.abc import Generator, Iterable
from functools import partial
from typing import Any, NamedTuple

from dunary._algebra import jump
from dunary._archive.format import layout as format
from dunary._archive.format.layout import Data, Member
from dunary._archive.planning import packing
from dunary._archive.planning.packing import Settings, Span
from dunary._archive.stages import frames
from dunary._bits.checks import checked_ref, integer, integer_between
from dunary._kernels import threads

SPAN = format.MAX_BLOCK
_MEMORY = 150 << 20  # for all the workers


class Options(NamedTuple):
    settings: Settings
    steps: int | None
    ref: int

    def member(self, size: int) -> Member:
        """Return the member of the whole input that is to be stored."""
        width = 8 * size
        ref = checked_ref(self.ref, width)
        if not self.steps or not size:
            return format.UNCHANGED
        period = jump.period(width, ref)
        steps = self.steps if abs(self.steps) < period else self.steps % period
        return Member(steps, ref) if steps else format.UNCHANGED


def checked(level: Any, record: Any = None, steps: Any = None, ref: Any = 0) -> Options:
    level = integer_between(level, "level", frames.LOWEST_LEVEL, frames.HIGHEST_LEVEL)
    if record is not None:
        record = integer_between(record, "record", 1, format.MAX_RECORD)
    ref = integer(ref, "ref")
    if steps is not None:
        return Options(
            Settings(level, record or 1, steps_lanes=False), integer(steps, "steps"), ref
        )
    if ref:
        raise ValueError("ref goes with steps; without them, each lane gets its own")
    return Options(Settings(level, record), None, ref)


def packed_spans(spans: Iterable[Span], settings: Settings) -> Generator[list[Data], None, None]:
    """Yield the bytes of each span's blocks, in order. They do not depend on the threads."""
    for_a_worker = frames.memory_for(settings.level) + (4 * SPAN)
    workers = max(1, min(threads.cores(), _MEMORY // for_a_worker))
    return threads.ordered_map(partial(packing.packed, settings=settings), spans, workers)
