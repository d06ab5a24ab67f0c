"""What archives hold, from their headers and plans. No payload is opened, nor checksum tested."""

from collections.abc import Iterator
from dataclasses import dataclass

from dunary._archive.format import archives, plans, version1, version2
from dunary._archive.format.envelope import UNCHANGED, Method
from dunary._archive.format.errors import Malformed, in_block
from dunary._archive.format.plans import Field
from dunary._archive.format.sources import Source
from dunary._archive.format.version1 import Lane, lane_size
from dunary._archive.stages import blocks as block_stage
from dunary._archive.stages.chains import ChainReader
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.lanes import LaneCoder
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
class FieldSummary:
    offset: int  # in a record
    type: str
    channels: int
    chain: list[str]
    size: int
    stored_size: int


@dataclass(frozen=True)
class BlockSummary:
    start: int  # in the data
    size: int
    stored_size: int
    record: int
    lanes: list[LaneSummary]
    fields: list[FieldSummary]
    head: int  # bytes before the first whole record


@dataclass(frozen=True)
class ArchiveSummary:
    version: int
    steps: int
    ref: int
    size: int
    stored_size: int


def _of_lanes(lanes: list[Lane], size: int, start: int, stored_size: int) -> BlockSummary:
    of_lanes = []
    of_fields = []
    for index, (method, member, payload) in enumerate(lanes):
        sizes = (lane_size(size, len(lanes), index), len(payload))
        steps = [counted(member.steps, "DUE step")] if member.steps else []
        of_lanes.append(LaneSummary(*member, method.name.lower(), *sizes))
        of_fields.append(FieldSummary(index, "byte", 1, [*steps, method.name.lower()], *sizes))
    return BlockSummary(start, size, stored_size, len(lanes), of_lanes, of_fields, head=0)


def _type_name(field: Field, chain: ChainReader) -> str:
    """Only decimals show that a field holds floats, and nothing shows whether it has a sign."""
    if field.size == 1:
        return "byte"
    is_float = any(isinstance(stage, Decimal) for stage, _ in chain.stages)
    kind = f"float{8 * field.size}" if is_float else f"{8 * field.size}-bit"
    return f"{kind} {'BE' if field.is_big_endian else 'LE'}"


def _byte_by_byte(
    field: Field, chain: ChainReader, body: plans.Body, stored_size: int
) -> Iterator[tuple[int, int, str, int]]:
    """Yield the steps, the reference, the method and the stored size for each byte of a field."""
    coder = chain.coder
    count = field.size * field.channels
    for index in range(count):
        member, method = UNCHANGED, coder.NAME
        if isinstance(coder, LaneCoder) and not chain.stages and not chain.prediction:
            place = index % field.size
            lane = field.size - 1 - place if field.is_big_endian else place
            member = coder.members[lane]
            lane_method, payload = body.payloads[chain.of_the_coder][lane]
            share = (len(payload) + (index // field.size)) // field.channels
            yield *member, lane_method.name.lower(), share
        else:
            yield *member, method, (stored_size + index) // count


def _of_fields(block: version2.Block, start: int, stored_size: int) -> BlockSummary:
    body = plans.taken_apart(block.body)
    plan = block_stage.plan_reader(body, block.size)
    fields = []
    by_byte: list[tuple[int, int, str, int]] = []
    for field, chain in zip(plan.fields, plan.chains, strict=True):
        stored = sum(len(data) for _, data in body.payloads[chain.payloads])
        size = plan.records * field.size * field.channels
        kind = _type_name(field, chain)
        fields.append(
            FieldSummary(len(by_byte), kind, field.channels, chain.describe(), size, stored)
        )
        by_byte += _byte_by_byte(field, chain, body, stored)
    lanes = []
    for index in range(plan.record):  # lanes count from the block's start, and fields from the head
        steps, ref, method, stored = by_byte[(index - plan.head) % plan.record]
        size = lane_size(block.size, plan.record, index)
        lanes.append(LaneSummary(steps, ref, method, size, stored))
    return BlockSummary(start, block.size, stored_size, plan.record, lanes, fields, plan.head)


def _summary(block: archives.Block, start: int, stored_size: int) -> BlockSummary:
    if isinstance(block, version1.Block):
        return _of_lanes(block.lanes, block.size, start, stored_size)
    if block.method is Method.FIELDS:
        return _of_fields(block, start, stored_size)
    return _of_lanes([Lane(block.method, UNCHANGED, block.body)], block.size, start, stored_size)


def blocks(source: Source, finished: list[ArchiveSummary]) -> Iterator[BlockSummary]:
    """Yield each block of some joined archives. Add each archive to ``finished`` at its end."""
    start = 0
    for archive in archives.archives(source):
        for position, _, block in archive.blocks():
            try:
                yield _summary(block, start, source.position - position)
            except Malformed as fault:
                raise in_block(position, fault) from None
            start += block.size
        stored_size = source.position - archive.position
        finished.append(ArchiveSummary(archive.version, *archive.member, archive.size, stored_size))
