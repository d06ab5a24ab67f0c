"""``cycle``, ``distance`` and ``cycle-on``."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import click

from dunary._bits.checks import check_has_cycle
from dunary._cli import blocks, drivers, inputs, options, progress, reports
from dunary._cli.needs import Needs
from dunary._cycles.cycle import Cycle
from dunary._cycles.cycle_on import CycleOn
from dunary._files import spooling, transform

_LISTING_LIMIT = 1 << 27  # bits
_LISTING = Needs(copies=7, answers=1)  # a member, and the anchor and its number

reverse = click.option("--reverse", is_flag=True, help="Go in the decode direction.")
_limit = click.option(
    "--limit", type=options.Integer(least=0), metavar="N", help="List only the first N members."
)


def cycle_of(given: inputs.Input, ref: int, reverse: bool) -> Cycle[Any]:
    check_has_cycle(given.width)
    ref = options.usable_ref(ref, given.width)
    return Cycle(given.value, ref=ref, width=given.width, spin=-1 if reverse else 1)


def _listed(sequence: Cycle[Any] | CycleOn[Any], limit: int | None) -> Iterable[Any]:
    if limit is None and len(sequence) * sequence.width > _LISTING_LIMIT:
        raise click.UsageError(
            f"{len(sequence):,} members of {sequence.width:,} bits are past the limit of 2**27 "
            "bits for a listing; pass --limit N, or --limit 0 for the figures alone"
        )
    return islice(sequence, None if limit is None else min(limit, len(sequence)))


def _report(
    given: inputs.Input, members: Iterable[Any], facts: dict[str, object], as_json: bool
) -> None:
    if as_json:
        reports.as_json({**facts, "members": map(given.reported, members)})
        return
    reports.lines(map(blocks.line_writer(given), members))
    reports.lines([""])
    skipped = "not computed: its walk is past the limit of 2**34 bits"
    reports.fields({name: skipped if value is None else value for name, value in facts.items()})


@click.command()
@inputs.takes()
@options.ref
@reverse
@_limit
@options.as_json
def cycle(source: inputs.Source, ref: int, reverse: bool, limit: int | None, as_json: bool) -> None:
    """List a cycle, with its number, position and sum.

    The input comes first. Its position is how many encoding steps it is from the cycle's anchor.
    A terminal also shows each member's bits as a picture, if there is room.

    \b
    Examples:
      dunary cycle --bits 0000
      dunary cycle --int 2014 --width 16 --reverse --limit 4
    """
    given = source.load(_LISTING)
    found = cycle_of(given, ref, reverse)
    members = _listed(found, limit)
    facts: dict[str, object] = {
        "width": found.width,
        "ref": found.ref,
        "spin": found.spin,
        "period": len(found),
        "anchor": given.reported(found.anchor),
        "number": found.number,
        "position": found.position,
        "sum": None,
    }
    with suppress(ValueError):
        facts["sum"] = found.sum()
    _report(given, members, facts, as_json)


@click.command("cycle-on")
@inputs.takes()
@drivers.option(required=True)
@click.option(
    "--recover", type=options.INTEGER, metavar="INDEX",
    help="The input is the member at this index. Give the start.",
)  # fmt: skip
@options.ref
@reverse
@_limit
@options.as_json
def cycle_on(
    source: inputs.Source,
    typed_drivers: Sequence[str],
    recover: int | None,
    ref: int,
    reverse: bool,
    limit: int | None,
    as_json: bool,
) -> None:
    """List a string XORed with cycles' members in turn.

    This is the paper's Cycle-On, and the input comes first. The paper halts at first_return,
    which can be before the period ends.

    \b
    Examples:
      dunary cycle-on --int 2014 --width 16 --with 1 --with 99 --with 6408
      dunary cycle-on --int 2014 --width 16 --with 1 --with 99,ref=3,width=8,reverse
      dunary cycle-on --int 19761 --width 16 --with 1 --with 99 --with 6408 --recover 2
    """
    if recover is not None and limit is not None:
        raise click.UsageError("--recover lists nothing, so it takes no --limit")
    given = source.load(_LISTING)
    found = drivers.cycle_on(given, typed_drivers, ref, reverse)
    if recover is not None:
        start = found[recover]  # XORing the same members in again undoes them
        if as_json:
            reports.as_json({"start": given.reported(start)})
        else:
            reports.lines([given.shown(start)])
        return
    members = _listed(found, limit)
    facts: dict[str, object] = {"width": found.width, "period": len(found), "first_return": None}
    with suppress(ValueError):
        facts["first_return"] = found.first_return()
    _report(given, members, facts, as_json)


def _common_ref(ref: int, first: int, second: int) -> int:
    if first != second:
        raise ValueError(f"the inputs are in different cycles: they have {first} and {second} bits")
    check_has_cycle(first)
    return options.usable_ref(ref, first)


def _steps(a: inputs.Source, b: inputs.Source, ref: int) -> int | None:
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
def distance(a: inputs.Source, b: inputs.Source, ref: int, as_json: bool) -> None:
    """Find the encoding steps from one file or literal to another.

    The exit status is 1 if they are in different cycles. A file counts as before a literal.

    \b
    Examples:
      dunary distance --bits 0000 --bits 1111
      dunary distance data.bin data.due
    """
    steps = _steps(a, b, ref)
    if as_json:
        reports.as_json({"steps": steps})
    if steps is None:
        raise click.ClickException("the inputs are in different cycles")
    if not as_json:
        reports.lines([str(steps)])
