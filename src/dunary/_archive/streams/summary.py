"""What archives hold, from their headers. Nothing is decompressed, so no checksum is tested."""

from collections.abc import Iterator
from dataclasses import dataclass

from dunary._archive.format import layout as format
from dunary._archive.format import parsing


@dataclass(frozen=True)
class LaneSummary:
    steps: int
    ref: int
    method: str
    size: int
    stored_size: int


@dataclass(frozen=True)
class BlockSummary:
    start: int  # in the data
    size: int
    stored_size: int
    record: int
    lanes: list[LaneSummary]


@dataclass(frozen=True)
class ArchiveSummary:
    version: int
    steps: int
    ref: int
    size: int
    stored_size: int


def _summary(block: format.Block, start: int) -> BlockSummary:
    record = len(block.lanes)
    lanes = [
        LaneSummary(
            steps=lane.member.steps,
            ref=lane.member.ref,
            method=lane.method.name.lower(),
            size=format.lane_size(block.size, record, index),
            stored_size=len(lane.payload),
        )
        for index, lane in enumerate(block.lanes)
    ]
    return BlockSummary(start, block.size, block.stored_size(), record, lanes)


def blocks(source: parsing.Source, finished: list[ArchiveSummary]) -> Iterator[BlockSummary]:
    """Yield each block of some joined archives. Add each archive to ``finished`` at its end."""
    position = 0
    for archive in parsing.archives(source):
        start = position
        for placed in archive.blocks():
            yield _summary(placed.block, position)
            position += placed.block.size
        size = position - start
        archive.check_member(size)
        stored_size = source.position - archive.position
        finished.append(ArchiveSummary(format.VERSION, *archive.member, size, stored_size))
