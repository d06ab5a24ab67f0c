"""``compress`` and ``decompress``."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import numpy as np

from dunary._algebra.transform import decode, encode
from dunary._archive.format import archives, envelope
from dunary._archive.format.archives import Archive, Placed
from dunary._archive.format.envelope import UNCHANGED
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import MemorySource
from dunary._archive.layouts.hints import Hint
from dunary._archive.planning.settings import Settings
from dunary._archive.stages import blocks, due
from dunary._archive.streams import inputs, options, reader, verifying, writer
from dunary._archive.streams.options import Options
from dunary._bits import buffers, outputs
from dunary._bits.kinds import Int
from dunary._kernels import threads
from dunary._kernels.public import public

if TYPE_CHECKING:
    from dunary._archive.planning.keeping import Keeper

_Parsed: TypeAlias = tuple[Archive, Iterable[Placed]]

_Out = TypeVar("_Out")

_MOST_KEPT = 1000  # blocks and archives. More are parsed a second time, so as not to hold memory.


def _joined(parts: list[Data]) -> bytes:
    size = sum(map(len, parts))
    if size < threads.SHARE:
        return b"".join(parts)

    def fill(view: memoryview) -> None:  # unlike join(), this gets huge pages
        for part in parts:
            view[: len(part)] = part
            view = view[len(part) :]

    return buffers.new_bytes(size, fill)


def _frozen(view: memoryview) -> bytes:
    """Return bytes that nothing can change while they are compressed."""
    is_all_of_bytes = type(view.obj) is bytes and len(view) == len(view.obj)
    return view.obj if is_all_of_bytes else view.tobytes()  # type: ignore[return-value]


def compress_with(data: Any, chosen: Options, hint: Hint | None = None) -> bytes:
    return compress_after(None, data, chosen, hint)[0]


def compress_after(
    keeper: "Keeper | None", data: Any, chosen: Options, hint: Hint | None
) -> "tuple[bytes, Keeper | None]":
    """Go on with the recipes that earlier data left. Return the archive, and the next keeper."""
    view = inputs.bytes_of(data, "data")
    settings = chosen.settings
    if hint and settings.hint is None:
        settings = Settings(settings.level, hint, *settings[2:])  # _replace is slow
    member = UNCHANGED if chosen.steps is None else chosen.member(len(view))
    checksum = None
    if member.steps:
        original = _frozen(view)
        checksum = envelope.checksum(original)
        encoded = encode(original, member.steps, ref=member.ref)
        view = memoryview(encoded)
        if settings.verifies and decode(encoded, member.steps, ref=member.ref) != original:
            raise verifying.failure(0)
    parts: list[Data] = []
    archive = writer.Writer(parts.append, settings, member, keeper)
    try:
        if 0 < len(view) <= writer.SPAN:
            archive.write_only_span(_frozen(view))
        else:
            archive.write(view)
        archive.finish(checksum)
    finally:
        archive.abandon()
    return _joined(parts), archive.keeper


@public
@buffers.letting_go
def compress(
    data: Any,
    *,
    level: Int = 3,
    record: Int | None = None,
    steps: Int | None = None,
    ref: Int = 0,
    recipe: str | None = None,
    verify: bool = False,
) -> bytes:
    """Return an archive of any buffer, or of an array's bytes in C order.

    It finds the data's records and the numbers in them, and codes each field in the way that suits
    it. An array's dtype and shape, or ``record``, spare some of that search. Plain zstd at
    ``level`` is kept where that is smaller. A ``recipe`` from ``find_recipe`` takes the place of
    the search. With ``steps`` there is none either: that member of the whole input is stored.
    With ``verify``, each block is restored and compared first.

    >>> squares = b"".join((n * n).to_bytes(4) for n in range(20_000))
    >>> archive = compress(squares)
    >>> len(archive) < len(squares) / 100, decompress(archive) == squares
    (True, True)
    """
    chosen = options.checked(level, record, steps, ref, recipe, verify)
    data = inputs.array_or_buffer(data, "data")
    return compress_with(data, chosen, inputs.hint_of(data))


def _restore(archive: Archive, found: Iterable[Placed], dst: memoryview) -> None:
    """Fill the start of ``dst``."""
    member = archive.member
    if isinstance(found, list) and len(found) == 1 and not member.steps:  # as in an array's chunk
        blocks.restore(found[0], dst[: archive.size])
        archive.check_original(found[0].block.checksum)
        return
    workers = reader.workers() if len(dst) > threads.SHARE else 1
    restorer = reader.Restorer(lambda data: None, workers)
    with restorer.pipeline:
        for placed in found:
            restorer.put(placed, dst[placed.start :][: placed.block.size])
    if member.steps:
        whole = dst[: archive.size]
        due.write_member(whole, whole, member, direction=-1)
        archive.check_original(envelope.checksum(whole))
    else:
        archive.check_original(restorer.checksum.digest())


def _parsed_again(view: memoryview) -> Iterator[_Parsed]:
    return ((each, each.blocks()) for each in archives.archives(MemorySource(view)))


def _measured(view: memoryview, max_size: int | None) -> tuple[int, Iterable[_Parsed]]:
    """Return the size of the data, once every header has been checked."""
    size = 0
    kept: list[_Parsed] = []
    room = _MOST_KEPT
    for archive in archives.archives(MemorySource(view)):
        found = []
        for placed in archive.blocks():
            reader.check_size(placed, size, max_size)
            if (room := room - 1) > 0:
                found.append(placed)
        if (room := room - 1) > 0:
            kept.append((archive, found))
        size += archive.size
    return size, kept if room > 0 else _parsed_again(view)


def _may_overlap(view: memoryview, out: Any) -> bool:
    place = out if isinstance(out, np.ndarray) else np.asarray(buffers.view_of(out, "out"))
    return np.may_share_memory(np.asarray(view), place)


@overload
def decompress(archive: Any, *, max_size: Int | None = None, out: None = None) -> bytes: ...
@overload
def decompress(archive: Any, *, max_size: Int | None = None, out: _Out) -> _Out: ...
@public
@buffers.letting_go
def decompress(archive: Any, *, max_size: Int | None = None, out: Any = None) -> Any:
    """Return the data in an archive, or in several that were joined.

    A damaged archive raises ``ArchiveError``. So does one that would give more than ``max_size``
    bytes, before any of them is made. Pass that for an archive that you do not trust.

    ``out`` is a buffer or an array of just the data's size. It is filled in C order, and returned.
    After an error it holds nothing of use.

    >>> decompress(compress(b"Hello, ") + compress(b"world"))
    b'Hello, world'
    >>> import numpy as np
    >>> decompress(compress(np.arange(4)), out=np.empty((2, 2), int)).tolist()
    [[0, 1], [2, 3]]
    """
    limit = options.checked_max_size(max_size)
    stored = inputs.bytes_of(archive, "archive")
    if out is not None and _may_overlap(stored, out):
        stored = memoryview(bytes(stored))
    size, parsed = _measured(stored, limit)

    def fill(view: memoryview) -> None:
        for each, found in parsed:
            _restore(each, found, view)
            view = view[each.size :]

    if out is None:
        return buffers.new_bytes(size, fill)
    outputs.fill(out, size, fill)
    return out
