"""``salvage``."""

import os
from typing import NamedTuple, TypeAlias

from dunary._archive.format import MAGIC, archives, envelope
from dunary._archive.format.archives import Archive
from dunary._archive.format.envelope import Member
from dunary._archive.format.errors import ArchiveError
from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import take
from dunary._archive.format.stored_index import PLAIN_HEADER_SIZE
from dunary._archive.recovery.damaged import DamagedFile
from dunary._archive.recovery.indexes import Indexes
from dunary._archive.recovery.trying import Trier
from dunary._archive.recovery.walk import LONGEST_HEADER, Outcome, Walk
from dunary._archive.streams import files, options
from dunary._archive.streams.reader import Reader
from dunary._bits.kinds import Int
from dunary._files import access, spooling, writing
from dunary._files.file import Path
from dunary._files.progress import Progress, silent
from dunary._files.transform import check_paths
from dunary._kernels.public import public

Lost: TypeAlias = tuple[int, int | None]


class Report(NamedTuple):
    size: int  # of the output
    file_size: int
    lost: list[Lost]
    unplaced: int | None  # a position, from which there may be data whose offset is not known


class _Source:
    def __init__(self, file: DamagedFile, position: int) -> None:
        self._file = file
        self.position = position

    def take(self, count: int) -> Data:
        data = self._file.bytes_at(self.position, count)
        self.position += len(data)
        return memoryview(data)


class _Output:
    """Takes data at rising offsets. What is passed over is lost, and becomes zeros."""

    def __init__(self, writer: writing.Writer | None, max_size: int | None) -> None:
        self._writer = writer
        self._max_size = max_size
        self.size = 0
        self.base = 0  # the size of the archives before the present one
        self.lost: list[Lost] = []

    def _lose(self, stop: int | None) -> None:
        is_adjacent = bool(self.lost) and self.lost[-1][1] == self.size
        self.lost.append((self.lost.pop()[0] if is_adjacent else self.size, stop))

    def check(self, size: int) -> None:
        if self._max_size is not None and size > self._max_size:
            raise _TooLarge(f"the data passes max_size, {self._max_size:,} bytes")

    def put(self, offset: int, data: Data = b"") -> None:
        self.check(offset + len(data))
        if offset > self.size:
            self._lose(offset)
        if self._writer:
            self._writer.write_zeros(offset - self.size)
            self._writer.write(data)
        self.size = offset + len(data)

    def lose_the_rest(self) -> None:
        self._lose(None)


class _TooLarge(Exception):
    """Unlike an ArchiveError, this is not taken for damage."""


class _Salvager:
    def __init__(self, file: DamagedFile, output: _Output, progress: Progress) -> None:
        self._file = file
        self._output = output
        self._progress = progress
        self._indexes = Indexes(file)
        self._trier = Trier(file)

    def _read_in_order(self, origin: int, first: int, version: int, member: Member) -> Outcome:
        """An archive with steps gives nothing until all of it has been checked."""
        output, source = self._output, _Source(self._file, first)
        archive = Archive(source, take, origin, version, member)
        try:
            for _ in Reader(lambda data: output.put(output.size, data), None).steps([archive]):
                self._progress("salvaging", source.position, self._file.size)
                output.check(output.base + archive.size)
        except ArchiveError:
            self._trier.spend_spare(archive.size)
            return Outcome(None, self._file.next_mark(origin + 1))
        return Outcome(archive.size, source.position)

    def _archive_at(self, origin: int) -> Outcome:
        file, output = self._file, self._output

        def give(start: int, data: memoryview) -> None:
            output.put(output.base + start, data)
            self._progress("salvaging", walk.position, file.size)

        walk = Walk(file, self._indexes, self._trier, origin, give)
        first = file.block_at(origin + PLAIN_HEADER_SIZE)
        if (first and file.leads_on(first)) or file.end_at(origin + PLAIN_HEADER_SIZE):
            return walk.run()
        source = _Source(file, origin + len(MAGIC))
        try:
            version, member = take(source, 1)[0], envelope.take_member(source)
        except ArchiveError:
            return walk.run()
        has_magic, after = file.has_magic_at(origin), source.position
        if has_magic and version == 1 and not (first or file.block_at(after)):
            return self._read_in_order(origin, after, version, member)
        if not member.steps or not (has_magic or file.block_at(after)):
            return walk.run()
        for version in (3, 2) if self._trier.can_spare_work else ():
            outcome = self._read_in_order(origin, after, version, member)
            if outcome.size is not None:
                return outcome
        near = file.marks(origin + PLAIN_HEADER_SIZE, origin + LONGEST_HEADER)
        firsts = (each for each in near if file.leads_on(file.fields_at(each)))
        return walk.run(first_block=next(firsts, after))

    def run(self) -> int | None:
        """Return the position of what could not be placed, if anything is left."""
        file, output = self._file, self._output
        position = 0
        while not position or position < file.padding:
            size, position = self._archive_at(position)
            if size is None:
                output.lose_the_rest()
                return position if file.next_mark(position) < file.padding else None
            output.base += size
            output.put(output.base)
            position = file.past_zeros(position)
        return None


def salvage_into(
    path: Path | None, writer: writing.Writer | None, max_size: int | None, progress: Progress
) -> Report:
    """With no writer, it only finds what is lost."""
    with spooling.seekable(path, progress) as source, files.faults_named(source.name):
        file = DamagedFile(source)
        output = _Output(writer, max_size)
        try:
            unplaced = _Salvager(file, output, progress).run()
        except _TooLarge as error:
            raise ArchiveError(*error.args) from None
        if output.lost == [(0, None)] and unplaced is None and not file.has_magic_at(0):
            raise archives.not_an_archive(file.bytes_at(0, len(MAGIC)))
        return Report(output.size, file.size, output.lost, unplaced)


@public
def salvage(
    source: Path, target: Path, *, overwrite: bool = False, max_size: Int | None = None
) -> list[tuple[int, int | None]]:
    """Restore every intact block of a damaged archive at its true offset, with zeros for the rest.

    Return the start and stop of each range of the data that is lost, in order. A stop of None means
    that all the rest is. The source is not changed.

    >>> from pathlib import Path
    >>> archives = compress(b"lost, ") + compress(b"found")
    >>> _ = Path("damaged.duz").write_bytes(archives.replace(b"lost", b"cost"))
    >>> salvage("damaged.duz", "saved"), Path("saved").read_bytes()[6:]
    ([(0, 6)], b'found')
    """
    check_paths(source, target)
    limit = options.checked_max_size(max_size)
    if os.path.exists(target) and os.path.samefile(source, target):
        raise ValueError("the target is the damaged archive itself, which must be kept")
    with writing.opened(target, overwrite, access.of_input(source)) as file:
        output = writing.SparseWriter(file)
        report = salvage_into(source, output, limit, silent)
        output.finish()
    return report.lost
