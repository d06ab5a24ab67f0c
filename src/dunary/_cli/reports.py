"""Reports on standard output, as lines, tables or JSON. All of them stream."""

import errno
import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from dunary._storage import naming

_DECIMAL_BITS = 14_000  # under 4,300 digits, the most that Python reads back by default


def number(value: int) -> str:
    """Write an integer in decimal, or if it is very long as ``2**n`` or in hexadecimal."""
    if value.bit_length() <= _DECIMAL_BITS:
        return str(value)
    return f"2**{value.bit_length() - 1}" if value > 0 and value.bit_count() == 1 else hex(value)


def write(parts: Iterable[str]) -> None:
    with naming("standard output"):
        if sys.stdout is None:
            raise OSError(errno.EBADF, "It is closed")
        sys.stdout.writelines(parts)
        sys.stdout.flush()


def lines(texts: Iterable[str]) -> None:
    write(f"{text}\n" for text in texts)


def _cell(value: object) -> str:
    return number(value) if type(value) is int else str(value)


def fields(values: Mapping[str, object]) -> None:
    """Write a name and its value on each line."""
    widest = max(map(len, values))
    lines(f"{name:<{widest}}  {_cell(value)}" for name, value in values.items())


def table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Write a table: fitted to a terminal, or separated by tabs into a pipe."""
    cells = [[_cell(value) for value in row] for row in rows]
    if sys.stdout is None or not sys.stdout.isatty():
        lines("\t".join(row) for row in [headings, *cells])
        return
    from rich.console import Console
    from rich.table import Column, Table

    grid = Table(*(Column(name, overflow="fold") for name in headings), box=None, pad_edge=False)
    for row in cells:
        grid.add_row(*row)
    Console(markup=False, highlight=False, emoji=False).print(grid)


def _json_parts(value: object) -> Iterator[str]:
    """Encode a value. Lists and tuples hold small values; other iterables may hold any."""
    if isinstance(value, Mapping):
        yield "{"
        for index, (key, item) in enumerate(value.items()):
            yield f"{', ' * bool(index)}{json.dumps(key)}: "
            yield from _json_parts(item)
        yield "}"
    elif isinstance(value, Iterator):
        yield "["
        for index, item in enumerate(value):
            yield ", " * bool(index)
            yield from _json_parts(item)
        yield "]"
    elif type(value) is int and value.bit_length() > _DECIMAL_BITS:
        yield f'"{number(value)}"'
    else:
        yield json.dumps(value)


def as_json(value: object) -> None:
    write(chain(_json_parts(value), "\n"))
