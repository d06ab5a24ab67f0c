"""Codes a column as lanes: chooses each lane's DUE steps, and how zstd is to treat it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dunary._archive.format.envelope import UNCHANGED, Method
from dunary._archive.format.version1 import Lane
from dunary._archive.planning import costs, payloads, samples
from dunary._archive.stages import frames, lanes
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Coded
from dunary._bits.values import Array

_DELTA = 8  # the steps that XOR each byte of a lane with the one before it
_GRAY = 1  # the step that marks where runs of bits start, which suits a bitmap

NO_STEPS = (0,)
FOR_A_FIELD = (0, _DELTA)
FOR_A_BLOCK = (0, _DELTA, _GRAY)

_SAMPLE_SHARE = 32
_SHORTEST_TRIAL = 2048  # bytes; zstd says little about fewer
_LONGEST_TRIAL = 16384  # and hardly more about more
_TELLING_FRAME = 2048  # bytes; a shorter frame is mostly headers and first sightings
_GROWTH = 8


class Way(NamedTuple):
    cost: int
    steps: int
    wants_matches: bool


def _trial(lane: memoryview, steps: int, compressor: Compressor) -> tuple[memoryview, int]:
    """Return a sample's member, and its length with matches. A sparse lane gets a longer sample."""
    size = min(max(_SHORTEST_TRIAL, len(lane) // _SAMPLE_SHARE), _LONGEST_TRIAL)
    while True:
        sample = memoryview(samples.windows(lane, size))
        member = lanes.encoded(sample, lanes.member_for(sample, steps))
        length = len(compressor.with_matches(member))
        if length >= min(_TELLING_FRAME, len(sample) // 4) or len(sample) == len(lane):
            return member, length
        size *= _GROWTH


def _ways(lane: memoryview, compressor: Compressor, counts: Sequence[int]) -> Iterator[Way]:
    for steps in counts:
        member, with_matches = _trial(lane, steps, compressor)
        yield Way((with_matches * len(lane)) // len(member), steps, wants_matches=True)
        if with_matches < len(member):
            entropy_only = len(frames.entropy_only(member))
            yield Way((entropy_only * len(lane)) // len(member), steps, wants_matches=False)


class Lanes:
    """A column's lanes, with the best way for each on a sample. ``counts`` are the steps to try."""

    def __init__(self, column: Array, compressor: Compressor, counts: Sequence[int]) -> None:
        self.column = column
        self._compressor = compressor
        self._lanes = lanes.split(column)
        self.ways = [self._best_way(lane, counts) for lane in self._lanes]
        self.estimate = sum(way.cost for way in self.ways)

    def _best_way(self, lane: memoryview, counts: Sequence[int]) -> Way:
        if payloads.is_constant(lane):
            return Way(cost=1, steps=0, wants_matches=False)
        first, *rivals = _ways(lane, self._compressor, counts)
        return costs.cheapest(first, rivals)

    def _coded(self, lane: memoryview, way: Way) -> Lane:
        member = lanes.member_for(lane, way.steps)
        encoded = lanes.encoded(lane, member)
        method, data = payloads.payload(encoded, self._compressor, way.wants_matches)
        if method is Method.STORED:  # the steps did not help, so spare the reader from undoing them
            return Lane(method, UNCHANGED, lane)
        return Lane(method, member, data)

    def coded(self) -> Coded:
        return lanes.coded(list(map(self._coded, self._lanes, self.ways)))
