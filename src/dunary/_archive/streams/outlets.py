"""The file that an archive is written to: how it is opened, and how much it has taken."""

import builtins
import errno
import io
import os
import stat
from contextlib import ExitStack, suppress
from typing import Any

from dunary._archive.format import MAGIC
from dunary._archive.format.errors import ArchiveError
from dunary._archive.format.numbers import Data
from dunary._archive.streams import sources
from dunary._archive.streams.cached import CachedFile
from dunary._archive.streams.index import Index
from dunary._files import locks
from dunary._files.file import Path

_CANNOT = (AttributeError, OSError, ValueError)  # how a file object says that it lacks something


def _tell(file: Any) -> int | None:
    with suppress(*_CANNOT):
        return int(file.tell())
    return None


def _status(file: Any) -> os.stat_result | None:
    with suppress(*_CANNOT):
        return os.fstat(file.fileno())
    return None


class Outlet:
    """Counts the bytes that a file takes."""

    def __init__(self, file: Any, origin: int | None, length: int = 0) -> None:
        self.file = file
        self.origin = origin
        self._length = length
        self._is_in_doubt = False  # while the file may have taken more than has been counted
        self._is_shut = False

    def write(self, data: Data) -> None:
        """A raw file may take only a part. Some others take it all, and return None."""
        left = bytes(data)
        while left:
            if self._is_shut:
                raise ValueError("the archive was closed while it was being written")
            self._is_in_doubt = True
            count = self.file.write(left)
            if count is None and isinstance(self.file, io.RawIOBase):
                raise sources.would_block()
            if count == 0:
                raise OSError(errno.EIO, "the file took none of what was written to it")
            count = len(left) if count is None else count
            self._length += count
            self._is_in_doubt = False
            left = left[count:]

    def shut(self) -> None:
        self._is_shut = True

    def handed_over(self) -> tuple["Outlet", int]:
        """Shut this one. Return another for the file, and how many bytes that has taken."""
        self.shut()
        length = self._length
        if self._is_in_doubt:
            position = _tell(self.file)
            if position is None or self.origin is None or position < self.origin + length:
                raise OSError("a write to the archive's file was cut off, so it cannot be finished")
            length = position - self.origin
        return Outlet(self.file, self.origin, length), length

    def flush(self) -> None:
        if hasattr(self.file, "flush"):
            self.file.flush()

    def empty_its_buffer(self) -> None:
        """A forked child would write what is in a buffer again, as it exits."""
        if not isinstance(self.file, io.RawIOBase) and _status(self.file):
            self.flush()


def _size_so_far(file: Any, name: str, may_be_foreign: bool = False) -> int:
    """Nothing could be read after a foreign file, or after an archive that has no end."""
    file.seek(0)
    start = file.read(len(MAGIC))
    if not start or (may_be_foreign and start != MAGIC):
        return 0
    file.seek(0)
    index = Index(CachedFile(file), max_size=None)
    try:
        size = index.extend_to(None)
        file.seek(0, io.SEEK_END)
        if index.position < file.tell():
            raise ArchiveError("zeros follow its last archive; duz --repair removes them")
    except ArchiveError as error:
        raise ArchiveError(f"cannot append to {name or 'the file'}: {error}") from None
    return size


def _without_emptying(path: Any, flags: int) -> int:
    return os.open(path, flags & ~os.O_TRUNC, 0o666)


def of_a_path(path: Path, action: str, owned: ExitStack) -> tuple[Outlet, int]:
    """Open and lock a file. Also return the size of the data that it is appended to."""
    name = os.fsdecode(path)
    file = owned.enter_context(io.FileIO(os.fspath(path), action, opener=_without_emptying))
    size = 0
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        owned.enter_context(locks.held(file.fileno(), name))
        if action == "w":
            file.truncate(0)
        elif file.seek(0, io.SEEK_END):
            with builtins.open(path, "rb") as so_far:
                size = _size_so_far(so_far, name)
    return Outlet(file, _tell(file)), size


def _opened_again(file: Any, status: os.stat_result | None) -> Any:
    """Return a reader of what a file that only writes has so far, or None if there is no way."""
    name = sources.name_of(file)
    with suppress(*_CANNOT):
        if status and os.path.samestat(status, os.stat(name)):
            return builtins.open(name, "rb")
    with suppress(*_CANNOT):
        return file.fs.open(file.path, "rb")  # one of fsspec's
    return None


def _can_read_back(file: Any) -> bool:
    """Some files say that they can be read, and cannot."""
    with suppress(*_CANNOT):
        return sources.can_seek(file) and file.read(0) == b""
    return False


def _size_in_an_object(file: Any, status: os.stat_result | None) -> int:
    """A caller may keep an archive after something else, unless the name says that it is one."""
    name = os.fsdecode(sources.name_of(file)) or str(getattr(file, "path", ""))
    may_be_foreign = not name.lower().endswith(".duz")
    if _can_read_back(file):
        position = file.tell()
        try:
            return _size_so_far(file, name, may_be_foreign)
        finally:
            file.seek(position)
    so_far = _opened_again(file, status)
    if so_far is None:
        return 0
    with so_far:
        return _size_so_far(so_far, name, may_be_foreign)


def of_an_object(file: Any, action: str, owned: ExitStack) -> tuple[Outlet, int]:
    """As ``of_a_path``, as far as the caller's file allows."""
    size = 0
    status = _status(file)
    is_special = status is not None and not stat.S_ISREG(status.st_mode)
    if action == "a" and not is_special:
        if status:
            descriptor = os.dup(file.fileno())  # which lasts, even if the caller closes too soon
            owned.callback(os.close, descriptor)
            owned.enter_context(locks.held(descriptor, os.fsdecode(sources.name_of(file))))
            Outlet(file, None).flush()
            if "a" in str(getattr(file, "mode", "")):
                file.seek(0, io.SEEK_END)  # past what others added before the lock was had
        size = _size_in_an_object(file, status)
    return Outlet(file, _tell(file)), size
