"""``inspect``."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from itertools import chain, groupby, islice
from typing import NamedTuple

import click

from dunary._archive.inspection import summary
from dunary._archive.inspection.groups import FieldSummary, GroupSummary, RegionSummary
from dunary._archive.inspection.summary import ArchiveSummary, BlockSummary
from dunary._archive.inspection.text_columns import ColumnSummary
from dunary._archive.streams import files
from dunary._bits.checks import counted
from dunary._cli import messages, options, reports
from dunary._files import reading

_READ_FIRST = 100  # blocks, so that a small damaged archive gets an error and no half report
_STARTS_SHOWN = 4  # of a group's regions; --json has them all
_MOST_COLUMNS_SHOWN = 1000  # of a text, whose blocks may each bring new ones
_REST = "(the rest)"


def _saved(size: int, stored_size: int) -> str:
    return f"{1 - (stored_size / size):.1%}" if size else "nothing"


@dataclass
class _FieldTotal:
    """One field, over some blocks."""

    chains: Counter[str] = field(default_factory=Counter)
    size: int = 0
    stored_size: int = 0

    def add(self, summary: FieldSummary | ColumnSummary) -> None:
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


class _Placed(NamedTuple):
    group: GroupSummary
    regions: list[RegionSummary]


def _placed_groups(blocks: Iterator[BlockSummary]) -> Iterator[_Placed]:
    for block in blocks:
        placed = [_Placed(group, []) for group in block.groups]
        for region in block.regions:
            placed[region.group].regions.append(region)
        yield from placed


def _types(group: GroupSummary) -> list[str]:
    if group.columns:
        return ["text"]
    return [f"{f.channels} x {f.type}" if f.channels > 1 else f.type for f in group.fields]


def _stretches(blocks: Iterator[BlockSummary]) -> Iterator[Iterator[_Placed]]:
    """Yield each group. Where one layout goes on through several blocks, yield those together."""
    stretch_number = 0
    last_types: list[str] = []
    last_stop = 0

    def number_of(placed: _Placed) -> int:
        nonlocal stretch_number, last_types, last_stop
        group, regions = placed
        is_first_of_its_block = regions[0].group == 0
        goes_on = is_first_of_its_block and len(regions) == 1 and regions[0].start == last_stop
        stretch_number += not (goes_on and _types(group) == last_types)
        last_types, last_stop = _types(group), regions[0].start + group.size
        return stretch_number

    return (stretch for _, stretch in groupby(_placed_groups(blocks), number_of))


def _where(regions: list[RegionSummary]) -> str:
    if len(regions) == 1:
        return f"from byte {regions[0].start:,}"
    starts = [f"{region.start:,}" for region in regions[:_STARTS_SHOWN]]
    more = ["..."] if len(regions) > _STARTS_SHOWN else []
    return f"in {len(regions):,} regions, from bytes {'; '.join(starts + more)}"


def _names(columns: Sequence[ColumnSummary], headers: dict[int, str]) -> Iterator[str]:
    """Columns of one name are told apart by their places. The first has the rare cells."""
    yield _REST
    uses = Counter(column.name for column in columns)
    for column in columns[1:]:
        name = messages.printable(column.name or headers.get(column.place, ""))
        has_its_place = column.place and (not name or (column.name and uses[column.name] > 1))
        yield f"{name} {column.place}".lstrip() if has_its_place else name or "(a run)"


def _report_text(first: GroupSummary, groups: Iterator[GroupSummary], where: str) -> None:
    """Only the first block of a table has its header. Later ones go by their columns' places."""
    places = Counter(column.place for column in first.columns)
    headers = {each.place: each.name for each in first.columns if places[each.place] == 1}
    totals: dict[tuple[str, int], _FieldTotal] = defaultdict(_FieldTotal)
    kinds: dict[tuple[str, int], str] = {}
    size = 0
    for group in groups:
        size += group.size
        namesakes: Counter[str] = Counter()
        for name, column in zip(_names(group.columns, headers), group.columns, strict=True):
            namesakes[name] += 1
            key = (name, namesakes[name])
            if key not in totals and len(totals) >= _MOST_COLUMNS_SHOWN:
                key = (_REST, 1)
            totals[key].add(column)
            kinds.setdefault(key, column.kind)
    reports.lines([f"{counted(size, 'byte')} {where}: text"])
    reports.table(
        ["column", "kind", "chain", "size", "stored", "saved"],
        ([key[0], kinds[key], *total.cells()] for key, total in totals.items()),
    )


def _report_records(first: GroupSummary, groups: Iterator[GroupSummary], where: str) -> None:
    totals = [_FieldTotal() for _ in first.fields]
    size = 0
    for group in groups:
        size += group.size
        for total, each in zip(totals, group.fields, strict=True):
            total.add(each)
    layout = f"records of {first.record} bytes" if first.record > 1 else "single bytes"
    if first.head:
        layout += f", after {first.head} more"
    reports.lines([f"{counted(size, 'byte')} {where}: {layout}"])
    rows = zip(first.fields, _types(first), totals, strict=True)
    reports.table(
        ["offset", "type", "chain", "size", "stored", "saved"],
        ([each.offset, kind, *total.cells()] for each, kind, total in rows),
    )


def _report_stretch(stretch: Iterator[_Placed]) -> None:
    first, regions = next(stretch)
    groups = chain([first], (placed.group for placed in stretch))
    (_report_text if first.columns else _report_records)(first, groups, _where(regions))
    reports.lines([""])


def _report(blocks: Iterator[BlockSummary], archives: list[ArchiveSummary]) -> None:
    for stretch in _stretches(blocks):
        _report_stretch(stretch)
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

    A region is a stretch with one layout, such as a member of a tar file. Regions that are alike
    share their fields. A field has a type, a chain of stages and a saving. LE and BE are little-
    and big-endian. Text has columns in place of fields. It reads only the headers and the plans.
    To check the data, use decompress --test.

    \b
    Example:
      dunary inspect data.bin.duz
    """
    with reading.opened(None if path == "-" else path) as source, files.faults_named(source.name):
        archives: list[ArchiveSummary] = []
        rest = summary.blocks(reading.Reader(source), archives)
        blocks = chain(list(islice(rest, _READ_FIRST)), rest)
        (_report_json if as_json else _report)(blocks, archives)
