"""A caller's file object, as a source of an archive's bytes."""

import errno
import io
from typing import Any

from dunary._archive.format.numbers import Data
from dunary._archive.format.sources import Source


def would_block() -> BlockingIOError:
    return BlockingIOError(errno.EAGAIN, "an archive needs a file that blocks")


def can_seek(file: Any) -> bool:
    try:
        return bool(file.seekable())
    except AttributeError:  # which a member of a streamed tar file raises from within
        return False


def name_of(file: Any) -> str | bytes:
    name = getattr(file, "name", "")
    return name if isinstance(name, str | bytes) else ""


class Replayable:
    """Lets a file that cannot seek be read again, as far back as it has not been told to forget."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._kept = bytearray()
        self._start = self._position = 0
        self._has_ended = False  # so that going over the end again needs no read, which may fail

    def forget_before(self, position: int) -> None:
        self._kept, self._start = self._kept[position - self._start :], position

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> None:
        self._position = offset + (self._start + len(self._kept) if whence == io.SEEK_END else 0)

    def read(self, count: int) -> Any:
        at = self._position - self._start
        if at == len(self._kept) and not self._has_ended:
            part = self._file.read(count)
            self._has_ended = part == b""
            if not part or isinstance(part, str):
                return part
            self._kept += part
        found = bytes(memoryview(self._kept)[at : at + count])
        self._position += len(found)
        return found


class FileSource:
    """Reads from ``origin``. Unless that is None it seeks first, so several can share a file."""

    def __init__(self, file: Any, origin: int | None, position: int = 0) -> None:
        self._file = file
        self._origin = origin
        self.position = position

    def at(self, position: int) -> "FileSource":
        return FileSource(self._file, self._origin, position)

    def _end(self) -> int:
        self._file.seek(0, io.SEEK_END)
        return int(self._file.tell() - self._origin)

    def take(self, count: int) -> Data:
        if self._origin is not None:
            self._file.seek(self._origin + self.position)
        parts = []
        while count:
            part = self._file.read(count)
            if part is None:
                raise would_block()
            if isinstance(part, str):
                raise TypeError("file must be open in binary mode, not in text mode")
            if not part:
                if self._origin is not None:  # a hop may have passed the end
                    self.position = min(self.position, self._end())
                break
            parts.append(part)
            count -= len(part)
            self.position += len(part)
        return memoryview(b"".join(parts))


def hop(source: Source, count: int) -> bytes:
    """Pass over a payload in a ``FileSource`` that can seek. The next header shows any cut."""
    source.position += count
    return b""
