"""``table`` and ``spectrum``."""

from collections.abc import Iterator, Sequence
from typing import Any

import click

from dunary import drop_t
from dunary._algebra import jump, numbering
from dunary._bits.checks import MAX_WIDTH, checked_width, counted
from dunary._bits.digits import BINARY
from dunary._cli import options, reports
from dunary._cli.messages import say
from dunary._cycles import surveys
from dunary._cycles.partition import Partition

_MOST_WIDTHS = 100_000


def _partition(width: int, ref: int, limit: int) -> Partition:
    with options.usage():
        return Partition(checked_width(width, limit), ref)


def _ref(default: str) -> options.Decorator:
    text = f"The parity reference; by default, {default}."
    return click.option("-r", "--ref", type=options.REF, metavar="P", help=text)


def _table_lines(partitions: Sequence[Partition]) -> Iterator[str]:
    for p in partitions:
        noun = "cycle" if p.count == 1 else "cycles"
        yield f"width {p.width}, ref {p.ref}: {p.count} {noun} of {p.period}"
        yield from (f"({' '.join(map(str, cycle))})" for cycle in surveys.table(p.width, p.ref))


def _drop_t_lines(width: int, terminus: int) -> Iterator[str]:
    counts = drop_t.spectrum(width)
    summary = f"{counted(counts[1], 'cycle')} of 1, and {counts[3]:,} of 3"
    yield f"width {width}, terminus {terminus}: {summary}"
    for cycle in drop_t.cycles(width, terminus):
        yield f"({' '.join(BINARY.format(member, width) for member in cycle)})"


def _drop_t_table(widths: Sequence[int], terminus: int, as_json: bool) -> None:
    if as_json:
        tables = (
            {"width": n, "terminus": terminus, "cycles": drop_t.cycles(n, terminus)} for n in widths
        )
        reports.as_json(next(tables) if len(widths) == 1 else tables)
    else:
        reports.lines(line for width in widths for line in _drop_t_lines(width, terminus))


def _each_width(ctx: click.Context, param: click.Parameter, typed: Sequence[str]) -> list[int]:
    widths: list[int] = []
    for text in typed:
        ends = [text] if "**" in text or text.startswith("-") else text.split("-", 1)
        first, last = (options.INTEGER.convert(ends[at], param, ctx) for at in (0, -1))
        if first > last:
            raise click.BadParameter(f"{text:.40} goes down; put the smaller width first")
        if len(widths) + (last - first) >= _MOST_WIDTHS:
            raise click.BadParameter(f"the limit is {_MOST_WIDTHS:,} widths")
        widths += range(first, last + 1)
    return widths


_widths = click.argument(
    "widths", nargs=-1, required=True, metavar="WIDTH[-WIDTH]...", callback=_each_width
)


@click.command()
@_widths
@_ref("each in turn")
@click.option(
    "--drop-t", "of_drop_t", is_flag=True, help="List Drop-T's cycles, as in section 5.1."
)
@click.option("--terminus", type=options.BIT, metavar="T", help="Drop-T's terminus; 1 by default.")
@options.as_json
def table(
    widths: Sequence[int], ref: int | None, of_drop_t: bool, terminus: int | None, as_json: bool
) -> None:
    """List every cycle of some widths, as the paper's Table 1 does.

    Cycles come in the order of their smallest members, each with that member last. The list
    streams, for any width up to 64. Drop-T's are in bits, each with its smallest member first.

    \b
    Examples:
      dunary table 1-8
      dunary table 8 --ref b1 --json
      dunary table 3 --drop-t --terminus 0
    """
    if of_drop_t and ref is not None:
        raise click.UsageError("Drop-T takes no --ref; it always exports the last bit")
    if terminus is not None and not of_drop_t:
        raise click.UsageError("--terminus goes with --drop-t")
    partitions = [_partition(width, ref or 0, surveys.TABLE_LIMIT) for width in widths]
    if of_drop_t:
        _drop_t_table(widths, 1 if terminus is None else terminus, as_json)
        return
    if ref is None:
        partitions = [Partition(width, p) for width in widths for p in range(width)]
    if as_json:
        reports.as_json(
            {"width": p.width, "ref": p.ref, "cycles": surveys.table(p.width, p.ref)}
            for p in partitions
        )
    else:
        reports.lines(_table_lines(partitions))


