"""What archives hold, from their headers and plans. No payload is opened, nor checksum tested."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dunary._archive.format import archives, version1
from dunary._archive.format.envelope import UNCHANGED, Method
from dunary._archive.format.errors import Malformed, in_block
from dunary._archive.format.sources import Source
from dunary._archive.format.version1 import Lane, lane_size
from dunary._archive.inspection import groups
from dunary._archive.inspection.chains import ByteSummary
from dunary._archive.inspection.groups import FieldSummary, GroupSummary, RegionSummary
from dunary._archive.stages import blocks as block_stage
from dunary._bits.checks import counted


@dataclass(frozen=True)
class LaneSummary:
    """One byte of each record. The bytes of a number share its stored size evenly."""

    steps: int
    ref: int
    method: str
    size: int
    stored_size: int


@dataclass(frozen=True)
class BlockSummary:
    """A block of several groups has no record of its own, so it counts as one of single bytes."""

    start: int  # in the data
    size: int
    stored_size: int
    record: int
    lanes: list[LaneSummary]
    fields: list[FieldSummary]
    head: int  # bytes before the first whole record
    groups: list[GroupSummary]
    regions: list[RegionSummary]


@dataclass(frozen=True)
class ArchiveSummary:
    version: int
    steps: int
    ref: int
    size: int
    stored_size: int


def _of_lanes(lanes: Sequence[Lane], size: int) -> tuple[GroupSummary, list[ByteSummary]]:
    fields = []
    of_bytes = []
    for index, (method, member, payload) in enumerate(lanes):
        steps = [counted(member.steps, "DUE step")] if member.steps else []
        sizes = (lane_size(size, len(lanes), index), len(payload))
        fields.append(FieldSummary(index, "byte", 1, [*steps, method.name.lower()], *sizes))
        of_bytes.append(ByteSummary(member, method.name.lower(), len(payload)))
    stored_size = sum(field.stored_size for field in fields)
    return GroupSummary(size, stored_size, len(lanes), 0, fields), of_bytes


def _summary(placed: archives.Placed, start: int, stored_size: int) -> BlockSummary:
    block = placed.block
    regions = [RegionSummary(start, block.size, group=0)]
    if isinstance(block, version1.Block):
        whole, of_bytes = _of_lanes(block.lanes, block.size)
    elif block.method is not Method.PLANNED:
        whole, of_bytes = _of_lanes([Lane(block.method, UNCHANGED, block.body)], block.size)
    else:
        tree, payloads = block_stage.opened(block, placed.version)
        whole, of_bytes = groups.summary(tree.root, payloads)
        branches, regions = groups.found_in(tree.root, start)
    found = [whole]
    if len(regions) > 1:
        found = [groups.summary(branch, payloads)[0] for branch in branches]
    lanes = []
    # Lanes count from the block's start, and fields from the head.
    for index in range(whole.record):
        member, method, stored = of_bytes[(index - whole.head) % whole.record]
        lanes.append(
            LaneSummary(*member, method, lane_size(block.size, whole.record, index), stored)
        )
    return BlockSummary(
        start,
        block.size,
        stored_size,
        whole.record,
        lanes,
        whole.fields,
        whole.head,
        found,
        regions,
    )


def blocks(source: Source, finished: list[ArchiveSummary]) -> Iterator[BlockSummary]:
    """Yield each block of some joined archives. Add each archive to ``finished`` at its end."""
    start = 0
    for archive in archives.archives(source):
        for placed in archive.blocks():
            try:
                yield _summary(placed, start, source.position - placed.position)
            except Malformed as fault:
                raise in_block(placed.position, fault) from None
            start += placed.block.size
        stored_size = source.position - archive.position
        finished.append(ArchiveSummary(archive.version, *archive.member, archive.size, stored_size))
