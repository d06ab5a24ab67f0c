"""The one way to split a long job into batches, run them anywhere, and resume it.

Batches are sized by how long they take, and merged in order. So all that a stopped job must
remember is how many items are done and what they came to, and no result depends on the workers.
"""

import time
from collections import deque
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from dunary._files.progress import Progress, silent
from dunary._search.jobs import pools
from dunary._search.jobs.checkpoint import Checkpoint, Reached
from dunary._search.jobs.protocols import Job, State

_BATCH_SECONDS = 0.1  # short enough to stop at once; a batch takes from this to four times it
_SAVE_SECONDS = 2.0


def _timed(job: Job[State], batch: Sequence[int]) -> tuple[float, State]:
    start = time.perf_counter()
    outcome = job.work(batch)
    return time.perf_counter() - start, outcome


class _Batches:
    """Cuts the items that are left into batches. Those of a range stay a range."""

    def __init__(self, items: Iterable[int], done: int, largest: int) -> None:
        self._rest = items[done:] if isinstance(items, range) else islice(items, done, None)
        self._largest = largest
        self._size = 1
        self.settled_seconds: float | None = None

    def take(self) -> Sequence[int]:
        if not isinstance(self._rest, range):
            return list(islice(self._rest, self._size))
        batch = self._rest[: self._size]
        self._rest = self._rest[self._size :]
        return batch

    def learn(self, count: int, seconds: float) -> None:
        """Size the next batches by the time that one of ``count`` items took."""
        if seconds < _BATCH_SECONDS:
            growth = 8 if seconds < _BATCH_SECONDS / 8 else 2
            self._size = min(max(self._size, growth * count), self._largest)
        elif seconds > 4 * _BATCH_SECONDS:
            self._size = max(1, count // 2)
        if seconds >= _BATCH_SECONDS or count == self._largest:
            self.settled_seconds = seconds


class _Flight(NamedTuple):
    items: int
    future: Any


def _outcomes(
    job: Job[State], batches: _Batches, executor: Any
) -> Generator[tuple[int, State], None, None]:
    """Yield the size and outcome of each batch, in order."""
    with pools.opened(executor, partial(_timed, job), job.data_size) as pool:
        flying: deque[_Flight] = deque()
        try:
            while True:
                while len(flying) < pool.depth(batches.settled_seconds) and (
                    batch := batches.take()
                ):
                    flying.append(_Flight(len(batch), pool.submit(batch)))
                if not flying:
                    return
                seconds, outcome = pool.result(flying[0].future)
                count = flying.popleft().items
                batches.learn(count, seconds)
                yield count, outcome
        finally:
            pool.cancel([flight.future for flight in flying])


class _Saver:
    def __init__(self, checkpoint: Checkpoint | None, saved: Reached[Any] | None) -> None:
        self._checkpoint = checkpoint
        self._saved = saved
        self._due = 0.0

    def save(self, reached: Reached[Any]) -> None:
        if self._checkpoint and reached is not self._saved:
            self._checkpoint.save(reached)
            self._saved = reached
            self._due = time.monotonic() + _SAVE_SECONDS

    def save_if_due(self, reached: Reached[Any]) -> None:
        if time.monotonic() >= self._due:
            self.save(reached)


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
    reached = saved or Reached(0, job.empty())
    saver = _Saver(checkpoint, saved)
    saver.save(reached)  # a path that cannot be written fails before any work
    batches = _Batches(items, reached.done, job.largest_batch)
    try:
        with closing(_outcomes(job, batches, executor)) as outcomes:
            for count, outcome in outcomes:
                # One assignment, so that Ctrl-C cannot come between the two.
                reached = Reached(reached.done + count, job.merge(reached.state, outcome))
                progress(job.name, reached.done, total)
                saver.save_if_due(reached)
    finally:
        saver.save(reached)
    return reached.state
