"""``inspect``."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import chain, groupby, islice
from typing import Any

import click

from dunary._archive.streams import files, summary
from dunary._archive.streams.summary import ArchiveSummary, BlockSummary, LaneSummary
from dunary._bits.checks import counted
from dunary._cli import options, reports
from dunary._files import reading

_READ_FIRST = 100  # blocks, so that a small damaged archive gets an error and no half report


def _saved(size: int, stored_size: int) -> str:
    return f"{1 - (stored_size / size):.1%}" if size else "nothing"


def _commonest_first(counts: Counter[Any]) -> str:
    return " or ".join(str(value) for value, _ in counts.most_common())


@dataclass
class _LaneTotal:
    """One lane, over some blocks."""

    steps: Counter[int] = field(default_factory=Counter)
    methods: Counter[str] = field(default_factory=Counter)
    size: int = 0
    stored_size: int = 0

    def add(self, lane: LaneSummary) -> None:
        self.steps[lane.steps] += 1
        self.methods[lane.method] += 1
        self.size += lane.size
        self.stored_size += lane.stored_size

    def cells(self) -> list[str]:
        return [
            _commonest_first(self.steps),
            _commonest_first(self.methods),
            f"{self.size:,}",
            f"{self.stored_size:,}",
            _saved(self.size, self.stored_size),
        ]


def _report_part(record: int, blocks: Iterator[BlockSummary]) -> None:
    """Report on consecutive blocks that have one size of record."""
    totals = [_LaneTotal() for _ in range(record)]
    first = next(blocks)
    for block in chain([first], blocks):
        for total, lane in zip(totals, block.lanes, strict=True):
            total.add(lane)
    size = sum(total.size for total in totals)
    layout = f"records of {record} bytes" if record > 1 else "no records, so one lane"
    reports.lines([f"{counted(size, 'byte')} from byte {first.start:,}: {layout}"])
    reports.table(
        ["lane", "steps", "method", "size", "stored", "saved"],
        ([index, *total.cells()] for index, total in enumerate(totals)),
    )
    reports.lines([""])


def _report(blocks: Iterator[BlockSummary], archives: list[ArchiveSummary]) -> None:
    for record, part in groupby(blocks, key=lambda block: block.record):
        _report_part(record, part)
    size = sum(archive.size for archive in archives)
    stored_size = sum(archive.stored_size for archive in archives)
    fields = {
        "size": counted(size, "byte"),
        "stored": counted(stored_size, "byte"),
        "saved": _saved(size, stored_size),
    }
    if len(archives) > 1:
        fields["joined"] = counted(len(archives), "archive")
    if members := [f"{each.steps} at ref {each.ref}" for each in archives if each.steps]:
        fields["steps on the whole"] = ", ".join(members)
    reports.fields(fields)


def _report_json(blocks: Iterator[BlockSummary], archives: list[ArchiveSummary]) -> None:
    def fields() -> Iterator[tuple[str, object]]:
        yield "blocks", map(asdict, blocks)
        yield "archives", map(asdict, archives)  # known only now
        yield "size", sum(archive.size for archive in archives)
        yield "stored_size", sum(archive.stored_size for archive in archives)

    reports.as_json(reports.Fields(fields()))


@click.command()
@click.argument("path", type=options.PATH, metavar="FILE.duz")
@options.as_json
def inspect(path: str, as_json: bool) -> None:
    """Show an archive's sizes, its records, and each lane's steps.

    It reads only the headers. To check the data, use decompress --test.

    \b
    Example:
      dunary inspect data.bin.duz
    """
    with reading.opened(None if path == "-" else path) as source, files.faults_named(source.name):
        archives: list[ArchiveSummary] = []
        rest = summary.blocks(reading.Reader(source), archives)
        blocks = chain(list(islice(rest, _READ_FIRST)), rest)
        (_report_json if as_json else _report)(blocks, archives)
