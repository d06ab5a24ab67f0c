"""``compress`` and ``decompress``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from dunary._algebra.transform import encode
from dunary._archive.format import layout as format
from dunary._archive.format import parsing
from dunary._archive.format.layout import Data
from dunary._archive.planning import packing
from dunary._archive.planning.packing import Span
from dunary._archive.stages import lanes, unpacking
from dunary._archive.streams import compressing
from dunary._bits import buffers
from dunary._bits.checks import integer
from dunary._bits.kinds import Int
from dunary._bits.values import is_array
from dunary._kernels import threads
from dunary._kernels.public import public


def _bytes_of(x: Any, name: str) -> memoryview:
    buffers.check_unmasked(x, name)
    if is_array(x) and not x.dtype.hasobject:
        import numpy as np

        # As bytes, since NumPy lends no view of dates.
        x = np.ascontiguousarray(x).reshape(-1).view(np.uint8) if x.nbytes else b""
    return buffers.flat(buffers.view_of(x, name))


def _spans(data: memoryview) -> Iterator[Span]:
    for start in range(0, len(data), compressing.SPAN):
        context = min(start, format.CONTEXT)
        yield Span(data[start - context : start + compressing.SPAN], context)


def _joined(parts: list[Data]) -> bytes:
    size = sum(map(len, parts))
    if size < threads.SHARE:
        return b"".join(parts)

    def fill(view: memoryview) -> None:  # unlike join(), this gets huge pages
        for part in parts:
            view[: len(part)] = part
            view = view[len(part) :]

    return buffers.new_bytes(size, fill)


def compress_with(data: Any, options: compressing.Options) -> bytes:
    view = _bytes_of(data, "data")
    member = options.member(len(view))
    trailer = format.trailer(format.checksum(view))
    if member.steps:
        view = memoryview(encode(view, member.steps, ref=member.ref))
    parts: list[Data] = [format.header(member)]
    if len(view) > compressing.SPAN:
        for span_parts in compressing.packed_spans(_spans(view), options.settings):
            parts += span_parts
    elif view:
        parts += packing.packed(Span(view, 0), options.settings)
    return _joined([*parts, trailer])


@public
def compress(
    data: Any, *, level: Int = 3, record: Int | None = None, steps: Int | None = None, ref: Int = 0
) -> bytes:
    """Return an archive of any buffer, or of an array's bytes in C order.

    It finds the size of the data's records, unless ``record`` gives it. Each byte lane then takes
    the DUE step that suits it, and goes to zstd at ``level``. Plain zstd is kept where that is
    smaller. With ``steps`` there is no search: that member of the whole input is stored.

    >>> squares = b"".join((n * n).to_bytes(4) for n in range(20_000))
    >>> archive = compress(squares)
    >>> len(archive) < len(squares) / 3, decompress(archive) == squares
    (True, True)
    """
    return compress_with(data, compressing.checked(level, record, steps, ref))


class _Parsed(NamedTuple):
    archive: parsing.Archive
    blocks: list[parsing.Placed]
    size: int


def _parsed(view: memoryview, max_size: int | None) -> Iterator[_Parsed]:
    total = 0
    for archive in parsing.archives(parsing.MemorySource(view)):
        blocks = []
        before = total
        for placed in archive.blocks():
            total += placed.block.size
            if max_size is not None and total > max_size:
                raise ValueError(
                    f"the block at byte {placed.position:,} passes max_size, {max_size:,} bytes"
                )
            blocks.append(placed)
        archive.check_member(total - before)
        yield _Parsed(archive, blocks, total - before)


def _restore(parsed: _Parsed, dst: memoryview) -> None:
    tasks = []
    start = 0
    for placed in parsed.blocks:
        tasks.append(unpacking.Task(placed, dst[start : start + placed.block.size]))
        start += placed.block.size
    member = parsed.archive.member
    checksum = format.running_checksum()
    in_parallel = len(tasks) > 1 and parsed.size > threads.SHARE
    for data in unpacking.restored(tasks, in_parallel):
        if not member.steps:
            checksum.update(data)  # while it is in the cache
    if member.steps:
        lanes.write_member(dst, dst, member, direction=-1)
        checksum.update(dst)
    parsed.archive.check_original(checksum.digest())


@public
def decompress(archive: Any, *, max_size: Int | None = None) -> bytes:
    """Return the data in an archive, or in several that were joined.

    A damaged archive raises ``ValueError``. So does one that would give more than ``max_size``
    bytes, before any of them is made. Pass that for an archive that you do not trust.

    >>> decompress(compress(b"Hello, ") + compress(b"world"))
    b'Hello, world'
    """
    limit = None if max_size is None else integer(max_size, "max_size")
    if limit is not None and limit < 0:
        raise ValueError("max_size must not be negative")
    found = list(_parsed(_bytes_of(archive, "archive"), limit))

    def fill(view: memoryview) -> None:
        for parsed in found:
            _restore(parsed, view[: parsed.size])
            view = view[parsed.size :]

    return buffers.new_bytes(sum(parsed.size for parsed in found), fill)