def _facts(p: Partition, for_a_person: bool = False) -> dict[str, object]:
    count = reports.power_of_two(numbering.number_bits(p.width, p.ref), for_a_person)
    return {"width": p.width, "ref": p.ref, "period": p.period, "count": count}


def _shared_sum(p: Partition) -> int | str | None:
    if p.width > reports.DECIMAL_BITS:  # it may be a gigabyte long
        return f"{p.period // 2} * (2**{p.width} - 1)"
    return jump.shared_sum(p.width, p.ref)


def _with_known_sums(partitions: list[Partition], with_numbers: bool) -> list[Partition]:
    """Keep those of one width whose sums can be found. The first was asked for, and must be."""
    width = partitions[0].width
    if width <= surveys.SUMS_LIMIT:
        return partitions
    limit = f"width {width:,} is past the limit of {surveys.SUMS_LIMIT} bits"
    if with_numbers:
        raise click.UsageError(f"{limit} for --list")
    if not jump.has_one_sum(width, partitions[0].ref):
        refs = [ref for ref in (0, 1) if jump.has_one_sum(width, ref)]
        hint = f"; with --ref {refs[0]} they all have one" if refs else ""
        raise click.UsageError(f"{limit} for cycles whose sums differ{hint}")
    for p in partitions[1:]:
        say(f"ref {p.ref} is left out: its sums differ, and {limit}")
    return partitions[:1]


def _sums(p: Partition, with_numbers: bool) -> Iterator[dict[str, Any]]:
    if p.width > surveys.SUMS_LIMIT:
        return iter([{"sum": _shared_sum(p), "count": _facts(p)["count"]}])
    if not with_numbers:
        return ({"sum": total, "count": count} for total, count in surveys.sums(p.width, p.ref))
    return (
        {"sum": total, "count": len(numbers), "numbers": numbers}
        for total, numbers in surveys.numbers_by_sum(p.width, p.ref)
    )


def _sum_rows(partitions: Sequence[Partition], with_numbers: bool) -> Iterator[list[object]]:
    for p in partitions:
        for found in _sums(p, with_numbers):
            row: list[object] = [p.width, p.ref, p.period, found["sum"], found["count"]]
            if with_numbers:
                row.append(" ".join(map(str, found["numbers"])))
            yield row


@click.command()
@_widths
@_ref("0, and 1 too where it gives another period; higher ones give the period of 1")
@click.option(
    "--sums",
    is_flag=True,
    help="Count the cycles that have each sum: to width 28, or wherever all sums are equal.",
)
@click.option("--list", "with_numbers", is_flag=True, help="With --sums, give the cycles' numbers.")
@options.as_json
def spectrum(
    widths: Sequence[int], ref: int | None, sums: bool, with_numbers: bool, as_json: bool
) -> None:
    """Show the period and the number of cycles of some widths.

    \b
    Examples:
      dunary spectrum 7-9 1000
      dunary spectrum 33 --sums --ref 1
      dunary spectrum 6 --sums --ref 1 --list
    """
    if with_numbers and not sums:
        raise click.UsageError("--list goes with --sums")
    partitions = []
    for width in widths:
        of_width = [_partition(width, ref or 0, MAX_WIDTH)]
        if ref is None and numbering.is_doubled(width, 0):
            of_width.append(Partition(width, 1))
        partitions += _with_known_sums(of_width, with_numbers) if sums else of_width
    if as_json:
        reports.as_json(
            {**_facts(p), "sums": _sums(p, with_numbers)} if sums else _facts(p) for p in partitions
        )
    elif sums:
        headings = ["width", "ref", "period", "sum", "count"]
        if with_numbers:
            headings.append("numbers")
        reports.table(headings, _sum_rows(partitions, with_numbers))
    else:
        facts = [_facts(p, for_a_person=reports.on_terminal()) for p in partitions]
        reports.table(list(facts[0]), [list(row.values()) for row in facts])
