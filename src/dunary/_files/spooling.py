"""Temporary copies, for work that must go back and forth in what came from a pipe."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager

from dunary._files import reading
from dunary._files.file import File, Path
from dunary._files.progress import Progress, silent


@contextmanager
def scratch() -> Iterator[File]:
    """Open a nameless file in the temporary directory."""
    import tempfile

    with tempfile.TemporaryFile(buffering=0) as stream:
        yield File(stream.fileno(), f"temporary file in {tempfile.gettempdir()}")


@contextmanager
def seekable(path: Path | None, progress: Progress = silent) -> Iterator[File]:
    """Open an input so that it has a size and can be read at any offset."""
    with reading.opened(path) as file:
        if file.seekable:
            yield file
        elif path is not None and stat.S_ISREG(os.fstat(file.descriptor).st_mode):
            yield File(file.descriptor, file.name, sum(map(len, reading.chunks(file))))
        else:
            with scratch() as spool:
                for chunk in reading.chunks(file):
                    spool.write(chunk, spool.size)
                    spool.size += len(chunk)
                    progress("reading", spool.size, 0)
                yield spool
