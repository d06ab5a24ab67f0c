"""Turns a block back into data, and checks it."""

from functools import lru_cache

from dunary._archive.format import envelope, plans, version1
from dunary._archive.format.archives import Placed
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed, bounded, damaged, in_block
from dunary._archive.format.numbers import Data
from dunary._archive.format.plans import Body
from dunary._archive.stages import fields, frames, lanes
from dunary._archive.stages.chains import ChainReader
from dunary._bits.values import Array

_LONGEST_KEPT = 512  # bytes of a plan. A longer one seldom comes again, and would hold memory.


class PlanReader:
    """A checked plan, for a block of ``size`` bytes."""

    def __init__(self, plan_bytes: bytes, size: int) -> None:
        self.head, self.fields, chains = plans.from_bytes(plan_bytes)
        self.record = plans.record_size(self.fields)
        bounded(self.head, "the length of the head", 0, size - self.record)
        self.records, self.tail = divmod(size - self.head, self.record)
        self.chains: list[ChainReader] = []
        self.payload_count = 0
        for field, chain in zip(self.fields, chains, strict=True):
            count = self.records * field.channels
            reader = ChainReader(chain, count, fields.width_of(field), self.payload_count)
            self.chains.append(reader)
            self.payload_count = reader.payloads.stop


_kept_reader = lru_cache(maxsize=32)(PlanReader)


def plan_reader(body: Body, size: int) -> PlanReader:
    plan = (_kept_reader if len(body.plan) <= _LONGEST_KEPT else PlanReader)(body.plan, size)
    if plan.payload_count != len(body.payloads) or plan.head + plan.tail != len(body.loose):
        raise Malformed("the plan does not account for the payloads and the loose bytes")
    return plan


def _restore_fields(body: Body, dst: memoryview) -> None:
    plan = plan_reader(body, len(dst))
    drivers: list[Array] = []
    for chain in plan.chains:
        drivers.append(chain.first_half(body.payloads, drivers))
    if body.loose:
        stop = len(dst) - plan.tail
        dst[: plan.head] = body.loose[: plan.head]
        dst[stop:] = body.loose[plan.head :]
        dst = dst[plan.head : stop]
    offset = 0
    for field, chain, column in zip(plan.fields, plan.chains, drivers, strict=True):
        fields.write(dst, plan.record, offset, field, chain.second_half(body.payloads, column))
        offset += field.size * field.channels


def restore(placed: Placed, dst: memoryview, context: Data = b"") -> None:
    position, start, block = placed
    try:
        if isinstance(block, version1.Block):
            start = 0  # its checksums have no seed
            lanes.restore(dst, block.lanes, context)
        elif block.method is Method.FIELDS:
            _restore_fields(plans.taken_apart(block.body), dst)
        else:
            dst[:] = frames.unpacked((block.method, block.body), block.size, context)
    except Malformed as fault:
        raise in_block(position, fault) from None
    if envelope.checksum(dst, start) != block.checksum:
        raise damaged(position, "the block there does not match its checksum")
