"""Batches on a ``concurrent.futures.Executor``."""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

from dunary._kernels import threads
from dunary._search.jobs.protocols import Work

_KEPT_SECONDS = 30  # that a worker holds on to a job's data after its last batch


def _worker_count(executor: Executor) -> int:
    # Executors have no public way to ask, but the standard ones all have this.
    return getattr(executor, "_max_workers", None) or threads.cores()


class PlainPool:
    """Hands over the work with each batch: for threads, and for work that is small."""

    def __init__(self, executor: Executor, work: Work) -> None:
        self._executor = executor
        self._work = work
        self._workers = _worker_count(executor)

    def depth(self, batch_seconds: float | None) -> int:
        return (2 * self._workers) + 1

    def submit(self, batch: Sequence[int]) -> Any:
        return self._executor.submit(self._work, batch)

    def result(self, future: Any) -> Any:
        return future.result()

    def cancel(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


class _Shelf:
    """In a worker: the work that it has been sent, by token, until that has lain unused."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: dict[bytes, tuple[Work, threading.Timer]] = {}

    def take(self, token: bytes) -> Work | None:
        with self._lock:
            if token not in self._kept:
                return None
            work, timer = self._kept.pop(token)
        timer.cancel()
        return work

    def put(self, token: bytes, work: Work) -> None:
        timer = threading.Timer(_KEPT_SECONDS, self.take, [token])
        timer.daemon = True
        with self._lock:
            self._kept[token] = (work, timer)
        try:
            timer.start()
        except RuntimeError:  # no thread could drop it later, so it must be sent again
            self.take(token)


_shelf = _Shelf()


def _run_kept(token: bytes, work: Work | None, batch: Sequence[int]) -> Any:
    """In a worker: return the batch's outcome, or None if the work is yet to be sent here."""
    work = _shelf.take(token) or work
    if work is None:
        return None
    try:
        return work(batch)
    finally:
        _shelf.put(token, work)


class _Ticket(NamedTuple):
    batch: Sequence[int]
    future: Future[Any]


class SendOncePool(PlainPool):
    """Sends large work only to a worker that turns out to lack it.

    An executor cannot address its workers, and they need not share a disk with us.
    """

    def __init__(self, executor: Executor, work: Work) -> None:
        super().__init__(executor, work)
        self._token = os.urandom(16)
        self._submitted = 0

    def submit(self, batch: Sequence[int]) -> _Ticket:
        self._submitted += 1
        work = self._work if self._submitted <= self._workers else None
        return _Ticket(batch, self._executor.submit(_run_kept, self._token, work, batch))

    def result(self, future: _Ticket) -> Any:
        outcome = future.future.result()
        if outcome is None:
            again = self._executor.submit(_run_kept, self._token, self._work, future.batch)
            outcome = again.result()
        return outcome

    def cancel(self, futures: list[_Ticket]) -> None:
        super().cancel([ticket.future for ticket in futures])
