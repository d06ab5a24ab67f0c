"""``compress_file`` and ``decompress_file``, which stream in bounded memory."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from dunary._archive.format import MAGIC, archives, envelope
from dunary._archive.format.envelope import UNCHANGED, Member
from dunary._archive.format.errors import ArchiveError
from dunary._archive.planning.settings import Settings
from dunary._archive.streams import options, reader, verifying, writer
from dunary._archive.streams.options import Options
from dunary._bits.kinds import Int
from dunary._files import access, reading, spooling, writing
from dunary._files.file import File, Path
from dunary._files.progress import Progress, silent
from dunary._files.transform import check_paths, transform
from dunary._kernels.public import public


def _write_archive(
    source: File,
    sink: writer.Sink,
    settings: Settings,
    progress: Progress,
    member: Member = UNCHANGED,
    original_checksum: bytes | None = None,
) -> int:
    archive = writer.Writer(sink, settings, member)
    stream = reading.Reader(source, before_waiting=archive.settle)
    try:
        while count := stream.fill(room := archive.room()):
            archive.commit(count)
            progress("compressing", stream.position, source.size)
            if count < len(room):  # a terminal would wait for a second end
                break
        archive.finish(original_checksum)
    finally:
        archive.abandon()
    return stream.position


def _write_member(source: File, sink: writer.Sink, chosen: Options, progress: Progress) -> int:
    """The jump reads its input more than once, so it gets a copy that nothing else can change."""
    checksum = envelope.RunningChecksum()
    with spooling.scratch() as stored:
        with spooling.scratch() as copy:
            for chunk in reading.Reader(source).chunks():
                checksum.update(chunk)
                copy.write(chunk, copy.size)
                copy.size += len(chunk)
                progress("reading", copy.size, source.size)
            member = chosen.member(copy.size)
            transform(copy, stored, *member, progress)
            stored.size = copy.size
            if chosen.settings.verifies:
                transform(stored, copy, -member.steps, member.ref, progress)
                if reader.checksum_of(copy) != checksum.digest():
                    raise verifying.failure(0)
        return _write_archive(stored, sink, chosen.settings, progress, member, checksum.digest())


def pack(path: Path | None, sink: writer.Sink, chosen: Options, progress: Progress) -> int:
    """Pass an archive of an input to ``sink``. Return the input's size."""
    with reading.opened(path) as source, faults_named(source.name):
        if chosen.steps or chosen.ref:
            return _write_member(source, sink, chosen, progress)
        return _write_archive(source, sink, chosen.settings, progress)


def repack(
    path: Path | None, sink: writer.Sink, chosen: Options, max_size: int | None, progress: Progress
) -> int:
    """As ``pack``, for what a file of another compressor gives. Return that file's size."""
    from dunary._archive.streams import foreign

    with reading.opened(path) as source:
        archive = writer.Writer(sink, chosen.settings)
        stream = reading.Reader(source, before_waiting=archive.settle)
        size = 0
        try:
            for data in foreign.data_of(stream):
                size += len(data)
                if max_size is not None and size > max_size:
                    raise ValueError(f"it gives more than the limit of {max_size:,} bytes")
                archive.write(memoryview(data))
                progress("recompressing", stream.position, source.size)
            archive.finish()
        except ValueError as error:
            raise ValueError(f"{source.name}: {error}") from None
        finally:
            archive.abandon()
        return stream.position


@contextmanager
def faults_named(name: str) -> Iterator[None]:
    """Say which file a damaged archive is."""
    try:
        yield
    except ArchiveError as error:
        raise ArchiveError(f"{name}: {error}") from None


def check_is_archive(path: Path) -> None:
    """Say what a file is, if it does not start as an archive."""
    with reading.opened(path) as source, faults_named(source.name):
        next(archives.archives(reading.Reader(source)))


class Limits(NamedTuple):
    max_size: int | None = None
    passes_others: bool = False  # a file that is no archive, as it is
    checks_index: bool = False  # which the data does not need


def unpack(path: Path | None, sink: reader.Sink, limits: Limits, progress: Progress) -> int:
    """Pass the data of some joined archives to ``sink``, in order. Return the bytes read."""
    with reading.opened(path) as source, faults_named(source.name):
        restoring = reader.Reader(sink, limits.max_size, progress, checks_index=limits.checks_index)
        stream = reading.Reader(source, before_waiting=restoring.settle)
        if limits.passes_others and stream.peek(len(MAGIC)) != MAGIC:
            for chunk in stream.chunks():
                sink(chunk)
        else:
            with closing(restoring.steps(archives.archives(stream))) as steps:
                for _ in steps:
                    progress("decompressing", stream.position, source.size)
        return stream.position


@public
def compress_file(
    source: Path,
    target: Path,
    *,
    level: Int = 3,
    record: Int | None = None,
    steps: Int | None = None,
    ref: Int = 0,
    overwrite: bool = False,
    verify: bool = False,
) -> None:
    """Write what ``compress`` gives for the file ``source`` to ``target``, in bounded memory.

    The target appears whole or not at all. One that exists needs ``overwrite``.

    >>> from pathlib import Path
    >>> _ = Path("zeros").write_bytes(bytes(10**6))
    >>> compress_file("zeros", "zeros.duz")
    >>> Path("zeros.duz").stat().st_size
    41
    """
    check_paths(source, target)
    chosen = options.checked(level, record, steps, ref, verify=verify)
    with writing.opened(target, overwrite, access.of_input(source)) as file:
        pack(source, writing.Writer(file).write, chosen, silent)


@public
def decompress_file(
    source: Path, target: Path, *, overwrite: bool = False, max_size: Int | None = None
) -> None:
    """Undo ``compress_file``. Long runs of zeros become holes, where the file system has them.

    A damaged archive raises ``ArchiveError``, and leaves no target. So does one that would give
    more than ``max_size`` bytes.

    >>> from pathlib import Path
    >>> _ = Path("hello.duz").write_bytes(compress(b"Hello"))
    >>> decompress_file("hello.duz", "hello")
    >>> Path("hello").read_bytes()
    b'Hello'
    """
    check_paths(source, target)
    limits = Limits(options.checked_max_size(max_size))
    with writing.opened(target, overwrite, access.of_input(source)) as file:
        output = writing.SparseWriter(file)
        unpack(source, output.write, limits, silent)
        output.finish()
