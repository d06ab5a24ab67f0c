"""Members on a terminal, each with its bits drawn beside it in block characters."""

import shutil
import sys
from collections.abc import Callable
from typing import NamedTuple

from dunary._bits import values
from dunary._bits.sizes import all_ones
from dunary._cli import reports
from dunary._cli.sources import Input

_HALVES = {"00": " ", "01": "▐", "10": "▌", "11": "█"}


def _has_blocks() -> bool:
    try:
        "".join(_HALVES.values()).encode(sys.stdout.encoding)
    except UnicodeEncodeError:
        return False
    return True


class _Drawing(NamedTuple):
    given: Input
    digits: int  # in the longest member
    cells: dict[str, str]  # what to draw for each bit, or each pair of bits

    def line(self, member: int | bytes) -> str:
        bits_in_a_cell = len(next(iter(self.cells)))
        bits = values.read(member, self.given.width).text()
        starts = range(0, len(bits), bits_in_a_cell)
        groups = (bits[start : start + bits_in_a_cell] for start in starts)
        picture = "".join(self.cells[group.ljust(bits_in_a_cell, "0")] for group in groups)
        return f"{self.given.shown(member):>{self.digits}}  {picture}".rstrip()


def line_writer(given: Input) -> Callable[[int | bytes], str]:
    """Return what writes one member: with the largest picture that fits, or else plain."""
    width = given.width
    columns = shutil.get_terminal_size().columns
    if not reports.on_terminal() or width > 2 * columns:
        return given.shown
    largest = all_ones(width)
    digits = len(given.shown(largest.to_bytes(width // 8) if given.notation == "raw" else largest))
    room = columns - digits - 2
    if width <= room:
        cell_width = min(2, room // width)
        dark = "█" if _has_blocks() else "#"
        return _Drawing(given, digits, {"0": " " * cell_width, "1": dark * cell_width}).line
    if width <= 2 * room and _has_blocks():
        return _Drawing(given, digits, _HALVES).line
    return given.shown
