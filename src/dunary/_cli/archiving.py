"""One input to one output: what ``dunary compress``, ``dunary decompress`` and ``duz`` share."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple, TypeVar

import click

from dunary._archive.streams import files
from dunary._archive.streams.files import Limits
from dunary._archive.streams.options import Options
from dunary._cli import progress
from dunary._cli.messages import FAILURES, describe, say
from dunary._files import access, reading, writing
from dunary._files.file import STANDARD_INPUT, STANDARD_OUTPUT, File
from dunary._files.writing import Likeness

SUFFIX = ".duz"
# The suffixes of other compressors, and what each leaves in the name of the data.
FOREIGN_SUFFIXES = {
    **dict.fromkeys([".gz", ".bz2", ".xz", ".zst"], ""),
    **dict.fromkeys([".tgz", ".tbz", ".tbz2", ".txz", ".tzst"], ".tar"),
}

Input = TypeVar("Input")


class Sizes(NamedTuple):
    data: int
    archive: int

    def say(self, name: str, was_compressed: bool, output: str | None = None) -> None:
        before, after = self if was_compressed else self[::-1]
        ratio = f", ratio {self.data / self.archive:.3f}" if self.archive else ""
        where = f" ({output})" if output else ""
        say(f"{name}: {before:,} to {after:,} bytes{ratio}{where}")


def has_suffix(path: str) -> bool:
    return os.path.splitext(path)[1].lower() == SUFFIX


def with_suffix(path: str) -> str:
    return path + SUFFIX


def without_suffix(path: str) -> str:
    if not has_suffix(path):
        files.check_is_archive(path)
        raise ValueError(f"{path}: its name does not end in {SUFFIX}, so give one with -o")
    return os.path.splitext(path)[0]


def has_foreign_suffix(path: str) -> bool:
    return os.path.splitext(path)[1].lower() in FOREIGN_SUFFIXES


def in_place_of_foreign_suffix(path: str) -> str:
    if not has_foreign_suffix(path):
        raise ValueError(f"{path}: its name does not end in .gz or the like, so give one with -o")
    stem, suffix = os.path.splitext(path)
    return stem + FOREIGN_SUFFIXES[suffix.lower()] + SUFFIX


def check_kept(path: str | None, output: str | None, is_fresh: bool = False) -> None:
    """Refuse to write over an input, or to add to it. None is a standard stream."""
    with suppress(OSError):  # opening each will say what is wrong with it
        status = os.stat(STANDARD_INPUT if path is None else path)
        if not stat.S_ISREG(status.st_mode):
            return
        if output is None:
            if os.path.samestat(status, os.stat(STANDARD_OUTPUT)):
                raise ValueError(f"standard output is the input, {reading.input_name(path)}")
        elif os.path.samestat(status, os.stat(output)) and not (
            is_fresh and os.path.islink(output)
        ):
            raise ValueError(f"{output} is the input, which is kept; give another -o")


@contextmanager
def target(
    path: str | None, output: str | None, force: bool, is_fresh: bool, is_synced: bool = False
) -> Iterator[File]:
    """Open an output that takes after its input. A fresh one owes nothing to what it replaces."""
    check_kept(path, output, is_fresh)
    likeness = Likeness(access.model_of(path), is_fresh, is_synced)
    with writing.opened(output, force, access.of_input(path), likeness) as file:
        yield file


def compress(
    path: str | None, output: writing.Writer, chosen: Options, is_quiet: bool = False
) -> Sizes:
    start = output.position
    with progress.bar(is_quiet) as update:
        size = files.pack(path, output.write, chosen, update)
    return Sizes(size, output.position - start)


def recompress(
    path: str | None, output: writing.Writer, chosen: Options, max_size: int | None, is_quiet: bool
) -> Sizes:
    """The size of the old file stands for that of the data."""
    start = output.position
    with progress.bar(is_quiet) as update:
        size = files.repack(path, output.write, chosen, max_size, update)
    return Sizes(size, output.position - start)


def decompress(
    path: str | None, output: writing.Writer | None, limits: Limits, is_quiet: bool = False
) -> Sizes:
    """With no output, it only checks."""
    size = 0

    def write(data: memoryview) -> None:
        nonlocal size
        size += len(data)
        if output:
            output.write(data)

    limits = limits._replace(checks_index=output is None)
    with progress.bar(is_quiet) as update:
        archive_size = files.unpack(path, write, limits, update)
    return Sizes(size, archive_size)


def each(inputs: Iterable[Input], work: Callable[[Input], object]) -> None:
    """Go on after an input fails, and then exit with 1."""
    failed = False
    for item in inputs:
        try:
            work(item)
        except BrokenPipeError:
            if not failed:
                raise
            break
        except FAILURES as error:
            say(describe(error))
            failed = True
    if failed:
        raise click.exceptions.Exit(1)
