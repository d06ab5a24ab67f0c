"""``cycle`` and ``distance``."""

from contextlib import suppress
from typing import Any

import click

from dunary._bits.checks import check_has_cycle
from dunary._cli import inputs, listings, options, progress, reports, running
from dunary._cli.needs import Needs
from dunary._cli.sources import Input, Source
from dunary._cycles import drop_t_cycle
from dunary._cycles.cycle import Cycle
from dunary._cycles.sequence import Members
from dunary._files import spooling, transform


def cycle_of(given: Input, ref: int, reverse: bool) -> Cycle[Any]:
    check_has_cycle(given.width)
    ref = options.usable_ref(ref, given.width)
    return Cycle(given.value, ref=ref, width=given.width, spin=-1 if reverse else 1)


def of_either_kind(given: Input, ref: int, reverse: bool, terminus: int | None) -> Members[Any]:
    """With a terminus, the cycle is Drop-T's."""
    if terminus is None:
        return cycle_of(given, ref, reverse)
    spin = -1 if reverse else 1
    return drop_t_cycle.Cycle(given.value, terminus=terminus, width=given.width, spin=spin)


def _numbered(number: int, ref: int, terminus: int | None, typed: dict[str, Any]) -> Source:
    """Return the anchor of the cycle that has a number."""
    from dunary._cycles.partition import Partition

    inputs.check_none(typed, "--number", allowed=["width"])
    if terminus is not None:
        raise click.UsageError("Drop-T's cycles have no numbers; give one of their members")
    if typed["width"] is None:
        raise click.UsageError("--number and --width go together")
    with options.usage():
        partition = Partition(typed["width"], ref)
    listings.NEEDS.check("--number", partition.width, "int")
    try:
        anchor = partition[number][0]
    except IndexError as error:
        raise click.UsageError(str(error)) from None
    return Source("int", anchor, partition.width, "raw", None, typed["answer"])


def _facts(found: Members[Any], given: Input) -> dict[str, object]:
    if isinstance(found, drop_t_cycle.Cycle):
        return {"terminus": found.terminus, "spin": found.spin, "period": len(found)}
    assert isinstance(found, Cycle)
    return {
        "ref": found.ref,
        "spin": found.spin,
        "period": len(found),
        "anchor": given.reported(found.anchor),
        "number": found.number,
        "position": found.position,
    }


@click.command()
@inputs.declare("[FILE]")
@inputs.answer
@click.option(
    "--number", type=options.INTEGER, metavar="N",
    help="In place of an input: the cycle of --width bits that has this number, from its anchor.",
)  # fmt: skip
@options.ref
@options.reverse
@options.drop_t
@listings.limit
@options.as_json
def cycle(
    number: int | None,
    ref: int,
    reverse: bool,
    terminus: int | None,
    limit: int | None,
    as_json: bool,
    **typed: Any,
) -> None:
    """List a cycle, with its number, position and sum.

    The input comes first. Its position is how many encoding steps it is from the cycle's anchor.
    A terminal also shows each member's bits as a picture, if there is room.

    \b
    Examples:
      dunary cycle --bits 0000
      dunary cycle --int 2014 --width 16 --reverse --limit 4
      dunary cycle --number 934 --width 16
      dunary cycle --bits 011 --drop-t
    """
    source = (
        inputs.sources(typed, 1)[0] if number is None else _numbered(number, ref, terminus, typed)
    )
    given = listings.load(source)
    found = of_either_kind(given, ref, reverse, terminus)
    members = listings.listed(found, limit)
    facts = {"width": found.width, **_facts(found, given), "sum": None}
    with suppress(ValueError):
        facts["sum"] = found.sum()
    listings.report(given, members, facts, as_json)


def _common_ref(ref: int, first: int, second: int) -> int:
    if first != second:
        raise ValueError(f"the inputs are in different cycles: they have {first} and {second} bits")
    check_has_cycle(first)
    return options.usable_ref(ref, first)


def _steps(a: Source, b: Source, ref: int) -> int | None:
    if a.is_raw and b.is_raw:
        with (
            progress.bar() as update,
            spooling.seekable(a.argument, update) as start,
            spooling.seekable(b.argument, update) as end,
        ):
            ref = _common_ref(ref, 8 * start.size, 8 * end.size)
            return transform.distance(start, end, ref, update)
    first = a.load(Needs(copies=6))
    second = b.load(Needs(copies=5))
    found = cycle_of(first, _common_ref(ref, first.width, second.width), reverse=False)
    with suppress(ValueError):
        return found.index(second.value)
    return None


@click.command()
@inputs.takes(2)
@options.ref
@options.as_json
def distance(a: Source, b: Source, ref: int, as_json: bool) -> None:
    """Find the encoding steps from one file or literal to another.

    The exit status is 1 if they are in different cycles. A file counts as before a literal.

    \b
    Examples:
      dunary distance --bits 0000 --bits 1111
      dunary distance data.bin data.due
    """
    steps = _steps(a, b, ref)
    with running.failing_afterwards(
        "the inputs are in different cycles" if steps is None else None
    ):
        if as_json:
            reports.as_json({"steps": steps})
    if not as_json:
        reports.lines([str(steps)])
