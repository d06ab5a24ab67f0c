"""The listing of a cycle or a Cycle-On: its members, and then some figures."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import click

from dunary._cli import blocks, options, reports
from dunary._cli.needs import Needs
from dunary._cli.sources import Input, Source
from dunary._cycles.sequence import Members

_LISTING_LIMIT = 1 << 27  # bits
NEEDS = Needs(copies=7, answers=1)  # a member, and the anchor and its number

limit = click.option(
    "--limit", type=options.Integer(least=0), metavar="N", help="List only the first N members."
)


def load(source: Source) -> Input:
    if source.answer == "text":
        raise click.UsageError("few members are text, so a listing takes no --as text")
    return source.load(NEEDS)


def count_listed(sequence: Members[Any], limit: int | None) -> int:
    if limit is None and len(sequence) * sequence.width > _LISTING_LIMIT:
        raise click.UsageError(
            f"{len(sequence):,} members of {sequence.width:,} bits are past the limit of 2**27 "
            "bits for a listing; pass --limit N, or --limit 0 for the figures alone"
        )
    return len(sequence) if limit is None else min(limit, len(sequence))


def listed(sequence: Members[Any], limit: int | None) -> Iterable[Any]:
    return islice(sequence, count_listed(sequence, limit))


def report(given: Input, members: Iterable[Any], facts: dict[str, object], as_json: bool) -> None:
    if as_json:
        reports.as_json({**facts, "members": map(given.reported, members)})
        return
    reports.lines(map(blocks.line_writer(given), members))
    reports.lines([""])
    skipped = "not computed: its walk is past the limit of 2**34 bits"
    reports.fields({name: skipped if value is None else value for name, value in facts.items()})
