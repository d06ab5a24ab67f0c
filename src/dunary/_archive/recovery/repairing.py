"""``repair``."""

import io
import os
import stat
from collections import deque
from typing import NamedTuple

from dunary._archive.format import MAGIC, archives, blocks, envelope
from dunary._archive.format.archives import Archive
from dunary._archive.format.envelope import UNCHANGED, Method
from dunary._archive.format.errors import REPAIR, SALVAGE, ArchiveError
from dunary._archive.format.stored_index import PLAIN_HEADER_SIZE, StoredIndex
from dunary._archive.recovery.damaged import DamagedFile
from dunary._archive.recovery.trying import Trier
from dunary._archive.stages.stage import new_column
from dunary._archive.streams import files, reader
from dunary._archive.streams.cached import CachedFile
from dunary._archive.streams.sources import FileSource
from dunary._files import locks
from dunary._files.file import File, Path, errors_named, opening
from dunary._files.progress import Progress, silent
from dunary._kernels.public import public

_MOST_LAST_ZEROS = 16  # bytes that a body may end with; a crash leaves zeros by the sector


class Repaired(NamedTuple):
    size: int  # of the data
    was_whole: bool
    dropped: int  # bytes of the file


class _Plan:
    """What must be done to a file: cut it at ``stop``, and then write some bytes."""

    def __init__(self) -> None:
        self.size = 0
        self.stop = 0
        self.writes: list[tuple[int, bytes]] = []  # a position, and what goes there


def _refusal(fault: ArchiveError, why: str) -> ArchiveError:
    cause = str(fault).partition("; duz --")[0]
    return ArchiveError(f"{cause}. It is left as it is, as {why}; {SALVAGE}")


def _has_data_from(file: DamagedFile, position: int, start: int) -> bool:
    """Say whether there is more than a torn block from there on. If in doubt, there is."""
    trier = Trier(file)
    header = file.block_at(position)
    if file.has_magic_at(position) or (header and file.leads_on(header)):
        return True
    if trier.mended(file.fields_at(position), start):
        return True
    while (position := file.next_mark(position + 1)) < file.padding:
        header = file.block_at(position)
        if header is None:
            if file.bytes_at(position + len(MAGIC), 1) == b"\1":  # its blocks have no such headers
                return True
        elif file.leads_on(header) or file.padding - blocks.HEADER.size < header.stop <= file.size:
            trail = file.trail(header)
            if not file.is_nested(trail):
                return True
            position = trail.last.position
    return False


def _ending(version: int, kept: StoredIndex, checksum: bytes) -> bytes:
    if version == 1:
        return b"\0" + checksum
    index = kept.to_bytes() if version >= 3 and kept.is_needed else b""
    return index + blocks.end(kept.size, checksum)


def _check_nothing_is_lost(
    file: DamagedFile, archive: Archive, kept: StoredIndex, fault: ArchiveError
) -> None:
    position = archive.position + kept.length
    if archive.member.steps:
        raise _refusal(fault, "an archive made with steps needs all its blocks and its end")
    if archive.version == 1 and not str(fault).endswith(REPAIR):  # which only a cut names
        raise _refusal(fault, "it is damaged, and not just unfinished")
    if _has_data_from(file, position, kept.size):
        raise _refusal(fault, "to end it there would lose data that lies further on")
    header = file.fields_at(position)
    is_a_block = header.may_be_a_block or (header.size > 0 and header.method > Method.BRIEF)
    ends_the_file = header.stop == file.size <= file.padding + _MOST_LAST_ZEROS
    if is_a_block and (header.stop <= file.padding or ends_the_file):
        raise _refusal(fault, "the block there is whole, so it is damaged or needs other code")
    end = file.end_before(file.padding)
    if end is None or end.position <= position:
        return
    missing = (end.length - kept.size) % blocks.TOTAL_MODULUS
    is_torn = is_a_block or (header.method == Method.INDEX and not header.size)
    if missing and (missing == header.size or not is_torn):  # or else it only looks like an end
        raise _refusal(fault, "it is damaged, and not just unfinished")


