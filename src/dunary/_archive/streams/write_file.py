"""An archive as a file to write."""

import io
import operator
import os
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from types import TracebackType
from typing import Any

from dunary._archive.planning.settings import Settings
from dunary._archive.streams import inputs, sources, unclosed
from dunary._archive.streams.outlets import Outlet
from dunary._archive.streams.writer import Writer

_ZEROS = 1 << 20  # bytes at a time, in a seek


def _is_a_failure(error: BaseException | None) -> bool:
    if isinstance(error, SystemExit):
        return error.code not in (None, 0)
    return error is not None and not isinstance(error, GeneratorExit)


class WriteFile(io.BufferedIOBase):
    """Stores every write that has returned, whatever happens later. Threads may share one.

    An exception can stop its writer anywhere, and a signal's handler can close it from within a
    call. So before any long piece of work it notes the data that is not yet stored. If that work
    never ends, a new writer goes on from what the old one had sent, and is given that data again.
    """

    mode = "wb"

    def __init__(
        self, outlet: Outlet, settings: Settings, owned: ExitStack, appended_to: int | None
    ) -> None:
        """``appended_to`` is the size of the data that the file has, in append mode."""
        self._lock = threading.RLock()
        self._busy = threading.Lock()  # the holder of the other finds it locked only in a handler
        self.name = sources.name_of(outlet.file)
        self._settings = settings
        self._owned = owned
        self._appends = appended_to is not None
        self._earlier_size = appended_to or 0
        self._is_for_text = False
        self._process = os.getpid()  # the last to write
        self._outlet = outlet
        self._writer = Writer(outlet.write, settings)
        self._at_risk: tuple[int, memoryview] | None = None  # a size, and the data that ends there
        self._has_stored = False
        self._has_failed = False  # a call has raised, so some of the caller's data is missing
        self._is_given_up = False  # its with block was left by a failure
        unclosed.watch(self, (outlet.file, owned))

    def _recover(self) -> None:
        """This may itself be interrupted, and called again."""
        if self._at_risk is None:
            return
        size, held = self._at_risk
        sent = self._writer.sent
        outlet, length = self._outlet.handed_over()
        writer = Writer(outlet.write, self._settings, sent=sent)
        self._outlet, self._writer = outlet, writer
        self._check_open()
        writer.resend_from(length)
        if sent.contents.size < size:
            writer.write(held)

    def _run(self, work: Callable[[Writer], object]) -> None:
        self._recover()
        writer = self._writer
        self._at_risk = (writer.size, writer.held)
        try:
            work(writer)
            writer.settle()
            self._outlet.empty_its_buffer()
        except Exception:
            self._has_failed = True
            raise
        finally:
            writer.abandon()
        self._has_stored = writer.sent.length > 0
        self._at_risk = None

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._is_for_text

    def serve_text(self) -> None:
        """A text wrapper writes a byte-order mark only in a file that can seek, and is at 0."""
        self._is_for_text = True

    @property
    def _size(self) -> int:
        at_risk, writer = self._at_risk, self._writer
        return writer.size if at_risk is None else max(at_risk[0], writer.sent.contents.size)

    def tell(self) -> int:
        return self._size + (self._earlier_size if self._is_for_text else 0)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Go forward by writing zeros, as gzip does."""
        # zipfile takes a seek that does not move as proof that it may seek back.
        is_probed = sys._getframe(1).f_globals.get("__name__") == "zipfile"  # noqa: SLF001
        with self._lock:
            count = operator.index(offset) - (self.tell() if whence == io.SEEK_SET else 0)
            if count < 0 or whence not in (io.SEEK_SET, io.SEEK_CUR) or is_probed:
                raise io.UnsupportedOperation("a writer of archives can only seek forward")
            for done in range(0, count or 1, _ZEROS):
                self.write(bytes(min(_ZEROS, count - done)))
            return self.tell()

    def write(self, data: Any) -> int:
        view = inputs.bytes_of(data, "data")
        with self._lock:
            self._check_open()
            if self._busy.locked():
                raise OSError("a signal's handler cannot write to an archive that it interrupted")
            if self._has_failed and not self.closed:
                raise OSError("an earlier write to this archive failed, so it takes no more")
            with self._busy:
                self._process = os.getpid()
                if self._at_risk is None and len(view) < len(self._writer.room()):
                    self._writer.write(view)  # as most are: only a copy
                else:
                    self._run(lambda writer: writer.write(view))
            self._check_open()  # a handler may have closed it meanwhile
        return len(view)

    def flush(self) -> None:
        with self._lock:
            self._check_open()
            if self._busy.locked() or self._has_failed or self._process != os.getpid():
                return
            with self._busy:
                self._run(Writer.flush)
                self._outlet.flush()

    @property
    def _gets_an_end(self) -> bool:
        """An archive that is appended does even after a failure, or the file could take no more."""
        if not (self._has_failed or self._is_given_up):
            return True
        return self._appends and self._size > 0

    def _hurry(self) -> None:
        """Leave the rest to a new writer that makes no search."""
        self._settings = self._settings._replace(is_hurried=True)
        self._at_risk = self._at_risk or (self._writer.size, self._writer.held)

    def _store_the_rest(self) -> None:
        work = Writer.finish if self._gets_an_end else Writer.flush
        try:
            self._run(work)
        except BaseException:
            self._hurry()
            with suppress(OSError, ValueError):
                self._run(work)  # once more, as the cause may be Ctrl-C or some other signal
            raise
        self._outlet.flush()

    def _take_back(self) -> None:
        """Leave a file as it was, if no whole write could be appended to it."""
        if self._appends and not self._has_stored and self._outlet.origin is not None:
            with suppress(AttributeError, OSError, ValueError):
                self._outlet.file.truncate(self._outlet.origin)

    def close(self) -> None:
        with self._lock, self._owned, ExitStack() as stack:
            if not self._busy.locked():
                stack.enter_context(self._busy)
            else:  # from a handler, which may have interrupted the loading of the search
                self._hurry()
            is_reported = self._has_failed or self._is_given_up
            try:
                # A forked child that has not written leaves the archive to its parent.
                if not self.closed and self._process == os.getpid():
                    self._store_the_rest()
            except (OSError, ValueError):
                if not self.closed:  # or else a handler has closed it meanwhile
                    self._take_back()
                    if not is_reported:
                        raise
            finally:
                self._outlet.shut()
                unclosed.forget(self)
                self._has_failed = True  # so that the base class flushes nothing
                super().close()

    def close_after(self, error: BaseException | None) -> None:
        """Close it, as a with block that ``error`` leaves does."""
        if self.closed or error is None or not _is_a_failure(error):
            self.close()
            return
        self._is_given_up = True
        self.close()
        sent = self._writer.sent
        if self._process != os.getpid() or (sent.has_ended and not sent.in_transit):
            return
        if self._has_stored or not self._appends:
            message = f"the archive {self.name!r} was left with no end; duz --repair gives it one"
            if isinstance(error, SystemExit):  # whose notes are not shown
                warnings.warn(message, RuntimeWarning, stacklevel=3)
            else:
                error.add_note(message)

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close_after(error)

    def __del__(self) -> None:
        unclosed.finish(self)


class TextWriteFile(io.TextIOWrapper):
    """A plain wrapper would finish the archive however it was left, and is not safe for threads."""

    def __init__(self, archive: WriteFile, encoding: Any, errors: Any, newline: Any) -> None:
        self._lock = threading.RLock()
        archive.serve_text()
        # It holds nothing back, as it would drop that if a write to the archive were interrupted.
        super().__init__(archive, encoding, errors, newline, write_through=True)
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
                self.buffer.close()
            finally:
                unclosed.forget(self)

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        archive: Any = self.buffer
        with self._lock:
            try:
                archive.close_after(error)
            finally:
                unclosed.forget(self)

    def __del__(self) -> None:
        unclosed.finish(self)
