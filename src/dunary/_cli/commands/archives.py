"""``compress`` and ``decompress``."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click

from dunary._archive.streams import files
from dunary._archive.streams import options as archive_options
from dunary._cli import options, outputs, progress
from dunary._cli.messages import FAILURES, describe, say
from dunary._files import access, writing
from dunary._files.file import STANDARD_INPUT, File

SUFFIX = ".duz"

_output = click.option(
    "-o", "--output", type=options.PATH, metavar="OUT",
    help="Write here; - is standard output. It takes one input.",
)  # fmt: skip


def _inputs(paths: tuple[str, ...], output: str | None) -> list[str | None]:
    """Return the inputs, where None is standard input."""
    if not paths and os.isatty(STANDARD_INPUT):
        raise click.UsageError("give a FILE, or - for standard input")
    if len(paths) > 1 and output is not None:
        raise click.UsageError("-o takes one input; without it, each gets a file of its own")
    if paths.count("-") > 1:
        raise click.UsageError("standard input can be only one of the inputs")
    return [None if path == "-" else path for path in paths or ["-"]]


def _is_pipe(path: str) -> bool:
    return stat.S_ISFIFO(os.stat(path).st_mode)


def _check_kept(path: str | None, output: str | None) -> None:
    if output is None or output == "-":
        return
    with suppress(OSError):  # opening each will say what is wrong with it
        status = os.stat(STANDARD_INPUT if path is None else path)
        if stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(output)):
            raise ValueError(f"{output} is the input, which is kept; give another -o")


@contextmanager
def _target(
    path: str | None, output: str | None, force: bool, name_for: Callable[[str], str]
) -> Iterator[File]:
    if output is None and path is not None and not _is_pipe(path):
        output = name_for(path)
    _check_kept(path, output)
    with outputs.opened(output, force, access.of_input(path), binary=True) as target:
        yield target


def _each(inputs: list[str | None], work: Callable[[str | None], None]) -> None:
    """Go on after an input fails, and then exit with 1."""
    failed = False
    for path in inputs:
        try:
            work(path)
        except BrokenPipeError:
            raise
        except FAILURES as error:
            say(describe(error))
            failed = True
    if failed:
        raise click.exceptions.Exit(1)


def _with_suffix(path: str) -> str:
    return path + SUFFIX


def _without_suffix(path: str) -> str:
    stem, suffix = os.path.splitext(path)
    if suffix.lower() != SUFFIX:
        files.check_is_archive(path)
        raise ValueError(f"{path}: its name does not end in {SUFFIX}, so give one with -o")
    return stem


@click.command()
@click.argument("paths", nargs=-1, type=options.PATH, metavar="[FILE]...")
@_output
@click.option(
    "-l", "--level", type=options.INTEGER, default=3, metavar="LEVEL",
    help="zstd's level, up to 22; 3 by default.",
)  # fmt: skip
@click.option(
    "--record", type=options.INTEGER, metavar="N", help="Records have N bytes; do not search."
)
@click.option(
    "-k", "--steps", type=options.INTEGER, metavar="K",
    help="Do not search: store this member of the whole input, as scan names it.",
)  # fmt: skip
@options.ref
@options.force
def compress(
    paths: tuple[str, ...],
    output: str | None,
    level: int,
    record: int | None,
    steps: int | None,
    ref: int,
    force: bool,
) -> None:
    """Compress each FILE to FILE.duz, or a pipe to a pipe. Inputs are kept.

    It finds the numbers in a file, and codes each field in the way that suits it. Samples, grids
    and tables gain. Text and random data come out as zstd alone leaves them.

    \b
    Examples:
      dunary compress data.bin
      dunary compress data.bin --level 19 -o small.duz
    """
    with options.usage():
        chosen = archive_options.checked(level, record, steps, ref)

    def work(path: str | None) -> None:
        with _target(path, output, force, _with_suffix) as target, progress.bar() as update:
            files.pack(path, target, chosen, update)

    _each(_inputs(paths, output), work)


@click.command()
@click.argument("paths", nargs=-1, type=options.PATH, metavar="[FILE.duz]...")
@_output
@options.force
@click.option("--test", is_flag=True, help="Check each archive in full, and write nothing.")
def decompress(paths: tuple[str, ...], output: str | None, force: bool, test: bool) -> None:
    """Restore each FILE.duz to FILE, or a pipe to a pipe. Inputs are kept.

    \b
    Examples:
      dunary decompress --test data.bin.duz
      dunary decompress data.bin.duz -o restored.bin
    """
    if test and output is not None:
        raise click.UsageError("--test writes nothing, so it takes no -o")

    def check(path: str | None) -> None:
        with progress.bar() as update:
            files.unpack(path, lambda data: None, update)

    def restore(path: str | None) -> None:
        with _target(path, output, force, _without_suffix) as target, progress.bar() as update:
            files.unpack(path, writing.Writer(target).write, update)

    _each(_inputs(paths, output), check if test else restore)
