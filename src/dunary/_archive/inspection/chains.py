"""What ``inspect`` says of one column: its chain of stages, and its size."""

from collections.abc import Sequence
from typing import NamedTuple

from dunary._archive.format.envelope import UNCHANGED, Member
from dunary._archive.format.plans import Payload
from dunary._archive.stages.cells import CellsInverse
from dunary._archive.stages.due import DueInverse
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.plain import Bytes
from dunary._archive.stages.points import NEW_POINTS, PointsInverse
from dunary._archive.stages.records import Records
from dunary._archive.stages.regions import Regions
from dunary._archive.stages.trees import Branch


class ByteSummary(NamedTuple):
    member: Member
    method: str
    stored_size: int


def stored_size_of(branch: Branch, payloads: Sequence[Payload]) -> int:
    return sum(len(data) for _, data in payloads[branch.payloads])


def main_line(branch: Branch) -> list[Branch]:
    """Return the stages that a column goes through, as far as its coder or until it is split."""
    if not branch.children or isinstance(branch.stage, Lanes | Records | Regions | CellsInverse):
        return [branch]
    main = NEW_POINTS if isinstance(branch.stage, PointsInverse) else -1
    return [branch, *main_line(branch.children[main])]


def of_a_lane(lane: Branch, payloads: Sequence[Payload]) -> ByteSummary:
    member = lane.stage.member if isinstance(lane.stage, DueInverse) else UNCHANGED
    last = main_line(lane)[-1]
    method = last.stage.NAME
    if isinstance(last.stage, Bytes):
        method = payloads[last.own_payloads][0][0].name.lower()
    return ByteSummary(member, method, stored_size_of(lane, payloads))


def chain_of(branch: Branch, payloads: Sequence[Payload]) -> list[str]:
    *stages, last = main_line(branch)
    chain = [words for each in stages for words in each.stage.describe().split(", ")]
    if isinstance(last.stage, Lanes):
        steps = [of_a_lane(lane, payloads).member.steps for lane in last.children]
        listed = " ".join(map(str, steps))
        return [*chain, f"lanes with DUE steps {listed}" if any(steps) else "lanes"]
    return [*chain, of_a_lane(last, payloads).method]
