"""Labelled lines that fit the terminal, with each run kept above its code."""

import shutil
import textwrap
from collections.abc import Iterator

RUNS = "Same parity segments"
CODES = "Unary codes"

_MARGIN = len(RUNS) + 2  # the longest label, and a gap
_COLUMNS_OF_A_FILE = _MARGIN + 76
_LEAST_ROOM = 8  # beside a label, however narrow the terminal


class Layout:
    def __init__(self) -> None:
        columns = shutil.get_terminal_size((_COLUMNS_OF_A_FILE, 0)).columns
        self._room = max(_LEAST_ROOM, columns - _MARGIN)

    def line(self, label: str, text: str) -> Iterator[str]:
        for index, part in enumerate(textwrap.wrap(text, self._room) or ["(empty)"]):
            yield f"{'' if index else label:<{_MARGIN}}{part}"

    def _filled(self, groups: list[str]) -> Iterator[str]:
        """Break between groups, and inside one only if it is longer than a whole line."""
        line = ""
        for group in groups:
            if line and len(line) + 1 + len(group) > self._room:
                yield line
                line = ""
            *whole_lines, rest = (
                group[start : start + self._room] for start in range(0, len(group), self._room)
            )
            yield from whole_lines
            line = f"{line} {rest}" if line else rest
        yield line

    def one_above_another(self, rows: dict[str, list[str]]) -> Iterator[str]:
        """A run is as long as its code, so their lines break alike."""
        for index, parts in enumerate(zip(*map(self._filled, rows.values()), strict=True)):
            if index:
                yield ""
            for label, part in zip(rows, parts, strict=True):
                yield f"{label:<{_MARGIN}}{part}"
