"""Describes a checked plan for ``inspect``: its regions, their groups, and each group's fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dunary._archive.format.plans import Payload
from dunary._archive.inspection import text_columns
from dunary._archive.inspection.chains import (
    ByteSummary,
    chain_of,
    main_line,
    of_a_lane,
    stored_size_of,
)
from dunary._archive.inspection.text_columns import ColumnSummary
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.fixed import FixedInverse
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.linear import Linear
from dunary._archive.stages.points import PointsInverse
from dunary._archive.stages.records import Field, Records, with_offsets
from dunary._archive.stages.regions import Regions
from dunary._archive.stages.trees import Branch


@dataclass(frozen=True)
class FieldSummary:
    offset: int  # in a record
    type: str
    channels: int
    chain: list[str]
    size: int
    stored_size: int


@dataclass(frozen=True)
class GroupSummary:
    """Regions that share one layout."""

    size: int
    stored_size: int
    record: int
    head: int
    fields: list[FieldSummary]
    columns: Sequence[ColumnSummary] = ()  # of text


@dataclass(frozen=True)
class RegionSummary:
    start: int  # in the data
    size: int
    group: int  # its place among the block's groups


def _type_name(field: Field, branch: Branch) -> str:
    """Only some stages show that a field holds floats, and nothing shows whether it has a sign."""
    if field.size == 1:
        return "byte"
    is_float = any(
        isinstance(each.stage, Decimal | FixedInverse | Linear) for each in main_line(branch)
    )
    kind = f"float{8 * field.size}" if is_float else f"{8 * field.size}-bit"
    return f"{kind} {'BE' if field.is_big_endian else 'LE'}"


def _byte_by_byte(
    field: Field, branch: Branch, payloads: Sequence[Payload]
) -> Iterator[ByteSummary]:
    count = field.size * field.channels
    if isinstance(branch.stage, Lanes) and field.size == field.width:
        lanes = [of_a_lane(lane, payloads) for lane in branch.children]
        for channel in range(field.channels):
            for lane in reversed(lanes) if field.is_big_endian else lanes:
                yield lane._replace(stored_size=(lane.stored_size + channel) // field.channels)
    else:
        whole = of_a_lane(branch, payloads)
        for index in range(count):
            yield whole._replace(stored_size=(whole.stored_size + index) // count)


def summary(branch: Branch, payloads: Sequence[Payload]) -> tuple[GroupSummary, list[ByteSummary]]:
    """Describe a column of bytes, and each byte of its records."""
    records, children = Records(0, (Field(1),)), [branch]
    if isinstance(branch.stage, Records):
        records, children = branch.stage, branch.children
    elif isinstance(branch.stage, PointsInverse):
        layout = branch.stage.layout
        records = Records(layout.head, (Field(1, channels=layout.record),))
    fields = []
    of_bytes: list[ByteSummary] = []
    for (offset, field), child in zip(with_offsets(records.fields), children, strict=True):
        sizes = (child.shape.length * field.size, stored_size_of(child, payloads))
        kind = _type_name(field, child)
        fields.append(FieldSummary(offset, kind, field.channels, chain_of(child, payloads), *sizes))
        of_bytes += _byte_by_byte(field, child, payloads)
    stored_size = stored_size_of(branch, payloads)
    columns = text_columns.found_in(branch, payloads)
    whole = GroupSummary(branch.size, stored_size, records.size, records.head, fields, columns)
    return whole, of_bytes


def _pieces(branch: Branch) -> Iterator[tuple[Branch, int]]:
    """Yield the group and the size of each region in turn. Regions may lie within regions."""
    if not isinstance(branch.stage, Regions):
        yield branch, branch.size
        return
    inner = [list(_pieces(child))[::-1] for child in branch.children]
    for number, size in branch.stage.regions:
        while size:
            group, left = inner[number].pop()
            if left > size:
                inner[number].append((group, left - size))
            yield group, min(left, size)
            size -= min(left, size)


def found_in(root: Branch, start: int) -> tuple[list[Branch], list[RegionSummary]]:
    """Return the groups of a block that starts there, and its regions."""
    numbers: dict[Branch, int] = {}
    regions = []
    for group, size in _pieces(root):
        regions.append(RegionSummary(start, size, numbers.setdefault(group, len(numbers))))
        start += size
    return list(numbers), regions
