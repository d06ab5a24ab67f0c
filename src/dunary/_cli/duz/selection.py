"""Which files a run takes, as zstd chooses them."""

import os
import stat
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from dunary._cli import archiving
from dunary._cli.duz.flags import STANDARD_STREAM
from dunary._files import system


class Rules(NamedTuple):
    recurses: bool
    reads_links: bool
    action: str
    takes_named_archives: bool  # to compress again
    note: Callable[[str], None]


Selected = str | None | Exception
"""A path, standard input, or why a name that was given cannot be taken."""


def _why_skipped(path: str, action: str) -> str | None:
    if action == "recompress":
        return None if archiving.has_foreign_suffix(path) else "does not end in .gz or the like"
    if action == "compress":
        return f"already ends in {archiving.SUFFIX}" if archiving.has_suffix(path) else None
    return None if archiving.has_suffix(path) else f"does not end in {archiving.SUFFIX}"


def _within(folder: str, rules: Rules) -> Iterator[Selected]:
    folders = [folder]
    while folders:
        try:
            with os.scandir(folders.pop()) as found:
                entries = sorted(found, key=lambda entry: entry.name)
        except OSError as error:
            yield error
            continue
        for entry in entries:
            if entry.is_symlink():
                rules.note(f"{entry.path} is a symbolic link; skipped")
            elif entry.is_dir():
                folders.append(entry.path)
            elif not entry.is_file():
                rules.note(f"{entry.path} is not a regular file; skipped")
            elif reason := _why_skipped(entry.path, rules.action):
                rules.note(f"{entry.path} {reason}; skipped")
            else:
                yield entry.path


def _named(path: str, rules: Rules) -> Iterator[Selected]:
    try:
        mode = os.stat(path).st_mode
    except OSError as error:
        yield system.true_cause(error, path)
        return
    # A link to a pipe is how a shell passes <(command).
    is_refused_link = os.path.islink(path) and (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
    if is_refused_link and not rules.reads_links:
        yield ValueError(f"{path} is a symbolic link; pass -f to read it")
    elif stat.S_ISDIR(mode) and rules.recurses:
        yield from _within(path, rules)
    elif stat.S_ISDIR(mode):
        yield ValueError(f"{path} is a folder; pass -r to go through it")
    elif (
        rules.action == "compress" and archiving.has_suffix(path) and not rules.takes_named_archives
    ):
        rules.note(f"{path} already ends in {archiving.SUFFIX}; skipped")
    else:
        yield path


def selected(paths: Sequence[str], rules: Rules) -> list[Selected]:
    """All are listed before any is written, so that no output is taken for an input."""
    found: list[Selected] = []
    for path in paths or [STANDARD_STREAM]:
        found += [None] if path == STANDARD_STREAM else _named(path, rules)
    return found
