"""``open``."""

import builtins
import io
import os
from contextlib import ExitStack
from typing import IO, Any

from dunary._archive.format.errors import ArchiveError
from dunary._archive.streams import options
from dunary._archive.streams.cached import CachedFile
from dunary._archive.streams.index import Index
from dunary._archive.streams.read_file import ReadFile
from dunary._archive.streams.write_file import TextWriteFile, WriteFile
from dunary._bits.kinds import Int
from dunary._files.file import Path
from dunary._kernels.public import public

_PATHS = (str, bytes, os.PathLike)
_MODES = {action + kind for action in "rwxa" for kind in ("", "b", "t")}


def _size_so_far(path: Path) -> int:
    """Nothing could be read after a foreign file, or after an archive that has no end."""
    if not (os.path.isfile(path) and os.path.getsize(path)):
        return 0
    with builtins.open(path, "rb") as file:
        try:
            return Index(CachedFile(file), max_size=None).extend_to(None)
        except ArchiveError as error:
            raise ArchiveError(f"cannot append to {os.fsdecode(path)}: {error}") from None


def _binary_file(file: Any, action: str, owned: ExitStack) -> Any:
    if isinstance(file, _PATHS):
        return owned.enter_context(builtins.open(os.fspath(file), action + "b"))
    method = "read" if action == "r" else "write"
    if isinstance(file, io.TextIOBase):
        raise TypeError("file must be open in binary mode, not in text mode")
    if not hasattr(file, method):
        raise TypeError(
            f"file must be a path, or have a {method} method; not {type(file).__name__}"
        )
    return file


@public
def open(
    file: Path | IO[bytes] | io.IOBase,
    mode: str = "rb",
    compresslevel: Int | None = None,
    *,
    level: Int = 3,
    record: Int | None = None,
    max_size: Int | None = None,
    verify: bool = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[Any]:
    """Open an archive as a file, as ``gzip.open`` does.

    ``file`` is a path, or a binary file object, which is left open. ``mode`` is ``r``, ``w``, ``x``
    or ``a``, with ``b`` (the default) or ``t``. A reader can seek if ``file`` can, and stops with
    ``ArchiveError`` at damage or past ``max_size`` bytes. A writer whose ``with`` block is left by
    an exception writes no end, so its archive does not pass as whole. ``compresslevel`` is gzip's
    name for ``level``.

    >>> with open("hello.duz", "wt") as file:
    ...     _ = file.write("Hello, world")
    >>> with open("hello.duz") as file:
    ...     file.seek(7), file.read()
    (7, b'world')
    """
    if mode not in _MODES:
        raise ValueError(f"mode must be r, w, x or a, with b or t if you like; not {mode!r}")
    if compresslevel is not None and level not in (3, compresslevel):
        raise ValueError("give level or compresslevel, and not both")
    level = level if compresslevel is None else compresslevel
    settings = options.checked(level, record, verify=verify).settings
    limit = options.checked_max_size(max_size)
    action = mode[0]
    if limit is not None and action != "r":
        raise ValueError("max_size is for reading")
    if verify and action == "r":
        raise ValueError("verify is for writing; a reader always checks")
    is_text = mode.endswith("t")
    if is_text:  # find a bad argument before a file is emptied
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode")

    start = _size_so_far(file) if action == "a" and isinstance(file, _PATHS) else 0
    with ExitStack() as until_open:
        owned = until_open.enter_context(ExitStack())
        stream = _binary_file(file, action, owned)
        binary: Any
        if action == "r":
            binary = ReadFile(stream, limit, owned)
        else:
            binary = WriteFile(stream, settings, owned, text_start=start if is_text else None)
        until_open.pop_all()
    wrapper = io.TextIOWrapper if action == "r" else TextWriteFile
    result: IO[Any] = wrapper(binary, encoding, errors, newline) if is_text else binary
    return result
