"""``open``."""

import builtins
import io
import os
from contextlib import ExitStack
from typing import IO, Any

from dunary._archive.planning.settings import Settings
from dunary._archive.streams import options, outlets
from dunary._archive.streams.read_file import ReadFile
from dunary._archive.streams.write_file import TextWriteFile, WriteFile
from dunary._bits.kinds import Int
from dunary._files.file import Path
from dunary._kernels.public import public

_PATHS = (str, bytes, os.PathLike)
_MODES = {action + kind for action in "rwxa" for kind in ("", "b", "t")}


def _check_file(file: Any, method: str) -> None:
    if isinstance(file, io.TextIOBase):
        raise TypeError("file must be open in binary mode, not in text mode")
    if not (isinstance(file, _PATHS) or hasattr(file, method)):
        raise TypeError(
            f"file must be a path, or have a {method} method; not {type(file).__name__}"
        )


def _reader(file: Any, max_size: int | None) -> ReadFile:
    _check_file(file, "read")
    with ExitStack() as until_open:
        owned = until_open.enter_context(ExitStack())
        if isinstance(file, _PATHS):
            file = owned.enter_context(builtins.open(os.fspath(file), "rb"))
        reader = ReadFile(file, max_size, owned)
        until_open.pop_all()
    return reader


def _writer(file: Any, action: str, settings: Settings) -> WriteFile:
    _check_file(file, "write")
    with ExitStack() as until_open:
        owned = until_open.enter_context(ExitStack())
        opened = outlets.of_a_path if isinstance(file, _PATHS) else outlets.of_an_object
        outlet, size = opened(file, action, owned)
        writer = WriteFile(outlet, settings, owned, size if action == "a" else None)
        until_open.pop_all()
    return writer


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
    ``ArchiveError`` at damage or past ``max_size`` bytes. A writer stores every write that has
    returned. If an exception leaves its ``with`` block it writes no end, so that its archive does
    not pass as whole, unless it appends. ``compresslevel`` is gzip's name for ``level``.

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

    binary: Any = _reader(file, limit) if action == "r" else _writer(file, action, settings)
    wrapper = io.TextIOWrapper if action == "r" else TextWriteFile
    result: IO[Any] = wrapper(binary, encoding, errors, newline) if is_text else binary
    return result


def beneath_text(file: Any, mode: str = "rb", *more: Any, **named: Any) -> IO[Any]:
    """As ``open``, for a library that may put a text wrapper of its own around the result."""
    archive: Any = open(file, mode, *more, **named)
    if isinstance(archive, WriteFile):
        archive.serve_text()
    result: IO[Any] = archive
    return result
