"""Reading an input in order: a file, a pipe, or standard input for a path of None."""

import io
import os
import stat
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from dunary._files import system
from dunary._files.file import STANDARD_INPUT, File, Path, check_is_open, opening

CHUNK = 1 << 20
_PAUSE = 0.02  # seconds; a pipe that is only slow is ready again sooner


def input_name(path: Path | None) -> str:
    return "standard input" if path is None else os.fsdecode(path)


@contextmanager
def opened(path: Path | None) -> Iterator[File]:
    """Open an input. It has a size, and is seekable, only if that size can be trusted."""
    name = input_name(path)
    if path is None:
        check_is_open(sys.__stdin__, name)
    with ExitStack() as stack:
        with opening(name):
            what = STANDARD_INPUT if path is None else os.fspath(path)
            stream = stack.enter_context(open(what, "rb", buffering=0, closefd=path is not None))
            status = os.fstat(stream.fileno())
        # Small files are read to their end, because those of /proc and /sys misstate their size.
        is_plain = stat.S_ISREG(status.st_mode) and status.st_size > CHUNK and not stream.tell()
        yield File(stream.fileno(), name, status.st_size if is_plain else 0, seekable=is_plain)
        was_read_to_its_end = stream.tell() > status.st_size if is_plain else True
        if not was_read_to_its_end and os.fstat(stream.fileno()).st_size > status.st_size:
            message = f"{name} grew while it was read; only its first {status.st_size:,} bytes were"
            warnings.warn(message, RuntimeWarning, stacklevel=1)


def chunks(file: File) -> Iterator[bytes]:
    while chunk := file.read_next(CHUNK):
        yield chunk


def read_all(path: Path | None, check_size: Callable[[int], object]) -> bytes:
    """Read a whole input into memory. ``check_size`` may refuse it, as soon as its size shows."""
    whole = io.BytesIO()  # which grows in place, and hands over its bytes without a copy
    with opened(path) as file:
        check_size(file.size)
        for chunk in chunks(file):
            if whole.tell() + len(chunk) > file.size:
                check_size(whole.tell() + len(chunk))
            whole.write(chunk)
    return whole.getvalue()


class Reader:
    """Reads any file from its start, in pieces of the sizes asked for.

    It calls ``before_waiting`` when a pipe has paused, so that work in hand need not wait too.
    """

    def __init__(self, file: File, before_waiting: Callable[[], object] | None = None) -> None:
        self._before_waiting = before_waiting
        self._file = file
        self._ahead = memoryview(b"")  # read, but not yet asked for
        self.position = 0

    def _read_on(self) -> memoryview:
        if not self._file.seekable:
            if self._before_waiting and not system.has_input(self._file.descriptor, _PAUSE):
                self._before_waiting()
            return memoryview(self._file.read_next(CHUNK))
        chunk = memoryview(bytearray(min(CHUNK, self._file.size - self.position)))
        self._file.read_into(chunk, self.position)
        return chunk

    def _take_ahead(self, most: int) -> memoryview:
        piece = self._ahead[:most]
        self._ahead = self._ahead[most:]
        self.position += len(piece)
        return piece

    def fill(self, view: memoryview) -> int:
        """Return how many bytes were read into ``view``, which are fewer only at the end."""
        if self._file.seekable and not self._ahead:
            count = min(len(view), self._file.size - self.position)
            self._file.read_into(view[:count], self.position)
            self.position += count
            return count
        count = 0
        while count < len(view):
            self._ahead = self._ahead or self._read_on()
            if not self._ahead:
                break
            piece = self._take_ahead(len(view) - count)
            view[count : count + len(piece)] = piece
            count += len(piece)
        return count

    def take(self, count: int) -> memoryview:
        """Return the next bytes, which are fewer only at the end."""
        self._ahead = self._ahead or self._read_on()
        if count <= len(self._ahead) or not self._ahead:
            return self._take_ahead(count)
        view = memoryview(bytearray(count))
        return view[: self.fill(view)]

    def peek(self, count: int) -> bytes:
        """As ``take``, but the bytes will be given again."""
        start = bytes(self.take(count))
        self.put_back(start)
        return start

    def put_back(self, taken: bytes) -> None:
        """Give the last bytes that were taken again."""
        self._ahead = memoryview(taken + self._ahead)
        self.position -= len(taken)

    def chunks(self) -> Iterator[memoryview]:
        """Yield the rest, as it comes."""
        while chunk := self._ahead or self._read_on():
            self._ahead = chunk
            yield self._take_ahead(len(chunk))
