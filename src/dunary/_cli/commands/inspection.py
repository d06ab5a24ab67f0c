"""``inspect``."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import chain, groupby, islice

import click

from dunary._archive.streams import files, summary
from dunary._archive.streams.groups import FieldSummary
from dunary._archive.streams.summary import ArchiveSummary, BlockSummary
from dunary._bits.checks import counted
from dunary._cli import options, reports
from dunary._files import reading

_READ_FIRST = 100  # blocks, so that a small damaged archive gets an error and no half report


def _saved(size: int, stored_size: int) -> str:
    return f"{1 - (stored_size / size):.1%}" if size else "nothing"


@dataclass
class _FieldTotal:
    """One field, over some blocks."""

    chains: Counter[str] = field(default_factory=Counter)
    size: int = 0
    stored_size: int = 0

    def add(self, summary: FieldSummary) -> None:
        self.chains[", ".join(summary.chain)] += summary.size
        self.size += summary.size
        self.stored_size += summary.stored_size

    def cells(self) -> list[str]:
        [(commonest, _)] = self.chains.most_common(1)
        return [
            commonest if len(self.chains) == 1 else f"mostly {commonest}",
            f"{self.size:,}",
            f"{self.stored_size:,}",
            _saved(self.size, self.stored_size),
        ]


def _types(block: BlockSummary) -> list[str]:
    return [f"{f.channels} x {f.type}" if f.channels > 1 else f.type for f in block.fields]


def _report_part(types: list[str], blocks: Iterator[BlockSummary]) -> None:
    """Report on consecutive blocks that have the same fields."""
    totals = [_FieldTotal() for _ in types]
    first = next(blocks)
    size = 0
    for block in chain([first], blocks):
        size += block.size
        for total, each in zip(totals, block.fields, strict=True):
            total.add(each)
    layout = f"records of {first.record} bytes" if first.record > 1 else "single bytes"
    if first.head:
        layout += f", after {first.head} more"
    reports.lines([f"{counted(size, 'byte')} from byte {first.start:,}: {layout}"])
    rows = zip(first.fields, types, totals, strict=True)
    reports.table(
        ["offset", "type", "chain", "size", "stored", "saved"],
        ([each.offset, kind, *total.cells()] for each, kind, total in rows),
    )
    reports.lines([""])


def _report(blocks: Iterator[BlockSummary], archives: list[ArchiveSummary]) -> None:
    for types, part in groupby(blocks, key=_types):
        _report_part(types, part)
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
    """Show an archive's sizes, and how each field was coded.

    A field has a type, a chain of stages and a saving. LE and BE are little- and big-endian.
    It reads only the headers and the plans. To check the data, use decompress --test.

    \b
    Example:
      dunary inspect data.bin.duz
    """
    with reading.opened(None if path == "-" else path) as source, files.faults_named(source.name):
        archives: list[ArchiveSummary] = []
        rest = summary.blocks(reading.Reader(source), archives)
        blocks = chain(list(islice(rest, _READ_FIRST)), rest)
        (_report_json if as_json else _report)(blocks, archives)
