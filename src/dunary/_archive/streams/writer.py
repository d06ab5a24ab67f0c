"""The one writer of archives."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from dunary._archive.format import blocks, envelope
from dunary._archive.format.envelope import MAX_BLOCK, UNCHANGED, Member
from dunary._archive.format.numbers import Data
from dunary._archive.format.stored_index import StoredIndex
from dunary._archive.layouts.containers.scanner import Scanner
from dunary._archive.planning import spans
from dunary._archive.planning.settings import Settings
from dunary._archive.planning.spans import Span
from dunary._archive.stages import frames
from dunary._archive.stages.stage import new_column
from dunary._archive.streams import verifying
from dunary._kernels import threads
from dunary._kernels.tasks import Pipeline

if TYPE_CHECKING:
    from dunary._archive.planning.keeping import Keeper

Sink: TypeAlias = Callable[[Data], object]

SPAN = MAX_BLOCK

# Damage to a block costs the rest of its chain, and one bad sector can touch two chains.
MOST_LOST = 16 << 20  # bytes of data
LONGEST_CHAIN = MOST_LOST // 2

_MEMORY = 150 << 20  # bytes, for all the workers
_SPANS_HELD = 5  # by a worker at worst: its input and context, its columns, and two candidates

# A span takes its recipes from the one so far before it, however many threads there are. So no
# more can be at work at once, and the memory allows no more either.
_RECIPE_DISTANCE = 3


def _workers(level: int) -> int:
    for_each = frames.memory_for(level) + (_SPANS_HELD * SPAN)
    return max(1, min(threads.cores(), _MEMORY // for_each, _RECIPE_DISTANCE))


class _Finished(NamedTuple):
    data: memoryview
    blocks: list[blocks.Block]
    parts: list[Data]  # the header and the body of each
    keeper: Keeper | None


class Sent(NamedTuple):
    """All that a writer has begun to pass on. Another writer can go on from here."""

    contents: StoredIndex
    checksum: envelope.RunningChecksum  # of the data, and never updated again
    length: int = 0  # of the archive
    in_transit: Sequence[Data] = ()  # its last bytes, until the sink has taken them all
    has_ended: bool = False


class Writer:
    """Passes an archive's bytes to ``sink``.

    They depend on the data and on where it was flushed, and not on the threads or on how it was cut
    into writes. It works on a copy, so its checksums are true even if the original is changing.
    """

    def __init__(
        self,
        sink: Sink,
        settings: Settings,
        member: Member = UNCHANGED,
        keeper: Keeper | None = None,
        sent: Sent | None = None,
    ) -> None:
        self._sink = sink
        self._settings = settings
        self._header = envelope.header(member)  # which waits for something to follow it
        self.sent = sent or Sent(StoredIndex(len(self._header)), envelope.RunningChecksum())
        self._scanner = Scanner(settings.hint)
        self._span_size = SPAN - (SPAN % settings.hint.unit if settings.hint else 0)
        self._size = self.sent.contents.size  # of the spans so far
        self._context: Data = b""
        self._chain = 0  # bytes since the last span that was given no context
        self._buffer: memoryview | None = None  # the context, and then the span that is filling
        self._filled = 0
        self._pipeline: Pipeline[Span, _Finished] | None = None
        self._keepers = deque([keeper] * _RECIPE_DISTANCE)  # for the next spans, as far as known

    @property
    def keeper(self) -> Keeper | None:
        """The one that the last span left, once the writer has settled."""
        return self._keepers[-1]

    @property
    def size(self) -> int:
        """How much data it has been given."""
        return self._size + len(self.held)

    @property
    def held(self) -> memoryview:
        """The data of the span that is filling."""
        return (self._buffer or memoryview(b""))[len(self._context) : self._filled]

    def _blocks(self, span: Span) -> _Finished:
        found, keeper = spans.blocks_of(span, self._settings)
        data, position = span.data, span.position
        parts: list[Data] = []
        for block in found:
            parts += (blocks.header(block, data[: block.size], position), block.body)
            data = data[block.size :]
            position += block.size
        if self._settings.verifies:
            verifying.check(span, parts)
        return _Finished(span.data, found, parts, keeper)

    def _send(
        self,
        parts: list[Data],
        index: StoredIndex,
        checksum: envelope.RunningChecksum,
        has_ended: bool = False,
    ) -> None:
        if not self.sent.length:
            parts = [self._header, *parts]
        length = self.sent.length + sum(map(len, parts))
        self.sent = Sent(index, checksum, length, parts, has_ended)
        for part in parts:
            self._sink(part)
        self.sent = Sent(index, checksum, length, (), has_ended)

    def resend_from(self, length: int) -> None:
        """Pass on what was in transit, if the sink has taken only that much of the archive."""
        in_transit = b"".join(self.sent.in_transit)
        missing = self.sent.length - length
        if not 0 <= missing <= len(in_transit):
            raise OSError("the archive's file has been changed, so it cannot be finished")
        self._sink(in_transit[len(in_transit) - missing :])
        self.sent = self.sent._replace(in_transit=())

    def _pass_on(self, finished: _Finished) -> None:
        self._keepers.append(finished.keeper)
        index = self.sent.contents
        for block, header in zip(finished.blocks, finished.parts[0::2], strict=True):
            length = index.length + len(header) + len(block.body)
            index = index.with_block(block.size, blocks.context_of(block, index.size), length)
        checksum = self.sent.checksum.copy()
        checksum.update(finished.data)
        self._send(finished.parts, index, checksum)

    def _add(self, buffer: memoryview, start: int) -> None:
        data = buffer[start:]
        parts = self._scanner.parts(data)
        if self._pipeline:
            self._pipeline.drain(left=_RECIPE_DISTANCE - 1)
        span = Span(buffer, start, parts, self._size, self._keepers.popleft())
        if not self._size and len(data) >= self._span_size:
            # More is likely to come, and each of the first spans would begin with a search.
            span = span._replace(keeper=spans.primed(span, self._settings))
            self._keepers = deque([span.keeper] * len(self._keepers))
        self._size += len(data)
        if self._pipeline:
            self._pipeline.put(span, is_worth_a_thread=len(data) >= threads.SHARE)
        else:
            self._pass_on(self._blocks(span))

    def _end_span(self, is_last: bool = False) -> None:
        buffer, self._buffer = self._buffer, None
        start = len(self._context)
        if buffer is None or self._filled == start:
            return
        buffer = buffer[: self._filled]
        size = len(buffer) - start
        has_little_to_lose = is_last and self._size + size <= MOST_LOST
        if self._chain + size > LONGEST_CHAIN and not has_little_to_lose:
            buffer, start, self._chain = buffer[start:], 0, 0
        self._chain += size
        reach = max(min(size, frames.window(self._settings.level)), blocks.SHORT_CONTEXT)
        self._context = buffer[-reach:]
        if self._size and self._chain + blocks.SHORT_CONTEXT > LONGEST_CHAIN:
            self._context, self._chain = b"", 0  # rather than copy what could hardly be used
        self._add(buffer, start)

    def room(self) -> memoryview:
        """Return where the next data may be put. Then tell ``commit`` how much was."""
        if self._buffer is None:
            self._filled = len(self._context)
            buffer = new_column(self._filled + self._span_size, 1).data
            buffer[: self._filled] = self._context
            self._buffer = buffer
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
        self._keepers = deque([self.keeper] * _RECIPE_DISTANCE)  # no span is at work now

    def finish(self, original_checksum: bytes | None = None) -> None:
        """The checksum must be given if what was written is a member, and not the original."""
        if self.sent.has_ended:
            return
        self._end_span(is_last=True)
        self.flush()
        index, checksum = self.sent.contents, self.sent.checksum
        ending = blocks.end(index.size, original_checksum or checksum.digest())
        if index.is_needed and not self._settings.is_a_chunk:
            ending = index.to_bytes() + ending
        self._send([ending], index, checksum, has_ended=True)
