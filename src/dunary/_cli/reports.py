"""Reports on standard output, as lines, tables or JSON. All of them stream."""

import errno
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Literal, NamedTuple

from dunary._files import system
from dunary._files.file import errors_named

DECIMAL_BITS = 14_000  # under 4,300 digits, the most that Python reads back by default
_FITTED_ROWS = 1000
_READABLE_BITS = 64


def on_terminal() -> bool:
    return (
        sys.stdout is not None and sys.stdout.isatty() and system.is_terminal(sys.stdout.fileno())
    )


def power_of_two(exponent: int, for_a_person: bool) -> int | str:
    """Return what reports write for ``2**exponent``, without building a huge integer."""
    longest = _READABLE_BITS if for_a_person else DECIMAL_BITS
    return 1 << exponent if exponent < longest else f"2**{exponent}"


def _cell(value: object) -> str:
    """Write a value; an integer in decimal, or in hexadecimal if it is very long."""
    return hex(value) if type(value) is int and value.bit_length() > DECIMAL_BITS else str(value)


def write(parts: Iterable[str]) -> None:
    with errors_named("standard output"):
        if sys.stdout is None:
            raise OSError(errno.EBADF, "It is closed")
        sys.stdout.writelines(parts)
        sys.stdout.flush()


def lines(texts: Iterable[str]) -> None:
    write(f"{text}\n" for text in texts)


def wrapped(label: str, text: str) -> str:
    """Put a text beside its label. On a terminal it breaks between words, and stays beside it."""
    if not on_terminal():
        return label + text
    import shutil
    import textwrap

    columns = max(shutil.get_terminal_size().columns, len(label) + 10)
    return textwrap.fill(
        text,
        columns,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_on_hyphens=False,
    )


def command(margin: int, words: str) -> str:
    """Indent a command. On a terminal it breaks between words, so that it can still be pasted."""
    prompt = f"{'':{margin}}$ "
    if not on_terminal():
        return prompt + words
    import shutil
    import textwrap

    goes_on = " ^" if os.name == "nt" else " \\"
    room = shutil.get_terminal_size().columns - len(goes_on)
    indent = min(len(prompt), room - max(map(len, words.split())))
    parts = textwrap.wrap(
        words,
        max(room, len(prompt) + 1),
        initial_indent=prompt,
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return f"{goes_on}\n".join(parts)


def fields(values: Mapping[str, object]) -> None:
    """Write a name and its value on each line."""
    widest = max(map(len, values))
    lines(f"{name:<{widest}}  {_cell(value)}" for name, value in values.items())


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table: fitted to a terminal, or separated by tabs if it is long or for a pipe."""
    rest = (list(map(_cell, row)) for row in rows)
    cells = list(islice(rest, _FITTED_ROWS))
    if len(cells) == _FITTED_ROWS or not on_terminal():
        lines("\t".join(row) for row in chain([list(headings)], cells, rest))
        return
    from rich.console import Console
    from rich.table import Column, Table

    grid = Table(*(Column(name, overflow="fold") for name in headings), box=None, pad_edge=False)
    for row in cells:
        grid.add_row(*row)
    styles: Literal["auto"] | None = None if os.environ.get("NO_COLOR") else "auto"
    Console(color_system=styles, markup=False, highlight=False, emoji=False).print(grid)


class Fields(NamedTuple):
    """A JSON object, each of whose values is made only when those before it have been written."""

    pairs: Iterable[tuple[str, object]]

    def items(self) -> Iterable[tuple[str, object]]:
        return self.pairs


def _json_parts(value: object) -> Iterator[str]:
    """Encode a value. Lists and tuples hold small values; other iterables may hold any."""
    if isinstance(value, Mapping | Fields):
        yield "{"
        for index, (key, item) in enumerate(value.items()):
            if index:
                yield ", "
            yield f"{json.dumps(key)}: "
            yield from _json_parts(item)
        yield "}"
    elif isinstance(value, Iterator):
        yield "["
        for index, item in enumerate(value):
            if index:
                yield ", "
            yield from _json_parts(item)
        yield "]"
    elif type(value) is int and value.bit_length() > DECIMAL_BITS:
        yield f'"{_cell(value)}"'
    else:
        yield json.dumps(value)


def as_json(value: object) -> None:
    write(chain(_json_parts(value), "\n"))
