"""Where data goes: a file or standard output, and never raw bytes to a terminal."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import click

from dunary._cli.inputs import Input
from dunary._files import writing
from dunary._files.access import Access
from dunary._files.file import File


def check_takes_binary(target: File) -> None:
    if os.isatty(target.descriptor):
        raise click.UsageError("will not write binary data to a terminal; use -o OUT or a pipe")


@contextmanager
def opened(path: str | None, force: bool, allowed: Access, binary: bool) -> Iterator[File]:
    with writing.opened(None if path == "-" else path, force, allowed) as target:
        if binary:
            check_takes_binary(target)
        yield target


def write_line(target: File, line: str) -> None:
    """Write the answer as text. An empty one gives an empty file."""
    target.write(f"{line}\n".encode() if line else b"")


def write_answer(target: File, given: Input, result: int | bytes) -> None:
    """Write a string of the input's width in the input's notation."""
    if isinstance(result, bytes):
        target.write(result)
    else:
        write_line(target, given.shown(result))


def picture_format(path: str) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".png", ".svg"):
        raise click.UsageError(f"{path}: a picture's name must end in .png or .svg")
    return suffix[1:]
