"""``scan``: searches a cycle for the members that are smallest by some score."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, SupportsIndex

from dunary._bits import values
from dunary._bits.buffers import letting_go
from dunary._bits.checks import brief, check_has_cycle, checked_ref, integer
from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Bits, BitsLike
from dunary._files.progress import Progress
from dunary._kernels.public import public
from dunary._search import jobs, scores
from dunary._search import steps as choices
from dunary._search.jobs.checkpoint import Checkpoint
from dunary._search.results import ScanResult
from dunary._search.scan_job import Band, Outcome, Scan

_MOST_BANDS = 2048


def prepared(bits: Bits, score: scores.Score, ref: SupportsIndex, top: SupportsIndex) -> Scan:
    check_has_cycle(bits.width)
    if bits.width % 8:
        raise ValueError(f"a scan needs whole bytes, not {bits.width} bits")
    top = integer(top, "top")
    if top < 1:
        raise ValueError(f"top must be 1 or more, not {brief(top)}")
    return Scan(bytes(bits.owned().data), score, checked_ref(ref, bits.width), top)


@public
@letting_go
def scan(
    data: BitsLike,
    *,
    score: scores.ScoreLike = "zstd",
    steps: Iterable[SupportsIndex] | SupportsIndex | None = None,
    ref: SupportsIndex = 0,
    top: SupportsIndex = 10,
    executor: Any = None,
) -> ScanResult:
    """Score members of the cycle of ``data``, and return the ``top`` smallest.

    ``score`` gives a size in bytes: "bits" or "bytes" for order-0 entropy; "zstd", "zlib", "lzma"
    or "bz2", with a level if you like, as in "zstd:19"; or a callable on a member's bytes, which
    several threads may call at once. ``steps`` is one step or many. It defaults to 0 to 64 and
    every power of two, and ``range(period)`` is the whole cycle. ``executor`` is a
    ``concurrent.futures.Executor`` or a Dask ``Client``.

    >>> counter = b"".join(n.to_bytes(2) for n in range(5000))
    >>> result = scan(counter, score="bytes")
    >>> result.best[0].steps, round(result.baseline), round(result.net_saving)
    (48, 8688, 7009)
    """
    job = prepared(values.read_sized(data), scores.chosen(score), ref, top)
    items: Iterable[int]
    if steps is None:
        items = choices.default(job.period)
    elif isinstance(steps, range):
        items = choices.one_lap(steps, job.period)
    elif values.is_integer(steps):
        items = [integer(steps, "steps")]
    elif isinstance(steps, Iterable):
        items = (integer(step, "each of steps") for step in steps)
    else:
        raise TypeError(
            f"steps must be an integer or an iterable of them, not {type(steps).__name__}"
        )
    return job.result(jobs.run(job, items, executor))


class Report(NamedTuple):
    result: ScanResult
    bands: list[Band]
    scored: int


def _described(steps: range | list[int] | None) -> list[int] | str | None:
    if isinstance(steps, list):
        return hashlib.sha256(repr(steps).encode()).hexdigest()
    return None if steps is None else [steps[0], steps[-1], steps.step]


def _fitted_checkpoint(
    job: Scan, steps: range | list[int] | None, checkpoint: Checkpoint
) -> Checkpoint:
    def fault_in(outcome: Outcome) -> str | None:
        """A file may not say which compressor made its sizes, so try one of them again."""
        if job.score.name in scores.ENTROPIES or not outcome.best:
            return None
        best = outcome.best[0]
        size = job.size_at(best.steps)
        if size == best.size:
            return None
        return f"is from a run with another compressor (step {best.steps} now scores {size})"

    settings = {
        "command": job.name,
        "input": hashlib.sha256(job.data).hexdigest(),
        "score": job.score.name,
        "ref": job.ref,
        "top": job.top,
        "range of steps": _described(steps),
    }
    if job.score.version is not None:
        settings["compressor version"] = job.score.version
    return replace(checkpoint, settings=settings, fault_in=fault_in)


def resumable(
    job: Scan,
    steps: range | list[int] | None,
    executor: Any,
    checkpoint: Checkpoint | None,
    progress: Progress,
) -> Report:
    """Run a scan for the command, which also wants bands for a plot."""
    items: Sequence[int] = choices.default(job.period)
    band = 1
    if isinstance(steps, list):
        items = steps = choices.each_member_once(steps, job.period)
    elif steps is not None:
        items = steps = choices.one_lap(steps, job.period)
        if len(steps) > _MOST_BANDS:
            band = steps.step * ceil_divide(len(steps), _MOST_BANDS)
    job = replace(job, band=band)
    if checkpoint is not None:
        checkpoint = _fitted_checkpoint(job, steps, checkpoint)
    outcome = jobs.run(job, items, executor, checkpoint, progress)
    return Report(job.result(outcome), outcome.bands, len(items))
