"""Turns a block back into data, and checks it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache
from typing import TYPE_CHECKING

from dunary import _kernels
from dunary._archive.format import envelope, plans, version1, version2
from dunary._archive.format.archives import Placed
from dunary._archive.format.blocks import Block
from dunary._archive.format.envelope import Method
from dunary._archive.format.errors import Malformed, damaged, in_block
from dunary._archive.format.numbers import Data
from dunary._archive.format.plans import Payload
from dunary._archive.stages import due, frames
from dunary._archive.stages.stage import as_column, new_column
from dunary._bits.sizes import ceil_divide
from dunary._kernels.floats import in_the_usual_mode
from dunary._kernels.tasks import Allowance

if TYPE_CHECKING:
    from dunary._archive.stages.trees import Tree

_LONGEST_KEPT = 512  # bytes of a plan. A longer one seldom comes again, and would hold memory.


def _tree(plan: bytes, size: int, version: int) -> Tree:
    from dunary._archive.stages.trees import Tree  # with every stage, which C has no need of

    if version == 2:  # its own rules bound the work
        return Tree(version2.from_bytes(plan), size)
    tree = Tree(plans.from_bytes(plan), size)
    tree.check_limits()
    return tree


_kept_tree = lru_cache(maxsize=32)(_tree)


def checked_tree(plan: bytes, size: int, version: int) -> Tree:
    return (_kept_tree if len(plan) <= _LONGEST_KEPT else _tree)(plan, size, version)


def opened(block: Block, version: int) -> tuple[Tree, Sequence[Payload]]:
    """Return a planned block's checked plan, and its payloads."""
    plan, payloads = (version2 if version == 2 else plans).taken_apart(block.body)
    tree = checked_tree(plan, block.size, version)
    if tree.payload_count != len(payloads):
        raise Malformed("the plan does not account for the payloads")
    return tree, payloads


def _restore_lanes(dst: memoryview, lanes: Sequence[version1.Lane], context: Data) -> None:
    """Version 1 has records with a byte from each lane. The last record may be short."""
    record = len(lanes)
    pitch = ceil_divide(len(dst), record)
    room = new_column(pitch * record, 1).data if record > 1 else dst
    for index, lane in enumerate(lanes):
        size = version1.lane_size(len(dst), record, index)
        member = frames.unpacked((lane.method, lane.payload), size, context)
        due.write_member(room[index * pitch :][:size], member, lane.member, direction=-1)
    if record > 1:
        _kernels.active.join_lanes(dst, room, record)


def _lent(allowance: Allowance | None, size: int) -> AbstractContextManager[None]:
    return allowance.lent(size) if allowance else nullcontext()


def _unpacked_for_c(coder: int, payload: Data, size: int) -> bytes:
    if coder < 0:
        return frames.unframed(payload, size)
    from dunary._archive.stages import words

    return words.CODERS[coder].expanded(payload, size)


@in_the_usual_mode
def _restore_planned(
    dst: memoryview, block: Block, version: int, allowance: Allowance | None
) -> None:
    """C reads the plan if it can. If not, the stages do, and they say what is wrong with one."""
    kernels = _kernels.active
    memory = kernels.plan_memory(block.size, block.body, version) if allowance else 0
    with _lent(allowance, memory):
        if kernels.restore_plan(dst, block.body, version, _unpacked_for_c):
            return
    tree, payloads = opened(block, version)
    with _lent(allowance, tree.working_memory):
        tree.restore(payloads, as_column(dst))


def fill(
    dst: memoryview, block: Block, version: int, context: Data, allowance: Allowance | None = None
) -> None:
    """Give what a block's body stands for. That is not yet checked."""
    if block.method is Method.PLANNED:
        _restore_planned(dst, block, version, allowance)
    else:
        dst[:] = frames.unpacked((block.method, block.body), block.size, context)


def restore(
    placed: Placed, dst: memoryview, context: Data = b"", allowance: Allowance | None = None
) -> None:
    position, start, block, version = placed
    try:
        if isinstance(block, version1.Block):
            start = 0  # its checksums have no seed
            _restore_lanes(dst, block.lanes, context)
        else:
            fill(dst, block, version, context, allowance)
    except Malformed as fault:
        raise in_block(position, fault) from None
    if envelope.checksum(dst, start) != block.checksum:
        raise damaged(position, "the block there does not match its checksum")
