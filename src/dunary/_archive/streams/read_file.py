"""An archive as a file to read, and to seek in.

It has its own buffer. Python's would lose what a read had gathered if the file then failed. Here a
call that raises leaves the position where it was.
"""

import io
import operator
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from dunary._archive.streams import sources
from dunary._archive.streams.runs import Anywhere, InOrder

_BUFFER = 32 << 10  # bytes


def _limit(size: int | None) -> int:
    return sys.maxsize if size is None or operator.index(size) < 0 else int(size)


class ReadFile(io.BufferedIOBase):
    mode = "rb"

    def __init__(self, file: Any, max_size: int | None, owned: ExitStack) -> None:
        self._owned = owned
        self._lock = threading.RLock()
        self._buffer = (0, io.BytesIO())  # where it starts; its own position is the file's
        self.name = sources.name_of(file)
        self._data = (Anywhere if sources.can_seek(file) else InOrder)(file, max_size)

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return isinstance(self._data, Anywhere)

    def tell(self) -> int:
        start, buffer = self._buffer
        return start + buffer.tell()

    def _go_to(self, position: int) -> None:
        self._buffer = (position, io.BytesIO())

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """A place past the end means the end, as it does for gzip."""
        self._check_open()
        if not isinstance(self._data, Anywhere):
            raise io.UnsupportedOperation("the archive's file cannot seek")
        with self._lock:
            if whence == io.SEEK_END:
                offset += self._data.index.extend_to(None)
            elif whence == io.SEEK_CUR:
                offset += self.tell()
            elif whence != io.SEEK_SET:
                raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
            self._go_to(self._data.index.extend_to(max(0, operator.index(offset))))
            return self.tell()

    def rewind(self) -> None:
        self.seek(0)

    def _coming(self, most: int) -> Iterator[memoryview]:
        """Yield some data from the position on, but do not move."""
        self._check_open()
        start = position = self.tell()
        while position - start < most and (piece := self._data.piece_at(position, start)):
            data = piece.data[position - piece.start :][: most - (position - start)]
            yield data
            position += len(data)

    def _buffered(self) -> io.BytesIO:
        """Return the buffer, which is used up only at the end."""
        buffer = self._buffer[1]
        if buffer.tell() == len(buffer.getvalue()):
            buffer = io.BytesIO(next(self._coming(_BUFFER), b""))
            self._buffer = (self.tell(), buffer)
        return buffer

    def _gathered(self, most: int, is_a_line: bool) -> bytes:
        gathered = io.BytesIO()
        for data in self._coming(most):
            step = _BUFFER if is_a_line else len(data)
            for part in (data[start : start + step] for start in range(0, len(data), step)):
                if is_a_line and (end := bytes(part).find(b"\n")) >= 0:
                    gathered.write(part[: end + 1])
                    return gathered.getvalue()
                gathered.write(part)
        return gathered.getvalue()

    def _taken(self, most: int, is_a_line: bool) -> bytes:
        with self._lock:
            buffer = self._buffered() if most and (is_a_line or most < _BUFFER) else self._buffer[1]
            data = buffer.readline(most) if is_a_line else buffer.read(most)
            if len(data) == most or (is_a_line and data.endswith(b"\n")):
                return data
            buffer.seek(-len(data), io.SEEK_CUR)
            data = self._gathered(most, is_a_line)
            self._go_to(self.tell() + len(data))
            return data

    def read(self, size: int | None = -1) -> bytes:
        return self._taken(_limit(size), is_a_line=False)

    def readline(self, size: int | None = -1) -> bytes:
        if size == -1:  # most lines lie within the buffer
            with self._lock:
                buffer = self._buffer[1]
                line = buffer.readline()
                if line[-1:] == b"\n":
                    return line
                buffer.seek(-len(line), io.SEEK_CUR)
        return self._taken(_limit(size), is_a_line=True)

    def read1(self, size: int | None = -1) -> bytes:
        with self._lock:
            return self._buffered().read(_limit(size)) if size != 0 else b""

    def peek(self, size: int = 0) -> bytes:
        with self._lock:
            buffer = self._buffered()
            return buffer.getvalue()[buffer.tell() :]

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        if len(view) < _BUFFER:
            data = self.read(len(view))
            view[: len(data)] = data
            return len(data)
        with self._lock:
            count = 0
            for part in self._coming(len(view)):
                view[count : count + len(part)] = part
                count += len(part)
            self._go_to(self.tell() + count)
            return count

    def close(self) -> None:
        with self._lock, self._owned:
            super().close()
            self._buffer[1].close()
            if hasattr(self, "_data"):  # or else its file failed as it was opened
                self._data.close()
