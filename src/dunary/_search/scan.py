"""``scan``: searches a cycle for the members that are smallest by some score."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from dunary._algebra import jump as _algebra
from dunary._bits import values as _values
from dunary._bits.checks import brief, checked_ref, integer
from dunary._bits.values import Array, Bits, Single
from dunary._files.storage import Progress
from dunary._search import jobs as _jobs
from dunary._search import scores as _scores
from dunary._search.jobs.checkpoint import Checkpoint
from dunary._search.scores import Score

_BANDS = 2048  # at most so many stretches of steps are kept for a plot


class Hit(NamedTuple):
    steps: int
    size: float


@dataclass(frozen=True)
class ScanResult:
    best: list[Hit]
    """The smallest members first; on a tie, the fewest steps."""
    baseline: float
    """The size at step 0."""
    net_saving: float
    """The baseline, less the best size and the whole bytes that any step of the cycle fits in."""


class Outcome(NamedTuple):
    best: list[Hit]
    bands: list[tuple[int, float, float]]  # a first step; the least and most size from there on


def _default_steps(period: int) -> list[int]:
    return [*range(min(period, 65)), *(1 << j for j in range(7, period.bit_length() - 1))]


def _one_lap(steps: range, period: int) -> range:
    """Return the steps in rising order, with only the nearest to 0 for each member."""
    steps, lap = steps if steps.step > 0 else steps[::-1], period // math.gcd(steps.step, period)
    if not steps[lap:]:
        return steps
    lowest = -(lap * steps.step // 2)
    rest = steps[max(0, (lowest - steps.start) // steps.step + 1) :]
    return rest[:lap] if rest[lap:] else steps[-lap:]


def _ranked(hits: Iterable[Hit], period: int, top: int) -> list[Hit]:
    members: dict[int, Hit] = {}
    for hit in sorted(hits, key=lambda hit: (hit.size, abs(hit.steps), hit.steps < 0)):
        members.setdefault(hit.steps % period, hit)
    return list(members.values())[:top]


@dataclass(frozen=True)
class Scan:
    """The job. Bands of ``band`` steps each are recorded unless that is 0."""

    data: bytes
    score: Score
    ref: int
    top: int
    band: int = 0
    name = "scan"

    @property
    def period(self) -> int:
        return _algebra.period(8 * len(self.data), self.ref)

    @property
    def largest_batch(self) -> int:
        return _scores.largest_batch(self.score)

    def empty(self) -> Outcome:
        return Outcome([], [])

    def _bands(self, batch: Sequence[int], sizes: Array) -> Iterator[tuple[int, float, float]]:
        at = 0
        while self.band and at < len(batch):
            first, count = batch[at] - batch[at] % self.band, 1
            if isinstance(batch, range):
                count = len(range(batch[at], first + self.band, batch.step))
            yield first, float(sizes[at : at + count].min()), float(sizes[at : at + count].max())
            at += count

    def work(self, batch: Sequence[int]) -> Outcome:
        sizes = _scores.sizes(self.data, batch, self.ref, self.score)
        bar = np.unique(sizes)[: self.top][-1]  # distinct sizes, as a list may repeat a member
        hits = (Hit(batch[at], sizes.item(at)) for at in np.flatnonzero(sizes <= bar).tolist())
        return Outcome(_ranked(hits, self.period, self.top), list(self._bands(batch, sizes)))

    def merge(self, earlier: Outcome, later: Outcome) -> Outcome:
        bands = earlier.bands + later.bands
        joint = len(earlier.bands)
        if 0 < joint < len(bands) and (a := bands[joint - 1])[0] == (b := bands[joint])[0]:
            bands[joint - 1 : joint + 1] = [(a[0], min(a[1], b[1]), max(a[2], b[2]))]
        return Outcome(_ranked(earlier.best + later.best, self.period, self.top), bands)

    def restore(self, saved: Any) -> Outcome:
        best, bands = saved
        return Outcome(
            [Hit(integer(steps, "steps"), size + 0) for steps, size in best],
            [(integer(first, "steps"), float(least), float(most)) for first, least, most in bands],
        )

    def result(self, outcome: Outcome) -> ScanResult:
        if not outcome.best:
            raise ValueError("steps is empty, so there is nothing to score")
        at_zero = (hit for hit in outcome.best if hit.steps % self.period == 0)
        baseline = (next(at_zero, None) or self.work([0]).best[0]).size
        naming = ((self.period - 1).bit_length() + 7) // 8
        return ScanResult(outcome.best, baseline, baseline - outcome.best[0].size - naming)


def prepared(bits: Bits, score: Score, ref: SupportsIndex, top: SupportsIndex) -> Scan:
    if not bits.width:
        raise ValueError("an empty string has no cycle")
    if bits.width % 8:
        raise ValueError(f"a scan needs whole bytes, not {bits.width} bits")
    if not callable(score) and score not in _scores.NAMES:
        raise ValueError(
            f"score must be {', '.join(_scores.NAMES)} or a callable, not {score!r:.40}"
        )
    if (top := integer(top, "top")) < 1:
        raise ValueError(f"top must be 1 or more, not {brief(top)}")
    return Scan(bytes(bits.data), score, checked_ref(ref, bits.width), top)


def scan(
    data: Single,
    *,
    score: Score = "zstd",
    steps: Iterable[SupportsIndex] | None = None,
    ref: SupportsIndex = 0,
    top: SupportsIndex = 10,
    executor: Any = None,
) -> ScanResult:
    """Score members of the cycle of ``data``, and return the ``top`` smallest.

    ``score`` gives a size in bytes: "bits" or "bytes" for order-0 entropy; "zstd", "zlib" or
    "lzma"; or a callable on a member's bytes, which several threads may call at once. ``steps``
    defaults to 0 to 64 and every power of two, and ``range(period)`` is the whole cycle.
    ``executor`` is a ``concurrent.futures.Executor`` or a Dask ``Client``.

    >>> counter = b"".join(n.to_bytes(2) for n in range(5000))
    >>> result = scan(counter, score="bytes")
    >>> result.best[0].steps, round(result.baseline), round(result.net_saving)
    (48, 8688, 7009)
    """
    job = prepared(_values.read_sized(data), score, ref, top)
    items: Iterable[int]
    if steps is None:
        items = _default_steps(job.period)
    elif isinstance(steps, range):
        items = _one_lap(steps, job.period)
    elif isinstance(steps, Iterable):
        items = (integer(k, "each of steps") for k in steps)
    else:
        raise TypeError(
            f"steps must be an iterable, such as range(100), not {type(steps).__name__}"
        )
    return job.result(_jobs.run(job, items, executor))


def resumable(
    job: Scan, steps: range | None, executor: Any, checkpoint: str | None, progress: Progress
) -> tuple[ScanResult, Outcome, int]:
    """Run a scan for the command. Also return its bands, and how many members it scored."""
    items: Sequence[int] = _default_steps(job.period)
    band, span = 1, None
    if steps is not None:
        items = steps = _one_lap(steps, job.period)
        band = steps.step * -(-len(steps) // _BANDS) if len(steps) > _BANDS else 1
        span = [steps[0], steps[-1], steps.step]
    job, file = Scan(job.data, job.score, job.ref, job.top, band), None
    if checkpoint is not None:
        settings = {"command": job.name, "input": hashlib.sha256(job.data).hexdigest()}
        more = {"score": job.score, "ref": job.ref, "top": job.top, "range of steps": span}
        file = Checkpoint(checkpoint, settings | more)
    outcome = _jobs.run(job, items, executor, file, progress)
    return job.result(outcome), outcome, len(items)
