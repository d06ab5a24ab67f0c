"""Reads back what a writer has made, before it goes out."""

from collections.abc import Sequence

from dunary._archive.format import blocks, envelope
from dunary._archive.format.archives import Placed
from dunary._archive.format.errors import ArchiveError
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import MemorySource, take
from dunary._archive.planning.spans import Span
from dunary._archive.stages import blocks as block_stage
from dunary._archive.stages.stage import new_column

_COMPARED = 256 << 10  # bytes at once, so that their copies stay in the cache


def failure(start: int) -> ArchiveError:
    return ArchiveError(
        f"verifying failed: the data from byte {start:,} would not come back as it was given. "
        "That is a fault of dunary or of this machine; keep the original"
    )


def _are_equal(first: memoryview, second: memoryview) -> bool:
    """Bytes are compared far faster than views are."""
    pieces = (slice(start, start + _COMPARED) for start in range(0, len(first), _COMPARED))
    return all(first[piece].tobytes() == second[piece].tobytes() for piece in pieces)


def _restored(stored: bytes, start: int, before: memoryview) -> memoryview:
    source = MemorySource(memoryview(stored))
    block = blocks.take_block(source, start, 0, envelope.VERSION, take)
    if source.position != len(stored) or not block.size:
        raise failure(start)
    data = new_column(block.size, 1).data
    context = before[-block.context :] if block.context else b""
    block_stage.restore(Placed(0, start, block, envelope.VERSION), data, context)
    return data


def check(span: Span, parts: Sequence[Data]) -> None:
    """``parts`` are the header and the body of each block, as they will be stored."""
    done = 0
    for header, body in zip(parts[0::2], parts[1::2], strict=True):
        start = span.position + done
        try:
            data = _restored(b"".join([header, body]), start, span.buffer[: span.start + done])
        except ArchiveError as error:
            raise failure(start) from error
        if not _are_equal(data, span.data[done : done + len(data)]):
            raise failure(start)
        done += len(data)
    if done != len(span.data):
        raise failure(span.position + done)
