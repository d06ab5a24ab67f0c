"""Members on a terminal, each with its bits drawn beside it in block characters."""

import shutil
import sys
from collections.abc import Callable

from dunary._cli import reports
from dunary._cli.inputs import Input

_HALVES = " ▐▌█"  # two bits a character


def _has_blocks() -> bool:
    return _HALVES.encode(sys.stdout.encoding, "ignore").decode(sys.stdout.encoding) == _HALVES


def line_writer(given: Input) -> Callable[[int | bytes], str]:
    """Return what writes one member: with the largest picture that fits, or else plain."""
    width, columns = given.width, shutil.get_terminal_size().columns
    if not reports.on_terminal() or width > 2 * columns:
        return given.shown
    ones = (1 << width) - 1
    digits = len(given.shown(ones.to_bytes(width // 8) if given.notation == "raw" else ones))
    room = columns - digits - 2
    dark = "█" if _has_blocks() else "#"
    if width <= room:
        bits, cells = 1, [cell * min(2, room // width) for cell in (" ", dark)]
    elif width <= 2 * room and _has_blocks():
        bits, cells = 2, list(_HALVES)
    else:
        return given.shown

    def line(member: int | bytes) -> str:
        number = (int.from_bytes(member) if isinstance(member, bytes) else member) << width % bits
        places = reversed(range(0, width, bits))
        picture = "".join(cells[(number >> at) % len(cells)] for at in places)
        return f"{given.shown(member):>{digits}}  {picture}".rstrip()

    return line
