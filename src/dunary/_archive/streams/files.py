"""``compress_file`` and ``decompress_file``, which stream in bounded memory."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from dunary._archive.format import archives, envelope
from dunary._archive.format.archives import Archive
from dunary._archive.format.errors import ArchiveError
from dunary._archive.planning.spans import Span
from dunary._archive.stages.stage import new_column
from dunary._archive.streams import options, reader, writer
from dunary._archive.streams.options import Options
from dunary._archive.streams.writer import Sink
from dunary._bits.kinds import Int
from dunary._files import access, reading, spooling, writing
from dunary._files.file import File, Path
from dunary._files.progress import Progress, silent
from dunary._files.transform import check_paths, transform
from dunary._kernels.public import public


def _spans(source: File, context_size: int, watch: Sink, progress: Progress) -> Iterator[Span]:
    stream = reading.Reader(source)
    context = memoryview(b"")
    while True:
        start = len(context)
        buffer = new_column(start + writer.SPAN, 1).data
        buffer[:start] = context
        buffer = buffer[: start + stream.fill(buffer[start:])]
        if len(buffer) == start:
            return
        watch(buffer[start:])
        yield Span(buffer, start)
        progress("compressing", stream.position, source.size)
        context = buffer[start:][-context_size:]


def pack(path: Path | None, target: File, chosen: Options, progress: Progress) -> None:
    """Write an archive of an input. Only a member of the whole of it needs a temporary copy."""
    sink = writing.Writer(target).write
    checksum = envelope.RunningChecksum()
    context_size = writer.context_size(chosen.settings)
    if not (chosen.steps or chosen.ref):
        with reading.opened(path) as source:
            archive = writer.Writer(sink, chosen.settings)
            archive.write_spans(_spans(source, context_size, checksum.update, progress))
    else:
        with spooling.seekable(path, progress) as source, spooling.scratch() as spool:
            member = chosen.member(source.size)
            stream = reading.Reader(source)
            while chunk := stream.take(reading.CHUNK):
                checksum.update(chunk)
            transform(source, spool, *member, progress)
            archive = writer.Writer(sink, chosen.settings, member)
            archive.write_spans(_spans(spool, context_size, lambda data: None, progress))
    archive.finish(checksum.digest())


class _Checked(File):
    """Takes the place of an output that is written in order, and sums what goes through."""

    def __init__(self, write: Sink) -> None:
        super().__init__(descriptor=-1, name="", seekable=False)
        self._write = write
        self.checksum = envelope.RunningChecksum()

    def write(self, data: bytes | memoryview, offset: int = 0) -> None:
        self.checksum.update(data)
        self._write(data)


def _restore_blocks(archive: Archive, write: Sink, report: Callable[[], None]) -> None:
    tasks = (reader.Task(at, new_column(at.block.size, 1).data) for at in archive.blocks())
    with closing(reader.restored(tasks)) as results:
        for data in results:
            write(data)
            report()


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


def unpack(path: Path | None, write: Sink, progress: Progress) -> None:
    """Pass the data of some joined archives to ``write``, in order."""
    with reading.opened(path) as source, faults_named(source.name):
        stream = reading.Reader(source)

        def report() -> None:
            progress("decompressing", stream.position, source.size)

        for archive in archives.archives(stream):
            output = _Checked(write)
            if archive.member.steps:
                with spooling.scratch() as spool:
                    spooler = writing.Writer(spool)
                    _restore_blocks(archive, spooler.write, report)
                    spool.size = spooler.position
                    transform(spool, output, -archive.member.steps, archive.member.ref, progress)
            else:
                _restore_blocks(archive, output.write, report)
            archive.check_original(output.checksum.digest())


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
    chosen = options.checked(level, record, steps, ref)
    with writing.opened(target, overwrite, access.of_input(source)) as file:
        pack(source, file, chosen, silent)


@public
def decompress_file(source: Path, target: Path, *, overwrite: bool = False) -> None:
    """Undo ``compress_file``. A damaged archive raises ``ValueError``, and leaves no target.

    >>> from pathlib import Path
    >>> _ = Path("hello.duz").write_bytes(compress(b"Hello"))
    >>> decompress_file("hello.duz", "hello")
    >>> Path("hello").read_bytes()
    b'Hello'
    """
    check_paths(source, target)
    with writing.opened(target, overwrite, access.of_input(source)) as file:
        unpack(source, writing.Writer(file).write, silent)
