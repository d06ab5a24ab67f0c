"""An archive as a file to write."""

import io
import operator
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from types import TracebackType
from typing import Any

from dunary._archive.planning.settings import Settings
from dunary._archive.streams import inputs, sources, unclosed
from dunary._archive.streams.writer import Writer

_ZEROS = 1 << 20  # bytes at a time, in a seek


class WriteFile(io.BufferedIOBase):
    """The archive gets its end only if nothing has gone wrong. Threads may share one."""

    mode = "wb"

    def __init__(
        self, file: Any, settings: Settings, owned: ExitStack, text_start: int | None = None
    ) -> None:
        self._is_for_text = text_start is not None
        self._lock = threading.RLock()
        self.name = sources.name_of(file)
        self._file = file
        self._owned = owned
        self._size = text_start or 0
        self._writer: Writer | None = None  # once it has failed, or been left
        self._writer = Writer(partial(sources.write_all, file), settings)
        unclosed.watch(self, (file, owned))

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
        """It cannot seek back. But text gets its byte-order mark only in a file that can."""
        return self._is_for_text

    def tell(self) -> int:
        return self._size

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Go forward by writing zeros, as gzip does."""
        # zipfile takes a seek that does not move as proof that it may seek back.
        is_probed = sys._getframe(1).f_globals.get("__name__") == "zipfile"  # noqa: SLF001
        with self._lock:
            count = operator.index(offset) - (self._size if whence == io.SEEK_SET else 0)
            if count < 0 or whence not in (io.SEEK_SET, io.SEEK_CUR) or is_probed:
                raise io.UnsupportedOperation("a writer of archives can only seek forward")
            for done in range(0, count or 1, _ZEROS):
                self.write(bytes(min(_ZEROS, count - done)))
            return self._size

    def write(self, data: Any) -> int:
        view = inputs.bytes_of(data, "data")
        with self._lock:
            if self._writer and len(view) < len(self._writer.room()):  # as most are: it cannot fail
                self._writer.write(view)
            else:
                with self._writing() as writer:
                    writer.write(view)
            self._size += len(view)
        return len(view)

    def flush(self) -> None:
        with self._lock:
            if self._writer or self.closed:
                with self._writing() as writer:
                    writer.flush()
                    if hasattr(self._file, "flush"):
                        self._file.flush()

    def close(self) -> None:
        with self._lock, self._owned:
            try:
                if self._writer:
                    with self._writing() as writer:
                        writer.finish()
                    self.flush()
            finally:
                self._writer = None
                unclosed.forget(self)
                super().close()

    def leave_unfinished(self) -> None:
        """Store what was written, if that can be done, with no end after it."""
        with self._lock:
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
        unclosed.finish(self)


class TextWriteFile(io.TextIOWrapper):
    """A plain wrapper would finish the archive however it was left, and is not safe for threads."""

    def __init__(self, archive: WriteFile, *settings: Any) -> None:
        self._lock = threading.RLock()
        super().__init__(archive, *settings)
        unclosed.watch(self, archive)

    def seekable(self) -> bool:
        return False

    def write(self, text: str) -> int:
        with self._lock:
            return super().write(text)

    def flush(self) -> None:
        with self._lock:
            super().flush()

    def detach(self) -> Any:
        unclosed.forget(self)
        return super().detach()

    def close(self) -> None:
        with self._lock:
            try:
                super().close()
            finally:
                unclosed.forget(self)

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None and not self.closed:
            with suppress(OSError):
                self.flush()
            archive: Any = self.buffer
            archive.leave_unfinished()
        self.close()

    def __del__(self) -> None:
        unclosed.finish(self)
