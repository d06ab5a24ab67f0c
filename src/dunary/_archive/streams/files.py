"""``compress_file`` and ``decompress_file``, which stream in bounded memory."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from dunary._archive.format import layout as format
from dunary._archive.format import parsing
from dunary._archive.format.layout import Data
from dunary._archive.planning.packing import Settings, Span
from dunary._archive.stages import lanes, unpacking
from dunary._archive.streams import compressing
from dunary._archive.streams.compressing import Options
from dunary._bits.kinds import Int
from dunary._files import access, reading, spooling, writing
from dunary._files.file import File, Path
from dunary._files.progress import Progress, silent
from dunary._files.transform import check_paths, transform
from dunary._kernels.public import public

Watcher = Callable[[Data], object]


def _spans(reader: reading.Reader, watch: Watcher) -> Iterator[Span]:
    context = memoryview(b"")
    while True:
        start = len(context)
        buffer = lanes.new_buffer(start + compressing.SPAN)
        buffer[:start] = context
        buffer = buffer[: start + reader.fill(buffer[start:])]
        if len(buffer) == start:
            return
        watch(buffer[start:])
        yield Span(buffer, start)
        context = buffer[-format.CONTEXT :]


def _write_blocks(
    source: File, writer: writing.Writer, settings: Settings, progress: Progress, watch: Watcher
) -> None:
    reader = reading.Reader(source)
    with closing(compressing.packed_spans(_spans(reader, watch), settings)) as results:
        for parts in results:
            writer.write(b"".join(parts))
            progress("compressing", reader.position, source.size)


def pack(path: Path | None, target: File, options: Options, progress: Progress) -> None:
    """Write an archive of an input. Only a member of the whole of it needs a temporary copy."""
    writer = writing.Writer(target)
    checksum = format.running_checksum()
    if not (options.steps or options.ref):
        with reading.opened(path) as source:
            writer.write(format.header(format.UNCHANGED))
            _write_blocks(source, writer, options.settings, progress, checksum.update)
    else:
        with spooling.seekable(path, progress) as source, spooling.scratch() as spool:
            member = options.member(source.size)
            reader = reading.Reader(source)
            while chunk := reader.take(reading.CHUNK):
                checksum.update(chunk)
            transform(source, spool, *member, progress)
            writer.write(format.header(member))
            _write_blocks(spool, writer, options.settings, progress, lambda data: None)
    writer.write(format.trailer(checksum.digest()))


class _Checked(File):
    """Takes the place of an output that is written in order, and sums what goes through."""

    def __init__(self, write: Watcher) -> None:
        super().__init__(descriptor=-1, name="", seekable=False)
        self._write = write
        self.checksum = format.running_checksum()

    def write(self, data: bytes | memoryview, offset: int = 0) -> None:
        self.checksum.update(data)
        self._write(data)


def _restore_blocks(archive: parsing.Archive, write: Watcher, report: Callable[[], None]) -> None:
    tasks = (unpacking.Task(at, lanes.new_buffer(at.block.size)) for at in archive.blocks())
    with closing(unpacking.restored(tasks)) as results:
        for data in results:
            write(data)
            report()


@contextmanager
def faults_named(name: str) -> Iterator[None]:
    """Say which file a damaged archive is."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def check_is_archive(path: Path) -> None:
    """Say what a file is, if it does not start as an archive."""
    with reading.opened(path) as source, faults_named(source.name):
        next(parsing.archives(reading.Reader(source)))


def unpack(path: Path | None, write: Watcher, progress: Progress) -> None:
    """Pass the data of some joined archives to ``write``, in order."""
    with reading.opened(path) as source, faults_named(source.name):
        reader = reading.Reader(source)

        def report() -> None:
            progress("decompressing", reader.position, source.size)

        for archive in parsing.archives(reader):
            output = _Checked(write)
            if archive.member.steps:
                with spooling.scratch() as spool:
                    spooler = writing.Writer(spool)
                    _restore_blocks(archive, spooler.write, report)
                    spool.size = spooler.position
                    archive.check_member(spool.size)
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
    31
    """
    check_paths(source, target)
    options = compressing.checked(level, record, steps, ref)
    with writing.opened(target, overwrite, access.of_input(source)) as file:
        pack(source, file, options, silent)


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
