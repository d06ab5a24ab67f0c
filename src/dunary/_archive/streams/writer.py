"""The one writer of archives."""

from collections.abc import Callable
from typing import TypeAlias

from dunary._archive.format import blocks, envelope
from dunary._archive.format.envelope import MAX_BLOCK, UNCHANGED, Member
from dunary._archive.format.numbers import Data
from dunary._archive.layouts.containers.scanner import Scanner
from dunary._archive.planning import spans
from dunary._archive.planning.settings import Settings
from dunary._archive.planning.spans import Span
from dunary._archive.stages import frames
from dunary._archive.stages.stage import new_column
from dunary._kernels import threads
from dunary._kernels.tasks import Pipeline

Sink: TypeAlias = Callable[[Data], object]

SPAN = MAX_BLOCK
_MEMORY = 150 << 20  # bytes, for all the workers
_SPANS_HELD = 5  # by a worker at worst: its input and context, its columns, and two candidates


def _workers(level: int) -> int:
    for_each = frames.memory_for(level) + (_SPANS_HELD * SPAN)
    return max(1, min(threads.cores(), _MEMORY // for_each))


class Writer:
    """Passes an archive's bytes to ``sink``.

    They depend on the data and on where it was flushed, and not on the threads or on how it was cut
    into writes. It works on a copy, so its checksums are true even if the original is changing.
    """

    def __init__(self, sink: Sink, settings: Settings, member: Member = UNCHANGED) -> None:
        self._sink = sink
        self._settings = settings
        self._checksum = envelope.RunningChecksum()
        self._scanner = Scanner(settings.hint)
        self._size = 0  # of the spans so far
        self._context: Data = b""
        self._buffer: memoryview | None = None  # the context, and then the span that is filling
        self._filled = 0
        self._pipeline: Pipeline[tuple[Span, int], list[Data]] | None = None
        sink(envelope.header(member))

    def _blocks(self, placed: tuple[Span, int]) -> list[Data]:
        span, start = placed
        data = span.data
        parts: list[Data] = []
        for block in spans.blocks_of(span, self._settings):
            parts += (blocks.header(block, data[: block.size], start), block.body)
            data = data[block.size :]
            start += block.size
        return parts

    def _pass_on(self, parts: list[Data]) -> None:
        for part in parts:
            self._sink(part)

    def _add(self, buffer: memoryview, start: int) -> None:
        data = buffer[start:]
        placed = (Span(buffer, start, self._scanner.parts(data)), self._size)
        self._checksum.update(data)
        self._size += len(data)
        if self._pipeline:
            self._pipeline.put(placed, is_worth_a_thread=len(data) >= threads.SHARE)
        else:
            self._pass_on(self._blocks(placed))

    def _end_span(self) -> None:
        buffer, self._buffer = self._buffer, None
        if buffer is not None and self._filled > len(self._context):
            start = len(self._context)
            reach = min(self._filled - start, frames.window(self._settings.level))
            self._context = buffer[: self._filled][-max(reach, blocks.SHORT_CONTEXT) :]
            self._add(buffer[: self._filled], start)

    def room(self) -> memoryview:
        """Return where the next data may be put. Then tell ``commit`` how much was."""
        if self._buffer is None:
            hint = self._settings.hint
            span_size = SPAN - (SPAN % hint.unit if hint else 0)
            self._filled = len(self._context)
            self._buffer = new_column(self._filled + span_size, 1).data
            self._buffer[: self._filled] = self._context
        return self._buffer[self._filled :]

    def commit(self, count: int) -> None:
        self._filled += count
        if not self.room():
            if self._pipeline is None:
                workers = _workers(self._settings.level)
                self._pipeline = Pipeline(self._blocks, self._pass_on, workers)
            self._end_span()

    def write(self, data: memoryview) -> None:
        """Threads may still be at work when this returns: see ``settle``."""
        while data:
            room = self.room()[: len(data)]
            room[:] = data[: len(room)]
            data = data[len(room) :]
            self.commit(len(room))

    def write_only_span(self, data: bytes) -> None:
        """Take all of the data, if it is one span or less, with no buffer."""
        self._add(memoryview(data), start=0)

    def settle(self) -> None:
        """Pass on every whole span."""
        if self._pipeline:
            self._pipeline.drain()

    def abandon(self) -> None:
        """Let the threads end, and pass on nothing more."""
        if self._pipeline:
            self._pipeline.abandon()

    def flush(self) -> None:
        self._end_span()
        self.settle()

    def finish(self, original_checksum: bytes | None = None) -> None:
        """The checksum must be given if what was written is a member, and not the original."""
        self.flush()
        self._sink(blocks.end(self._size, original_checksum or self._checksum.digest()))