def _go_through(file: DamagedFile, archive: Archive, plan: _Plan, progress: Progress) -> bool:
    """Check an archive, and add it to the plan. Return whether it has its end."""
    indexes = deque([StoredIndex(archive.length)])  # as far as the blocks that have been checked
    restorer = reader.Restorer(lambda data: indexes.popleft(), reader.workers())
    try:
        with restorer.pipeline:
            for placed in archive.blocks():
                block = placed.block
                indexes.append(indexes[-1].with_block(block.size, block.context, archive.length))
                restorer.put(placed, new_column(block.size, 1).data)
                progress("checking", placed.position, file.size)
        if not archive.member.steps:
            archive.check_original(restorer.checksum.digest())
    except ArchiveError as fault:
        kept = indexes[0]
        _check_nothing_is_lost(file, archive, kept, fault)
        plan.size += kept.size
        plan.stop = archive.position + kept.length
        plan.writes.append((plan.stop, _ending(archive.version, kept, restorer.checksum.digest())))
        return False
    [kept] = indexes
    plan.size += kept.size
    plan.stop = archive.position + archive.length
    if archive.index and not kept.is_held_by(archive.index):
        if blocks.HEADER.size + len(archive.index.body) != kept.stored_length:
            raise ArchiveError(f"the archive at byte {archive.position:,} has a foreign index")
        plan.writes.append((archive.position + kept.length, kept.to_bytes()))
    return True


def _planned(stream: io.FileIO, file: DamagedFile, progress: Progress) -> _Plan:
    plan = _Plan()
    stream.seek(0)  # on Windows, the reads of ``file`` move it
    found = archives.archives(FileSource(CachedFile(stream), origin=0))
    while True:
        try:
            archive = next(found, None)
        except ArchiveError:
            rest = file.bytes_at(plan.stop, min(file.padding - plan.stop, PLAIN_HEADER_SIZE))
            is_a_cut_header = len(rest) < PLAIN_HEADER_SIZE and MAGIC.startswith(rest[: len(MAGIC)])
            if not is_a_cut_header or (file.size and not file.padding):
                raise
            if not plan.stop:  # its writer had stored nothing
                empty = envelope.header(UNCHANGED) + blocks.end(0, envelope.checksum(b""))
                plan.writes.append((0, empty))
            return plan
        if archive is None or not _go_through(file, archive, plan, progress):
            return plan


def repair_with(path: Path, progress: Progress) -> Repaired:
    """At each moment the file has all its whole blocks, and then at most a part of its end."""
    name = os.fsdecode(path)
    with opening(name):
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise ValueError(f"{name} is not a regular file, so it cannot be repaired in place")
        stream = io.FileIO(os.fspath(path), "r+")
    with stream, locks.held(stream.fileno(), name), errors_named(name), files.faults_named(name):
        file = File(stream.fileno(), name, os.fstat(stream.fileno()).st_size)
        plan = _planned(stream, DamagedFile(file), progress)
        if plan.stop < file.size:
            stream.truncate(plan.stop)
            os.fsync(file.descriptor)
        for position, data in plan.writes:
            file.write(data, position)
            os.fsync(file.descriptor)
    dropped = file.size - plan.stop
    return Repaired(plan.size, not (dropped or plan.writes), dropped)


@public
def repair(path: Path) -> int:
    """Give an unfinished archive its end, in place. Return the size of the data that it now gives.

    It keeps every whole block. If that would lose intact data further on, it raises
    ``ArchiveError`` and changes nothing. It is safe to interrupt, and to run on a whole archive.

    >>> from pathlib import Path
    >>> _ = Path("cut.duz").write_bytes(compress(b"Hello")[:-9])
    >>> repair("cut.duz"), decompress(Path("cut.duz").read_bytes())
    (5, b'Hello')
    """
    return repair_with(path, silent).size
