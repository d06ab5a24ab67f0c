"""Reads back what a writer has made, before it goes out."""

from collections.abc import Sequence

from dunary._archive.format import blocks, envelope
from dunary._archive.format.archives import Placed
from dunary._archive.format.errors import ArchiveError
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import take
from dunary._archive.planning.spans import Span
from dunary._archive.stages import blocks as block_stage


def failure(start: int) -> ArchiveError:
    return ArchiveError(
        f"verifying failed: the data from byte {start:,} would not come back as it was given. "
        "That is a fault of dunary or of this machine; keep the original"
    )


class _Stored:
    """A block as a reader's source would give it, with no copy of its body."""

    def __init__(self, header: Data, body: Data) -> None:
        self._parts = [memoryview(body), memoryview(header)]
        self.position = 0

    @property
    def is_used_up(self) -> bool:
        return not self._parts

    def take(self, count: int) -> Data:
        part = self._parts.pop() if self._parts else memoryview(b"")
        if len(part) > count:
            self._parts.append(part[count:])
        return part[:count]


def check(span: Span, parts: Sequence[Data]) -> None:
    """``parts`` are the header and the body of each block, as they will be stored."""
    room = bytearray()  # which compares far faster than a view does
    done = 0
    for header, body in zip(parts[0::2], parts[1::2], strict=True):
        start = span.position + done
        source = _Stored(header, body)
        try:
            block = blocks.take_block(source, start, 0, envelope.VERSION, take)
            room = room if len(room) >= block.size else bytearray(block.size)
            context = span.buffer[: span.start + done][-block.context :] if block.context else b""
            placed = Placed(0, start, block, envelope.VERSION)
            block_stage.restore(placed, memoryview(room)[: block.size], context)
        except ArchiveError as error:
            raise failure(start) from error
        if not (source.is_used_up and room.startswith(span.data[done : done + block.size])):
            raise failure(start)
        done += block.size
    if done != len(span.data):
        raise failure(span.position + done)
