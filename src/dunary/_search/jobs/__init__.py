"""The one way to split a long job into batches, run them anywhere, and resume it.

Batches are sized by how long they take, and merged in order. So all that a stopped job must
remember is how many items are done and what they came to, and no result depends on the workers.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, Protocol, TypeVar

from dunary._files.storage import Progress, silent
from dunary._search.jobs import pools
from dunary._search.jobs.checkpoint import Checkpoint

State = TypeVar("State")

_BATCH_SECONDS = 0.1  # short enough to stop at once; a batch takes from this to four times it
_SAVE_SECONDS = 2.0


class Job(Protocol[State]):
    """What to do with a sequence of integers. It is pickled for workers in other processes."""

    @property
    def name(self) -> str: ...

    @property
    def largest_batch(self) -> int: ...

    def empty(self) -> State:
        """Return the outcome of no items."""

    def work(self, batch: Sequence[int]) -> State:
        """Return the outcome of some items."""

    def merge(self, earlier: State, later: State) -> State:
        """Return the outcome of both, and change neither."""

    def restore(self, saved: Any) -> State:
        """Return an outcome that has been through JSON."""


def _timed(job: Job[State], batch: Sequence[int]) -> tuple[float, State]:
    start = time.perf_counter()
    outcome = job.work(batch)
    return time.perf_counter() - start, outcome


def _taker(items: Iterable[int], done: int) -> Callable[[int], Sequence[int]]:
    """Return what takes the next so many items. Those of a range stay a range."""
    if not isinstance(items, range):
        rest = islice(items, done, None)
        return lambda count: list(islice(rest, count))

    def take(count: int) -> range:
        nonlocal done
        done += count
        return items[done - count : done]

    return take


def _outcomes(
    job: Job[State], take: Callable[[int], Sequence[int]], executor: Any
) -> Generator[tuple[int, State], None, None]:
    """Yield the size and outcome of each batch in order, with a few for each worker in flight."""
    with pools.opened(executor, partial(_timed, job)) as pool:
        flying: deque[tuple[int, Any]] = deque()
        size = 1
        try:
            while True:
                while len(flying) <= 2 * pool.workers() and (batch := take(size)):
                    flying.append((len(batch), pool.submit(batch)))
                if not flying:
                    return
                seconds, outcome = pool.result(flying[0][1])
                count = flying.popleft()[0]
                if seconds < _BATCH_SECONDS:
                    growth = 8 if seconds < _BATCH_SECONDS / 8 else 2
                    size = min(max(size, growth * count), job.largest_batch)
                elif seconds > 4 * _BATCH_SECONDS:
                    size = max(1, count // 2)
                yield count, outcome
        finally:
            pool.cancel([future for _, future in flying])


def run(
    job: Job[State],
    items: Iterable[int],
    executor: Any,
    checkpoint: Checkpoint | None = None,
    progress: Progress = silent,
) -> State:
    """Return the outcome of all the items, going on from the checkpoint if there is one."""
    total = len(items) if isinstance(items, Sequence) else 0
    saved = checkpoint.load(job.restore, total) if checkpoint else None
    reached, due = saved or (0, job.empty()), 0.0

    def save(at_once: bool) -> None:
        nonlocal saved, due
        if checkpoint and saved is not reached and (at_once or time.monotonic() >= due):
            checkpoint.save(*reached)
            saved, due = reached, time.monotonic() + _SAVE_SECONDS

    save(at_once=True)  # a path that cannot be written fails before any work
    try:
        with closing(_outcomes(job, _taker(items, reached[0]), executor)) as outcomes:
            for count, outcome in outcomes:
                # One assignment, so that Ctrl-C cannot come between the two.
                reached = reached[0] + count, job.merge(reached[1], outcome)
                progress(job.name, reached[0], total)
                save(at_once=False)
    finally:
        save(at_once=True)
    return reached[1]
