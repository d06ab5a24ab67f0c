"""An open file, whose errors name it as the user does."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol, TypeAlias

from dunary._files import system

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

STANDARD_INPUT = 0
STANDARD_OUTPUT = 1
STANDARD_ERROR = 2

_LEAST_RESERVED = 1 << 20
_LONGEST_WRITE = 256 << 10  # longer ones get huge pages in Linux's cache, which are slow to fill


def check_is_open(stream: object, name: str) -> None:
    """Python has None for a standard stream that was closed when it started."""
    if stream is None:
        raise OSError(errno.EBADF, "It is closed", name)


def _named(error: OSError, name: str) -> OSError:
    return type(error)(error.errno, error.strerror, name)


@contextmanager
def errors_named(name: str) -> Iterator[None]:
    """Make an error from the system name the user's file, rather than none or a temporary one."""
    try:
        yield
    except OSError as error:
        raise _named(error, name) from None


@contextmanager
def opening(name: str) -> Iterator[None]:
    """As ``errors_named``, around the opening of that file."""
    try:
        yield
    except OSError as error:
        raise _named(system.true_cause(error, name), name) from None


class Readable(Protocol):
    """Bytes that can be read at any offset."""

    size: int

    def read_into(self, view: memoryview, offset: int) -> None: ...


class File:
    """Only a ``seekable`` file can be read or written out of order. A ``size`` of 0 is unknown."""

    def __init__(self, descriptor: int, name: str, size: int = 0, seekable: bool = True) -> None:
        self.descriptor = descriptor
        self.name = name
        self.size = size
        self.seekable = seekable

    def read_next(self, most: int) -> bytes:
        """Read on from where the last call stopped. The result is empty only at the end."""
        with errors_named(self.name):
            while True:
                try:
                    return os.read(self.descriptor, most)
                except BlockingIOError:
                    system.wait_until_ready(self.descriptor, to_write=False)

    def read_into(self, view: memoryview, offset: int) -> None:
        while view:
            try:
                count = system.read_at(self.descriptor, view, offset)
            except OSError as error:
                raise _named(error, self.name) from None
            if not count:
                raise OSError(errno.EIO, "The file shrank while it was being read", self.name)
            view = view[count:]
            offset += count

    def reserve(self, size: int) -> None:
        """Claim the space for an output, which speeds up writing and finds a full disk at once."""
        self.size = size
        if self.seekable and size > _LEAST_RESERVED:
            with errors_named(self.name):
                system.reserve(self.descriptor, size)

    def write(self, data: bytes | memoryview, offset: int = 0) -> None:
        """A file that is not seekable ignores the offset, so it must be written in order."""
        view = memoryview(data)
        while view:
            try:
                if self.seekable:
                    count = system.write_at(self.descriptor, view[:_LONGEST_WRITE], offset)
                else:
                    count = os.write(self.descriptor, view)
            except BlockingIOError:
                system.wait_until_ready(self.descriptor, to_write=True)
                continue
            except OSError as error:
                if system.is_broken_pipe(error, self.descriptor):
                    raise system.error_of(errno.EPIPE, self.name) from None
                raise _named(error, self.name) from None
            if not count:
                raise OSError(errno.EIO, "It took none of what was written", self.name)
            view = view[count:]
            offset += count
