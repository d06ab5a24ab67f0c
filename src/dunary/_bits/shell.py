"""Command lines, as the user's shell reads them."""

import os
import re
import shlex
from collections.abc import Iterable

_IS_WINDOWS = os.name == "nt"


def split(command: str) -> list[str]:
    """Split a command into words, and expand nothing. On Windows, a backslash is plain."""
    return shlex.split(command.replace("\\", "\\\\") if _IS_WINDOWS else command)


def _quoted_for_windows(word: str) -> str:
    """Backslashes are doubled only before a quote. Two quotes stand for one, and cmd agrees."""
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'


def joined(words: Iterable[str]) -> str:
    """Return a command that a person can paste."""
    return " ".join(map(_quoted_for_windows if _IS_WINDOWS else shlex.quote, words))


def expanded(paths: Iterable[str]) -> tuple[str, ...]:
    """Expand ``*`` and ``?``, which Windows' shells leave to the program. No name there has one."""
    if not _IS_WINDOWS:
        return tuple(paths)
    import glob

    found = []
    for path in paths:
        drive, pattern = os.path.splitdrive(path)  # a drive may start \\?\
        matches = []
        if "*" in pattern or "?" in pattern:
            matches = glob.glob(drive + pattern.replace("[", "[[]"), include_hidden=True)
        found += sorted(matches) or [path]
    return tuple(found)
