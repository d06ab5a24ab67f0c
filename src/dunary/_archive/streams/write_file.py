"""An archive as a file to write."""

import io
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from types import TracebackType
from typing import Any

from dunary._archive.streams import inputs, sources
from dunary._archive.streams.options import Settings
from dunary._archive.streams.writer import Writer


class WriteFile(io.BufferedIOBase):
    """Only ``close`` writes the archive's end, and only if nothing has gone wrong."""

    mode = "wb"

    def __init__(
        self, file: Any, settings: Settings, owned: ExitStack, text_start: int | None = None
    ) -> None:
        self._is_for_text = text_start is not None
        self._file = file
        self._owned = owned
        self._size = text_start or 0
        self._writer: Writer | None = None  # once it has failed, or been left
        self._writer = Writer(partial(sources.write_all, file), settings)

    @contextmanager
    def _writing(self) -> Iterator[Writer]:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        writer, self._writer = self._writer, None
        if writer is None:
            raise OSError("an earlier write to this archive failed, so it cannot be finished")
        try:
            yield writer
            writer.settle()
        finally:
            writer.abandon()
        self._writer = writer

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """It cannot seek. But text gets a byte-order mark only at 0 in a file that says it can."""
        return self._is_for_text

    def tell(self) -> int:
        return self._size

    def write(self, data: Any) -> int:
        view = inputs.bytes_of(data, "data")
        if self._writer and len(view) < len(self._writer.room()):  # as most are: it cannot fail
            self._writer.write(view)
        else:
            with self._writing() as writer:
                writer.write(view)
        self._size += len(view)
        return len(view)

    def flush(self) -> None:
        if self._writer or self.closed:
            with self._writing() as writer:
                writer.flush()
                if hasattr(self._file, "flush"):
                    self._file.flush()

    def close(self) -> None:
        if self.closed:
            return
        with self._owned:
            try:
                if self._writer:
                    with self._writing() as writer:
                        writer.finish()
                    self.flush()
            finally:
                self._writer = None
                super().close()

    def leave_unfinished(self) -> None:
        """Store what was written, if that can be done, with no end after it."""
        with suppress(OSError, ValueError):
            self.flush()
        self._writer = None

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None:
            self.leave_unfinished()
        self.close()

    def __del__(self) -> None:
        """Nothing shows whether the program forgot to close it, or was stopped halfway."""
        was_open = self._writer is not None
        self.leave_unfinished()
        self.close()
        if was_open:
            _warn_of_unfinished()


def _warn_of_unfinished() -> None:
    message = "an archive was not closed, so it has no end; open it in a with statement"
    warnings.warn(message, RuntimeWarning, stacklevel=3)


class TextWriteFile(io.TextIOWrapper):
    """A plain wrapper would finish the archive however it was left."""

    def _leave_unfinished(self) -> bool:
        """Return whether there was anything to leave."""
        try:
            archive: Any = self.buffer
            if self.closed:
                return False
        except ValueError:  # it was detached
            return False
        with suppress(OSError):
            self.flush()
        archive.leave_unfinished()
        return True

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None:
            self._leave_unfinished()
        self.close()

    def __del__(self) -> None:
        if self._leave_unfinished():
            self.close()
            _warn_of_unfinished()
