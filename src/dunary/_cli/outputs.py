"""Where data goes: a file or standard output, and never raw bytes to a terminal."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from dunary._cli.needs import Needs
from dunary._cli.sources import Input, Source
from dunary._files import system, writing
from dunary._files.access import Access
from dunary._files.file import File


def check_takes_binary(target: File) -> None:
    if system.is_terminal(target.descriptor):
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


def write_lines(target: File, source: Source, needs: Needs, answer: Callable[[Input], str]) -> None:
    """Answer the input on a line, or each of its lines on one. An error leaves nothing written."""
    if not source.by_lines:
        write_line(target, answer(source.load(needs)))
        return
    lines = io.BytesIO()
    for number, given in enumerate(source.lines(needs), 1):
        try:
            line = answer(given) if given.width else ""
            if "\n" in line or "\r" in line:
                raise ValueError("its answer is text with a line break in it; use --as hex")
        except (ValueError, click.UsageError) as error:
            raise ValueError(f"{source.name}: line {number}: {error}") from None
        lines.write(f"{line}\n".encode())
    target.write(lines.getbuffer())


def picture_format(path: str) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".png", ".svg", ".pdf"):
        raise click.UsageError(f"{path}: a picture's name must end in .pdf, .png or .svg")
    return suffix[1:]
