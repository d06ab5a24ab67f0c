"""Python's standard output and error, made to behave."""

import errno
import io
import os
import sys
from contextlib import suppress
from typing import Any

from dunary._files import system


class _Waiting(io.FileIO):
    """Waits when a non-blocking pipe is full. Python's own stream would fail, or drop the text."""

    def write(self, data: Any) -> int:
        try:
            while (count := super().write(data)) is None:
                system.wait_until_ready(self.fileno(), to_write=True)
        except OSError as error:
            if system.is_broken_pipe(error, self.fileno()):
                raise system.error_of(errno.EPIPE, "standard output") from None
            raise
        return count


def _waiting(stream: Any) -> Any:
    buffer = getattr(stream, "buffer", None)
    if type(getattr(buffer, "raw", buffer)) is not io.FileIO:  # closed, or a Windows console
        return stream
    raw = _Waiting(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(
        io.BufferedWriter(raw),
        encoding=system.encoding_of_pipes(stream.encoding),
        errors="backslashreplace" if stream.errors == "strict" else stream.errors,
        line_buffering=stream.line_buffering or stream.write_through,
    )


def make_patient() -> None:
    sys.stdout = _waiting(sys.stdout)
    sys.stderr = _waiting(sys.stderr)


def discard_failed_output() -> None:
    """Keep Python from trying a failed standard output again as it exits."""
    with suppress(OSError, ValueError, AttributeError):
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
