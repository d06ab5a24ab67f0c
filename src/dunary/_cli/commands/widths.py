"""``table`` and ``spectrum``."""

from collections.abc import Iterator, Sequence

import click

from dunary._algebra import numbering
from dunary._bits.checks import MAX_WIDTH, checked_width
from dunary._cli import options, reports
from dunary._cycles import surveys
from dunary._cycles.partition import Partition


def _partition(width: int, ref: int, limit: int) -> Partition:
    with options.usage():
        return Partition(checked_width(width, limit), ref)


def _ref(default: str) -> options.Decorator:
    text = f"The parity reference; by default, {default}."
    return click.option("-r", "--ref", type=options.INTEGER, metavar="P", help=text)


def _table_lines(partitions: Sequence[Partition]) -> Iterator[str]:
    for p in partitions:
        noun = "cycle" if p.count == 1 else "cycles"
        yield f"width {p.width}, ref {p.ref}: {p.count} {noun} of {p.period}"
        yield from (f"({' '.join(map(str, cycle))})" for cycle in surveys.table(p.width, p.ref))


@click.command()
@click.argument("width", type=options.INTEGER)
@_ref("each in turn")
@options.as_json
def table(width: int, ref: int | None, as_json: bool) -> None:
    """List every cycle of a width, as the paper's Table 1 does.

    Cycles come in the order of their smallest members, each with that member last. The list
    streams, for any width up to 64.

    \b
    Examples:
      dunary table 4
      dunary table 8 --ref 1 --json
    """
    first = _partition(width, ref or 0, surveys.TABLE_LIMIT)
    partitions = [Partition(width, p) for p in range(width)] if ref is None else [first]
    if as_json:
        reports.as_json(
            {"width": width, "ref": p.ref, "cycles": surveys.table(p.width, p.ref)}
            for p in partitions
        )
    else:
        reports.lines(_table_lines(partitions))


def _facts(p: Partition, for_a_person: bool = False) -> dict[str, object]:
    count = reports.power_of_two(numbering.number_bits(p.width, p.ref), for_a_person)
    return {"width": p.width, "ref": p.ref, "period": p.period, "count": count}


def _sums(p: Partition) -> Iterator[dict[str, object]]:
    return ({"sum": total, "count": count} for total, count in surveys.sums(p.width, p.ref))


@click.command()
@click.argument("widths", type=options.INTEGER, nargs=-1, required=True, metavar="WIDTH...")
@_ref("0, and 1 too where it gives another period; higher ones give the period of 1")
@click.option("--sums", is_flag=True, help="Count the cycles that have each sum, up to width 28.")
@options.as_json
def spectrum(widths: Sequence[int], ref: int | None, sums: bool, as_json: bool) -> None:
    """Show the period and the number of cycles of some widths.

    \b
    Examples:
      dunary spectrum 7 8 9 1000
      dunary spectrum 6 --sums --ref 1
    """
    partitions = []
    for width in widths:
        partitions.append(_partition(width, ref or 0, surveys.SUMS_LIMIT if sums else MAX_WIDTH))
        if ref is None and numbering.is_doubled(width, 0):
            partitions.append(Partition(width, 1))
    if as_json:
        reports.as_json({**_facts(p), "sums": _sums(p)} if sums else _facts(p) for p in partitions)
    elif sums:
        starts = ((p, (p.width, p.ref, p.period)) for p in partitions)
        rows = (start + pair for p, start in starts for pair in surveys.sums(p.width, p.ref))
        reports.table(["width", "ref", "period", "sum", "count"], rows)
    else:
        facts = [_facts(p, for_a_person=reports.on_terminal()) for p in partitions]
        reports.table(list(facts[0]), [list(row.values()) for row in facts])
