"""The one writer of archives."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from dunary._archive.format import envelope, version2
from dunary._archive.format.envelope import MAX_BLOCK, UNCHANGED, Member
from dunary._archive.format.numbers import Data
from dunary._archive.planning import spans
from dunary._archive.planning.settings import Settings
from dunary._archive.planning.spans import Span
from dunary._archive.stages import frames
from dunary._kernels import threads

Sink: TypeAlias = Callable[[Data], object]

SPAN = MAX_BLOCK
_MEMORY = 150 << 20  # bytes, for all the workers
_SPANS_HELD = 5  # by a worker at worst: its input and context, its columns, and two candidates


def context_size(settings: Settings) -> int:
    """Return how much of a span the next one may refer to."""
    return min(frames.window(settings.level), SPAN)


def workers(settings: Settings) -> int:
    for_each = frames.memory_for(settings.level) + (_SPANS_HELD * SPAN)
    return max(1, min(threads.cores(), _MEMORY // for_each))


class Writer:
    """Passes an archive's bytes to ``sink``. They depend on the spans, and not on the threads."""

    def __init__(self, sink: Sink, settings: Settings, member: Member = UNCHANGED) -> None:
        self._sink = sink
        self._settings = settings
        self._size = 0  # of the spans that were given
        sink(envelope.header(member))

    def _placed(self, span: Span) -> tuple[Span, int]:
        start = self._size
        self._size += len(span.buffer) - span.start
        return span, start

    def _parts(self, placed: tuple[Span, int]) -> list[Data]:
        span, start = placed
        data = span.data
        parts: list[Data] = []
        for block in spans.blocks_of(span, self._settings):
            parts += (version2.header(block, data[: block.size], start), block.body)
            data = data[block.size :]
            start += block.size
        return parts

    def write_span(self, span: Span) -> None:
        for part in self._parts(self._placed(span)):
            self._sink(part)

    def write_spans(self, many: Iterable[Span]) -> None:
        placed = map(self._placed, many)
        for parts in threads.ordered_map(self._parts, placed, workers(self._settings)):
            for part in parts:
                self._sink(part)

    def finish(self, original_checksum: bytes) -> None:
        self._sink(version2.end(self._size, original_checksum))
