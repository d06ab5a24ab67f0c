"""``table`` and ``spectrum``."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import click

from dunary import drop_t
from dunary._algebra import jump, moebius, numbering
from dunary._bits.checks import MAX_WIDTH, checked_width, counted
from dunary._cli import answers, options, ranges, reports
from dunary._cli.messages import say
from dunary._cycles import surveys
from dunary._cycles.partition import Partition


def _spelled(cycles: Iterable[Sequence[int]], width: int, notation: str | None) -> Iterator[Any]:
    if notation in (None, "int"):
        return iter(cycles)
    return ([answers.written(member, width, notation) for member in cycle] for cycle in cycles)


def _in_brackets(cycles: Iterable[Sequence[object]]) -> Iterator[str]:
    return (f"({' '.join(map(str, cycle))})" for cycle in cycles)


def _table_lines(partitions: Sequence[Partition], notation: str | None) -> Iterator[str]:
    for p in partitions:
        noun = "cycle" if p.count == 1 else "cycles"
        yield f"width {p.width}, ref {p.ref}: {p.count} {noun} of {p.period}"
        yield from _in_brackets(_spelled(surveys.table(p.width, p.ref), p.width, notation))


def _drop_t_lines(width: int, terminus: int, notation: str | None) -> Iterator[str]:
    counts = drop_t.spectrum(width)
    summary = f"{counted(counts[1], 'cycle')} of 1, and {counts[3]:,} of 3"
    yield f"width {width}, terminus {terminus}: {summary}"
    yield from _in_brackets(_spelled(drop_t.cycles(width, terminus), width, notation or "bits"))


def _drop_t_table(
    widths: Sequence[int], terminus: int, notation: str | None, as_json: bool
) -> None:
    if as_json:
        tables = (
            {
                "width": n,
                "terminus": terminus,
                "cycles": _spelled(drop_t.cycles(n, terminus), n, notation),
            }
            for n in widths
        )
        reports.as_json(next(tables) if len(widths) == 1 else tables)
    else:
        reports.lines(line for n in widths for line in _drop_t_lines(n, terminus, notation))


@click.command()
@ranges.widths
@ranges.references("The default is all.")
@options.drop_t
@click.option(
    "--as", "notation", type=click.Choice(["bits", "int", "hex"]),
    help="Write the members in this notation.",
)  # fmt: skip
@options.as_json
def table(
    widths: Sequence[int],
    ref: slice | None,
    terminus: int | None,
    notation: str | None,
    as_json: bool,
) -> None:
    """List every cycle of some widths, as the paper's Table 1 does.

    Cycles come in the order of their smallest members, each with that member last. The list
    streams, for any width up to 64. Drop-T's are in bits, each with its smallest member first.

    \b
    Examples:
      dunary table 1-8
      dunary table 8 --ref b1 --json
      dunary table 4 --ref 0-1 --as bits
      dunary table 3 --drop-t --terminus 0
    """
    partitions = []
    for width in widths:
        partitions += ranges.partitions(width, ref or ranges.ALL, surveys.TABLE_LIMIT)
        with options.usage():
            answers.written(0, width, notation or "int")  # hexadecimal suits only some widths
    if terminus is not None:
        _drop_t_table(widths, terminus, notation, as_json)
    elif as_json:
        reports.as_json(
            {
                "width": p.width,
                "ref": p.ref,
                "cycles": _spelled(surveys.table(p.width, p.ref), p.width, notation),
            }
            for p in partitions
        )
    else:
        reports.lines(_table_lines(partitions, notation))


def _facts(p: Partition, for_a_person: bool = False) -> dict[str, object]:
    count = reports.power_of_two(numbering.number_bits(p.width, p.ref), for_a_person)
    return {"width": p.width, "ref": p.ref, "period": p.period, "count": count}


def _shared_sum(p: Partition) -> int | str | None:
    if p.width > reports.DECIMAL_BITS:  # it may be a gigabyte long
        return f"{p.period // 2} * (2**{p.width} - 1)"
    return jump.shared_sum(p.width, p.ref)


def _with_known_sums(partitions: list[Partition], with_numbers: bool) -> list[Partition]:
    """Keep those of one width whose sums can be found. There must be some."""
    width = partitions[0].width
    if width <= surveys.SUMS_LIMIT:
        return partitions
    limit = f"width {width:,} is past the limit of {surveys.SUMS_LIMIT} bits"
    if with_numbers:
        raise click.UsageError(f"{limit} for --list")
    kept = [p for p in partitions if jump.has_one_sum(width, p.ref)]
    if not kept:
        refs = [ref for ref in (0, 1) if jump.has_one_sum(width, ref)]
        hint = f"; with --ref {refs[0]} they all have one" if refs else ""
        raise click.UsageError(f"{limit} for cycles whose sums differ{hint}")
    others = [p.ref for p in partitions if p not in kept]
    if len(others) == 1:
        say(f"ref {others[0]} is left out: its sums differ, and {limit}")
    elif others:
        say(f"{len(others):,} references are left out: their sums differ, and {limit}")
    return kept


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


def _drop_t_counts(width: int, terminus: int, for_a_person: bool) -> Iterator[dict[str, object]]:
    fixed = moebius.fixed_dimensions(width)
    threes: object = f"(2**{width} - 2**{fixed}) / 3"
    if isinstance(reports.power_of_two(width, for_a_person), int):
        threes = drop_t.spectrum(width)[3]
    for period, count in [(1, reports.power_of_two(fixed, for_a_person)), (3, threes)]:
        yield {"width": width, "terminus": terminus, "period": period, "count": count}


def _drop_t_spectrum(widths: Sequence[int], terminus: int, as_json: bool) -> None:
    with options.usage():
        widths = [checked_width(width) for width in widths]
    for_a_person = reports.on_terminal() and not as_json
    facts = [row for width in widths for row in _drop_t_counts(width, terminus, for_a_person)]
    if as_json:
        reports.as_json(iter(facts))
    else:
        reports.table(list(facts[0]), [list(row.values()) for row in facts])


@click.command()
@ranges.widths
@ranges.references(
    "By default each width gets a row for reference 0. A width that is a power of two gets a row "
    "for reference 1 too, as its cycles are half as long at every reference but 0."
)
@options.drop_t
@click.option(
    "--sums",
    is_flag=True,
    help="Count the cycles that have each sum: to width 28, or wherever all sums are equal.",
)
@click.option("--list", "with_numbers", is_flag=True, help="With --sums, give the cycles' numbers.")
@options.as_json
def spectrum(
    widths: Sequence[int],
    ref: slice | None,
    terminus: int | None,
    sums: bool,
    with_numbers: bool,
    as_json: bool,
) -> None:
    """Show the period and the number of cycles of some widths.

    \b
    Examples:
      dunary spectrum 7-9 1000
      dunary spectrum 2-5 --sums --ref all
      dunary spectrum 1-8 --drop-t
      dunary spectrum 6 --sums --ref 1 --list
    """
    if with_numbers and not sums:
        raise click.UsageError("--list goes with --sums")
    if terminus is not None:
        if sums:
            raise click.UsageError("--sums is for DUE's cycles, and not for Drop-T's")
        _drop_t_spectrum(widths, terminus, as_json)
        return
    partitions: list[Partition] = []
    for width in widths:
        of_width = ranges.partitions(width, ref or slice(0, 1), MAX_WIDTH)
        if ref is not None:
            ranges.check_count(len(partitions) + len(of_width))
        elif numbering.is_doubled(width, 0):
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
