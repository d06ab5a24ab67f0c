"""Finds the indexes that archives end with."""

import io
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from dunary._archive.format import blocks, stored_index
from dunary._archive.format.blocks import HEADER
from dunary._archive.format.stored_index import FOOTER, SIGNATURE, SMALL, StoredIndex
from dunary._archive.streams.cached import CachedFile
from dunary._archive.streams.sources import FileSource

_TAIL = 64 << 10  # bytes; they hold the index of 8 GiB of samples, or a tape's padding


class Found(NamedTuple):
    contents: StoredIndex
    archive_position: int  # in the file, as the next is
    stop: int  # just after the archive's end


def _bytes_at(file: CachedFile, position: int, count: int) -> bytes:
    return bytes(FileSource(file, 0, position).take(count))


def ending_at(bytes_at: Callable[[int, int], bytes], stop: int, lowest: int = 0) -> Found | None:
    """Return the index whose last byte is just before ``stop``, if it lies from ``lowest`` on."""
    if stop - FOOTER.size < lowest:
        return None
    length = stored_index.stored_length(bytes_at(stop - FOOTER.size, FOOTER.size))
    if length is None or stop - length < lowest:
        return None
    index = StoredIndex.from_bytes(bytes_at(stop - length, length))
    if index is None or index.length > stop - length:
        return None
    return Found(index, stop - length - index.length, stop + HEADER.size)


def _before(file: CachedFile, stop: int) -> Found | None:
    """Return the index of the archive that ends at ``stop``, or at the zeros before that."""
    start = max(0, stop - _TAIL)
    tail = _bytes_at(file, start, stop - start)
    before, signature, after = tail.rpartition(SIGNATURE)
    index_stop = start + len(before) + len(signature)
    found = ending_at(partial(_bytes_at, file), index_stop) if signature else None
    if found is None or len(after) < HEADER.size:
        return None
    end, padding = after[: HEADER.size], after[HEADER.size :]
    is_its_end = end == blocks.end(found.contents.size, HEADER.unpack(end)[-1])
    return found if is_its_end and not any(padding) else None


def from_the_end(file: CachedFile) -> dict[int, Found]:
    """Return the indexes of the last archives, by their positions, as far back as each has one.

    One of them may belong to an archive that is stored inside another. So use one only on reaching
    its position from the start of the file.
    """
    file.seek(0, io.SEEK_END)
    stop = file.tell()
    count = stop if stop <= SMALL + _TAIL else _TAIL
    file.fetch(stop - count, count, is_pinned=True)
    indexes = {}
    while found := _before(file, stop):
        stop = found.archive_position
        indexes[stop] = found
    return indexes
