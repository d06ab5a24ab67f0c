"""Ranges of widths and of references, as in ``1-8``."""

from collections.abc import Sequence

import click

from dunary._bits.checks import checked_width
from dunary._cli import options
from dunary._cycles.partition import Partition

MOST = 100_000  # widths, and pairs of a width and a reference


def _ends(text: str, kind: options.Integer, what: str) -> tuple[int, int]:
    ends = [text] if "**" in text or text.startswith("-") else text.split("-", 1)
    first, last = (kind.convert(ends[at], None, None) for at in (0, -1))
    if first > last:
        raise click.BadParameter(f"{text:.40} goes down; put the smaller {what} first")
    return first, last


def _each_width(ctx: click.Context, param: click.Parameter, typed: Sequence[str]) -> list[int]:
    found: list[int] = []
    for text in typed:
        first, last = _ends(text, options.INTEGER, "width")
        if len(found) + (last - first) >= MOST:
            raise click.BadParameter(f"the limit is {MOST:,} widths")
        found += range(first, last + 1)
    return found


def _references(ctx: click.Context, param: click.Parameter, text: str | None) -> slice | None:
    if text is None:
        return None
    if text.strip().lower() == "all":
        return ALL
    first, last = _ends(text.strip(), options.REF, "reference")
    return slice(first, last + 1)


ALL = slice(0, None)
widths = click.argument(
    "widths", nargs=-1, required=True, metavar="WIDTH[-WIDTH]...", callback=_each_width
)


def references(default: str) -> options.Decorator:
    text = f"The parity reference, a range such as 0-4, or all. {default}"
    return click.option("-r", "--ref", metavar="P[-P]|all", callback=_references, help=text)


def partitions(width: int, refs: slice, widest: int) -> list[Partition]:
    """A range stops at the width's last reference, but must start at one that it has."""
    with options.usage():
        first = Partition(checked_width(width, widest), refs.start)
    chosen = [first.ref] if refs.start < 0 else range(width)[refs]
    check_count(len(chosen))
    return [Partition(width, ref) for ref in chosen]


def check_count(count: int) -> None:
    if count > MOST:
        raise click.UsageError(f"the limit is {MOST:,} pairs of a width and a reference")
