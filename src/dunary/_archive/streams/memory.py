"""``compress`` and ``decompress``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from dunary._algebra.transform import encode
from dunary._archive.format import archives, envelope
from dunary._archive.format.archives import Archive, Placed
from dunary._archive.format.envelope import UNCHANGED
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import MemorySource
from dunary._archive.planning import hints
from dunary._archive.planning.hints import Hint
from dunary._archive.planning.settings import Settings
from dunary._archive.planning.spans import Span
from dunary._archive.stages import blocks, lanes
from dunary._archive.streams import options, reader, writer
from dunary._archive.streams.options import Options
from dunary._bits import buffers
from dunary._bits.kinds import Int
from dunary._bits.values import is_array
from dunary._kernels import threads
from dunary._kernels.public import public


def _bytes_of(x: Any, name: str) -> memoryview:
    if type(x) is bytes:
        return memoryview(x)
    if type(x) is np.ndarray and x.dtype.kind in "iuf" and x.flags.c_contiguous and x.size:
        return x.data.cast("B")  # which is quick, for a short one
    buffers.check_unmasked(x, name)
    if is_array(x) and not x.dtype.hasobject:
        if not x.nbytes:
            return memoryview(b"")
        # As bytes, since NumPy lends no view of dates.
        return np.ascontiguousarray(x).reshape(-1).view(np.uint8).data
    return buffers.flat(buffers.view_of(x, name))


def _spans(data: memoryview, settings: Settings) -> Iterator[Span]:
    item_size = settings.hint.item_size if settings.hint else 1
    size = writer.SPAN - (writer.SPAN % item_size)
    for start in range(0, len(data), size):
        context = min(start, size, writer.context_size(settings))
        yield Span(data[start - context : start + size], context)


def _joined(parts: list[Data]) -> bytes:
    size = sum(map(len, parts))
    if size < threads.SHARE:
        return b"".join(parts)

    def fill(view: memoryview) -> None:  # unlike join(), this gets huge pages
        for part in parts:
            view[: len(part)] = part
            view = view[len(part) :]

    return buffers.new_bytes(size, fill)


def compress_with(data: Any, chosen: Options, hint: Hint | None = None) -> bytes:
    view = _bytes_of(data, "data")
    settings = chosen.settings
    if hint and settings.record is None:
        settings = Settings(settings.level, None, hint, settings.reach)
    member = UNCHANGED if chosen.steps is None else chosen.member(len(view))
    checksum = envelope.checksum(view)
    if member.steps:
        view = memoryview(encode(view, member.steps, ref=member.ref))
    parts: list[Data] = []
    archive = writer.Writer(parts.append, settings, member)
    if len(view) > writer.SPAN:
        archive.write_spans(_spans(view, settings))
    elif view:
        archive.write_span(Span(view, 0))
    archive.finish(checksum)
    return _joined(parts)


@public
def compress(
    data: Any, *, level: Int = 3, record: Int | None = None, steps: Int | None = None, ref: Int = 0
) -> bytes:
    """Return an archive of any buffer, or of an array's bytes in C order.

    It finds the data's records and the numbers in them, and codes each field in the way that suits
    it. An array's dtype and shape, or ``record``, spare some of that search. Plain zstd at
    ``level`` is kept where that is smaller. With ``steps`` there is no search: that member of the
    whole input is stored.

    >>> squares = b"".join((n * n).to_bytes(4) for n in range(20_000))
    >>> archive = compress(squares)
    >>> len(archive) < len(squares) / 100, decompress(archive) == squares
    (True, True)
    """
    chosen = options.checked(level, record, steps, ref)
    hint = hints.of_array(data.dtype, data.shape) if is_array(data) else None
    return compress_with(data, chosen, hint)


def _restore(archive: Archive, found: list[Placed], dst: memoryview) -> None:
    member = archive.member
    if len(found) == 1 and not member.steps:  # as in a chunk of an array
        blocks.restore(found[0], dst)
        archive.check_original(found[0].block.checksum)
        return
    tasks = [reader.Task(each, dst[each.start :][: each.block.size]) for each in found]
    checksum = envelope.RunningChecksum()
    for data in reader.restored(tasks, in_parallel=len(dst) > threads.SHARE):
        if not member.steps:
            checksum.update(data)  # while it is in the cache
    if member.steps:
        lanes.write_member(dst, dst, member, direction=-1)
        checksum.update(dst)
    archive.check_original(checksum.digest())


@public
def decompress(archive: Any, *, max_size: Int | None = None) -> bytes:
    """Return the data in an archive, or in several that were joined.

    A damaged archive raises ``ValueError``. So does one that would give more than ``max_size``
    bytes, before any of them is made. Pass that for an archive that you do not trust.

    >>> decompress(compress(b"Hello, ") + compress(b"world"))
    b'Hello, world'
    """
    limit = options.checked_max_size(max_size)
    parsed = []
    size = 0
    for each in archives.archives(MemorySource(_bytes_of(archive, "archive"))):
        found = []
        for placed in each.blocks():
            reader.check_size(placed, size + each.size, limit)
            found.append(placed)
        parsed.append((each, found))
        size += each.size

    def fill(view: memoryview) -> None:
        start = 0
        for each, found in parsed:
            _restore(each, found, view[start : start + each.size])
            start += each.size

    return buffers.new_bytes(size, fill)
