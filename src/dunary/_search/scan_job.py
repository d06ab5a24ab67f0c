"""A scan as a job: scores a batch of steps, and merges what batches come to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dunary._algebra import jump
from dunary._bits.checks import integer
from dunary._bits.sizes import byte_count
from dunary._bits.values import Array
from dunary._search import scores
from dunary._search.results import Hit, ScanResult


class Band(NamedTuple):
    """The extremes of a stretch of steps, for a plot."""

    first: int
    least: float
    most: float


class Outcome(NamedTuple):
    best: list[Hit]
    bands: list[Band]


def _rank(hit: Hit) -> tuple[float, int, bool]:
    return hit.size, abs(hit.steps), hit.steps < 0


def _joined(earlier: list[Band], later: list[Band]) -> list[Band]:
    """Join two lists of bands. A batch may have ended in the middle of one."""
    if not (earlier and later and earlier[-1].first == later[0].first):
        return earlier + later
    left = earlier[-1]
    right = later[0]
    shared = Band(left.first, min(left.least, right.least), max(left.most, right.most))
    return [*earlier[:-1], shared, *later[1:]]


@dataclass(frozen=True)
class Scan:
    data: bytes
    score: scores.Score
    ref: int
    top: int
    band: int = 0  # the steps in each band, or 0 to keep none
    name = "scan"

    @property
    def period(self) -> int:
        return jump.period(8 * len(self.data), self.ref)

    @property
    def largest_batch(self) -> int:
        return scores.largest_batch(self.score)

    @property
    def data_size(self) -> int:
        return len(self.data)

    def empty(self) -> Outcome:
        return Outcome([], [])

    def _ranked(self, hits: Iterable[Hit]) -> list[Hit]:
        """Return the best hits, with each member only once."""
        period = self.period
        members: dict[int, Hit] = {}
        for hit in sorted(hits, key=_rank):
            members.setdefault(hit.steps % period, hit)
        return list(members.values())[: self.top]

    def _bands(self, batch: Sequence[int], sizes: Array) -> Iterator[Band]:
        index = 0
        while self.band and index < len(batch):
            first = batch[index] - (batch[index] % self.band)
            count = 1
            if isinstance(batch, range):
                count = len(range(batch[index], first + self.band, batch.step))
            inside = sizes[index : index + count]
            yield Band(first, float(inside.min()), float(inside.max()))
            index += count

    def work(self, batch: Sequence[int]) -> Outcome:
        sizes = self.score.sizes(self.data, batch, self.ref)
        cutoff = np.unique(sizes)[: self.top][-1]  # distinct sizes, as a list may repeat a member
        indices = np.flatnonzero(sizes <= cutoff).tolist()
        hits = (Hit(batch[index], sizes.item(index)) for index in indices)
        return Outcome(self._ranked(hits), list(self._bands(batch, sizes)))

    def merge(self, earlier: Outcome, later: Outcome) -> Outcome:
        return Outcome(self._ranked(earlier.best + later.best), _joined(earlier.bands, later.bands))

    def restore(self, saved: Any) -> Outcome:
        best, bands = saved
        return Outcome(
            # Adding 0 keeps an int an int, and fails on what is not a number.
            [Hit(integer(steps, "steps"), size + 0) for steps, size in best],
            [Band(integer(at, "steps"), float(least), float(most)) for at, least, most in bands],
        )

    def size_at(self, steps: int) -> float:
        return self.work([steps]).best[0].size

    def result(self, outcome: Outcome) -> ScanResult:
        if not outcome.best:
            raise ValueError("steps is empty, so there is nothing to score")
        at_zero = [hit.size for hit in outcome.best if hit.steps % self.period == 0]
        baseline = at_zero[0] if at_zero else self.size_at(0)
        bytes_to_name_a_step = byte_count((self.period - 1).bit_length())
        saving = baseline - outcome.best[0].size - bytes_to_name_a_step
        return ScanResult(outcome.best, baseline, saving)
