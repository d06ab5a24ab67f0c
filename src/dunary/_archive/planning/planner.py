"""Chooses each lane's steps, and how zstd is to treat it, from a sample."""

from typing import NamedTuple

from dunary._archive.planning import estimates
from dunary._archive.planning.estimates import BIT
from dunary._archive.stages import lanes
from dunary._archive.stages.frames import Packer

DELTA = 8  # the steps that XOR each byte of a lane with the one before it
GRAY = 1  # the step that marks where runs of bits start, which suits a bitmap

_SAMPLE_SHARE = 32
_FEWEST_RECORDS = 256
_SHORTEST_TRIAL = 1024  # bytes; zstd says little about fewer
_SPARSE = 3 * BIT  # an entropy below which runs and matches matter
_NOISY = 6 * BIT  # and one above which they seldom do
_RANDOM = (8 * BIT) - (BIT // 32)  # and one that leaves nothing to save


class LanePlan(NamedTuple):
    steps: int
    wants_matches: bool


PLAIN = LanePlan(steps=0, wants_matches=True)


def _trial(sample: memoryview, steps: int, packer: Packer, wants_matches: bool) -> int:
    member = lanes.new_buffer(len(sample))
    lanes.write_member(member, sample, lanes.member_for(sample, steps), direction=1)
    return len(packer.with_matches(member) if wants_matches else packer.entropy_only(member))


def _by_trials(
    sample: memoryview, entropy: dict[int, int], packer: Packer, alone: bool
) -> LanePlan:
    """Entropy cannot see matches, so let zstd try the sample."""
    likely = min(entropy, key=entropy.__getitem__)
    plans = [LanePlan(likely, wants_matches=False)]
    plans += [LanePlan(steps, wants_matches=True) for steps in entropy]
    if alone and DELTA in entropy and entropy[0] < _SPARSE:
        plans.append(LanePlan(GRAY, wants_matches=False))
    sizes = {plan: _trial(sample, plan.steps, packer, plan.wants_matches) for plan in plans}
    best = min(sizes, key=sizes.__getitem__)
    # A lane has more to match than its sample, so a near tie on a sparse one goes to matches.
    with_matches = min((plan for plan in plans if plan.wants_matches), key=sizes.__getitem__)
    is_sparse = 8 * BIT * sizes[best] < _SPARSE * len(sample)
    margin = 103 if is_sparse else 99
    return with_matches if 100 * sizes[with_matches] < margin * sizes[best] else best


def plan(data: memoryview, record: int, packer: Packer, may_step: bool) -> list[LanePlan]:
    records = len(data) // record
    in_sample = min(max(_FEWEST_RECORDS, records // _SAMPLE_SHARE), estimates.MOST_RECORDS)
    sample = estimates.sample(data, in_sample * record, record)
    entropies = [
        {0: unchanged, DELTA: changed} if may_step and changed < _RANDOM else {0: unchanged}
        for unchanged, changed in estimates.entropies(sample, record).tolist()
    ]
    if in_sample >= _SHORTEST_TRIAL:
        return [
            _by_trials(lane, entropy, packer, alone=record == 1)
            for lane, entropy in zip(lanes.split(sample, record), entropies, strict=True)
        ]
    plans = []
    for entropy in entropies:
        steps = min(entropy, key=entropy.__getitem__)
        plans.append(LanePlan(steps, wants_matches=record == 1 or entropy[steps] < _NOISY))
    return plans
