"""Describes a checked plan for ``inspect``: its regions, their groups, and each group's fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dunary._archive.format.envelope import UNCHANGED, Member
from dunary._archive.format.plans import Payload
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.due import Due
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.plain import Bytes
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


@dataclass(frozen=True)
class RegionSummary:
    start: int  # in the data
    size: int
    group: int  # its place among the block's groups


class ByteSummary(NamedTuple):
    member: Member
    method: str
    stored_size: int


def _stored_size(branch: Branch, payloads: Sequence[Payload]) -> int:
    return sum(len(data) for _, data in payloads[branch.payloads])


def _main_line(branch: Branch) -> list[Branch]:
    """Return the stages that a column goes through, as far as its coder or until it is split."""
    if branch.stage.IS_CODER or isinstance(branch.stage, Lanes | Records | Regions):
        return [branch]
    return [branch, *_main_line(branch.children[-1])]


def _of_a_lane(lane: Branch, payloads: Sequence[Payload]) -> ByteSummary:
    member = lane.stage.member if isinstance(lane.stage, Due) else UNCHANGED
    last = _main_line(lane)[-1]
    method = last.stage.NAME
    if isinstance(last.stage, Bytes):
        method = payloads[last.own_payloads][0][0].name.lower()
    return ByteSummary(member, method, _stored_size(lane, payloads))


def _chain(branch: Branch, payloads: Sequence[Payload]) -> list[str]:
    *stages, last = _main_line(branch)
    chain = [words for each in stages for words in each.stage.describe().split(", ")]
    if isinstance(last.stage, Lanes):
        steps = [_of_a_lane(lane, payloads).member.steps for lane in last.children]
        listed = " ".join(map(str, steps))
        return [*chain, f"lanes with DUE steps {listed}" if any(steps) else "lanes"]
    return [*chain, _of_a_lane(last, payloads).method]


def _type_name(field: Field, branch: Branch) -> str:
    """Only decimals show that a field holds floats, and nothing shows whether it has a sign."""
    if field.size == 1:
        return "byte"
    is_float = any(isinstance(each.stage, Decimal) for each in _main_line(branch))
    kind = f"float{8 * field.size}" if is_float else f"{8 * field.size}-bit"
    return f"{kind} {'BE' if field.is_big_endian else 'LE'}"


def _byte_by_byte(
    field: Field, branch: Branch, payloads: Sequence[Payload]
) -> Iterator[ByteSummary]:
    count = field.size * field.channels
    if isinstance(branch.stage, Lanes) and field.size == field.width:
        lanes = [_of_a_lane(lane, payloads) for lane in branch.children]
        for channel in range(field.channels):
            for lane in reversed(lanes) if field.is_big_endian else lanes:
                yield lane._replace(stored_size=(lane.stored_size + channel) // field.channels)
    else:
        whole = _of_a_lane(branch, payloads)
        for index in range(count):
            yield whole._replace(stored_size=(whole.stored_size + index) // count)


def summary(branch: Branch, payloads: Sequence[Payload]) -> tuple[GroupSummary, list[ByteSummary]]:
    """Describe a column of bytes, and each byte of its records."""
    records, children = Records(0, (Field(1),)), [branch]
    if isinstance(branch.stage, Records):
        records, children = branch.stage, branch.children
    fields = []
    of_bytes: list[ByteSummary] = []
    for (offset, field), child in zip(with_offsets(records.fields), children, strict=True):
        sizes = (child.shape.length * field.size, _stored_size(child, payloads))
        kind = _type_name(field, child)
        fields.append(FieldSummary(offset, kind, field.channels, _chain(child, payloads), *sizes))
        of_bytes += _byte_by_byte(field, child, payloads)
    stored_size = _stored_size(branch, payloads)
    return GroupSummary(branch.size, stored_size, records.size, records.head, fields), of_bytes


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
