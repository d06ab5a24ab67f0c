"""Reading any input at any offset, and writing an output so that nothing is ever lost."""

import errno
import fcntl
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeAlias

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Progress: TypeAlias = Callable[[str, int, int], None]
"""Is told what is being done, how much of it is done, and of how much (0 if unknown)."""

STANDARD_INPUT, STANDARD_OUTPUT = 0, 1
CHUNK = 1 << 20
_WRITE = 256 << 10  # longer writes get huge pages in Linux's cache, slow to fill and to rewrite
_OWN_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def silent(task: str, done: int, total: int) -> None:
    """Show no progress."""


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Make an error from the system name the user's file, rather than none or a temporary one."""
    try:
        yield
    except OSError as error:
        raise type(error)(error.errno, error.strerror, name) from None


class File:
    """An open file. Only a ``seekable`` one can be read, or written out of order."""

    def __init__(self, descriptor: int, name: str, size: int = 0, seekable: bool = True) -> None:
        self.descriptor, self.name, self.size, self.seekable = descriptor, name, size, seekable

    def read_into(self, view: memoryview, offset: int) -> None:
        while view:
            try:
                count = os.preadv(self.descriptor, [view], offset)
            except OSError:
                with naming(self.name):
                    raise
            if not count:
                raise OSError(errno.EIO, "The file shrank while it was being read", self.name)
            view, offset = view[count:], offset + count

    def reserve(self, size: int) -> None:
        """Claim the space for an output, which speeds up writing and finds a full disk at once."""
        self.size = size
        if not (self.seekable and size > CHUNK and hasattr(os, "posix_fallocate")):
            return
        # Where the file system cannot reserve, this flag keeps glibc from writing to every block.
        flags = fcntl.fcntl(self.descriptor, fcntl.F_GETFL)
        fcntl.fcntl(self.descriptor, fcntl.F_SETFL, flags | os.O_APPEND)
        try:
            with naming(self.name):
                os.posix_fallocate(self.descriptor, 0, size)
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
        finally:
            fcntl.fcntl(self.descriptor, fcntl.F_SETFL, flags)

    def write(self, data: bytes | memoryview, offset: int = 0) -> None:
        view = memoryview(data)
        try:
            while view:
                if self.seekable:
                    count = os.pwrite(self.descriptor, view[:_WRITE], offset)
                else:
                    count = os.write(self.descriptor, view)
                view, offset = view[count:], offset + count
        except OSError:
            with naming(self.name):
                raise


@contextmanager
def scratch() -> Iterator[File]:
    """Open a nameless file in the temporary directory."""
    import tempfile

    with tempfile.TemporaryFile(buffering=0) as stream:
        yield File(stream.fileno(), f"temporary file in {tempfile.gettempdir()}")


def input_name(path: Path | None) -> str:
    return "standard input" if path is None else os.fsdecode(path)


@contextmanager
def _opened(path: Path | None) -> Iterator[tuple[int, int]]:
    """Yield a descriptor, of standard input for None, and its size if that can be trusted."""
    with ExitStack() as stack:
        with naming(input_name(path)):
            what = STANDARD_INPUT if path is None else os.fspath(path)
            stream = stack.enter_context(open(what, "rb", buffering=0, closefd=path is not None))
            status = os.fstat(stream.fileno())
        # Small files are read to their end, because those of /proc and /sys misstate their size.
        plain = stat.S_ISREG(status.st_mode) and status.st_size > CHUNK and not stream.tell()
        yield stream.fileno(), status.st_size if plain else 0


def _chunks(descriptor: int, name: str) -> Iterator[bytes]:
    with naming(name):
        yield from iter(lambda: os.read(descriptor, CHUNK), b"")


@contextmanager
def reading(path: Path | None, progress: Progress = silent) -> Iterator[File]:
    """Open an input. A pipe is spooled, because the first bit out can depend on the last bit in."""
    with _opened(path) as (descriptor, size):
        name = input_name(path)
        if size or (path is not None and stat.S_ISREG(os.fstat(descriptor).st_mode)):
            yield File(descriptor, name, size or sum(map(len, _chunks(descriptor, name))))
            return
        with scratch() as spool:
            for chunk in _chunks(descriptor, name):
                spool.write(chunk, spool.size)
                spool.size += len(chunk)
                progress("reading", spool.size, 0)
            yield spool


def read_all(path: Path | None, limit: int) -> bytes:
    """Read a whole input into memory, unless it has more than ``limit`` bytes."""
    name, parts, total = input_name(path), [], 0
    with _opened(path) as (descriptor, size):
        for chunk in _chunks(descriptor, name):
            total += len(chunk)
            if max(size, total) > limit:
                raise ValueError(f"{name} is past the limit of {limit:,} bytes for this work")
            parts.append(chunk)
    return b"".join(parts)


def _exists(name: str) -> FileExistsError:
    return FileExistsError(errno.EEXIST, "File exists; pass overwrite=True to replace it", name)


@contextmanager
def writing(path: Path | None, overwrite: bool) -> Iterator[File]:
    """Open an output, standard output for None. A regular file appears whole or not at all."""
    if path is None:
        yield File(STANDARD_OUTPUT, "standard output", seekable=False)
        return
    name = os.fsdecode(path)
    try:
        old = os.stat(name)
    except FileNotFoundError:
        if not os.path.basename(name):
            raise
        old = None
    inherited = os.path.abspath(name).startswith(_OWN_DESCRIPTORS)
    holds_data = old and not inherited and (stat.S_ISREG(old.st_mode) or stat.S_ISBLK(old.st_mode))
    if holds_data and not overwrite:
        raise _exists(name)
    if old is None or (holds_data and stat.S_ISREG(old.st_mode)):
        with _replacing(name, old, overwrite) as file:
            yield file
        return
    descriptor = os.open(name, os.O_WRONLY | os.O_NOCTTY | os.O_APPEND * inherited)
    try:
        yield File(descriptor, name, seekable=False)
    finally:
        with naming(name):
            os.close(descriptor)


def _open_nameless(folder: str, mode: int) -> int | None:
    """Open a file that has no name yet, so that not even SIGKILL leaves it behind."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_RDWR | os.O_TMPFILE, mode)
    return None


@contextmanager
def _replacing(name: str, old: os.stat_result | None, overwrite: bool) -> Iterator[File]:
    target = os.path.realpath(name)  # a link stays a link, to the new contents
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".dunary-{os.urandom(8).hex()}.tmp")
    mode = 0o600 if old else 0o666
    try:
        with naming(name):
            nameless = descriptor = _open_nameless(folder, mode)
            if descriptor is None:
                descriptor = os.open(temporary, os.O_RDWR | os.O_CREAT | os.O_EXCL, mode)
        try:
            yield File(descriptor, name)
            with naming(name):
                if old:
                    for owner in ((-1, old.st_gid), (old.st_uid, -1)):
                        with suppress(OSError):  # only some users may give a file away
                            os.fchown(descriptor, *owner)
                    with suppress(PermissionError):  # some file systems have no modes
                        os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
                    os.fsync(descriptor)  # a power cut must leave the old or the new
                if nameless is not None:
                    # Any directory descriptor makes this linkat(), which follows the link.
                    os.link(f"/proc/self/fd/{descriptor}", temporary, src_dir_fd=descriptor)
        finally:
            with naming(name):
                os.close(descriptor)
        if not overwrite and os.path.exists(target):  # it appeared while we worked
            raise _exists(name)
        with naming(name):
            os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)
