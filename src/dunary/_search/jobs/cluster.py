"""Batches on Dask distributed.

The job's data goes up once, as the arguments of ordinary tasks. The scheduler remembers how to
run a task again, so the data outlives every worker, which scattered data does not. And like all
tasks, they are forgotten when their client goes, however it goes.

What the scheduler and the workers unpickle are bytes and local functions, sent by value. So the
scheduler does not need this package, and a worker that lacks it can say so.
"""

import asyncio
import io
import logging
import math
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

import dunary
from dunary._bits.extras import needs
from dunary._search.jobs.protocols import Work

with needs("cluster"):
    import cloudpickle
    import distributed
    from distributed.comm.core import CommClosedError

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 30  # after which a silent scheduler counts as lost
_PATIENCE = 60  # seconds without any worker
_TRIPS_PER_COUNT = 10  # so that asking after the workers takes a tenth of the time on a slow link
_SHORTEST_PAUSE = 0.0005  # seconds
_LONGEST_PAUSE = 0.02

_LEAST_SET_ASIDE = 4096  # bytes
_PIECE = 8 << 20  # bytes in a task; Dask warns from 10 MB

# An adaptive cluster asks for a worker for each 5 seconds of queued work, by default. Twice that
# for each thread lets it double until it has all that it may.
_BACKLOG_SECONDS = 10
_MOST_FOR_A_THREAD = 250
_MOST_IN_FLIGHT = 10_000


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]  # cloudpickle has no types
    """Pickles work without its long bytes objects, so that loading it does not copy them."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.set_aside: list[bytes] = []

    def persistent_id(self, obj: object) -> int | None:
        if type(obj) is not bytes or len(obj) < _LEAST_SET_ASIDE:
            return None
        self.set_aside.append(obj)
        return len(self.set_aside) - 1


def _batch_task(wanted: str) -> Callable[..., Any]:
    """Return what a worker runs. Each batch checks the version, so a late worker does too."""

    def dunary_batch(batch: Sequence[int], pickled: bytes, *set_aside: bytes) -> Any:
        import io
        import pickle

        from distributed import get_worker

        try:
            from dunary import __version__ as found
        except ImportError:
            found = ""
        if found != wanted:
            has = f"has dunary {found}" if found else "does not have the dunary package"
            advice = f"install dunary {wanted} on every worker"
            raise RuntimeError(f"the worker at {get_worker().address} {has}; {advice}")

        class Loader(pickle.Unpickler):
            def persistent_load(self, pid: int) -> bytes:
                return set_aside[pid]

        return Loader(io.BytesIO(pickled)).load()(batch)

    return dunary_batch


class _ClusterPool:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._task = _batch_task(dunary.__version__)
        self._data: list[Any] = []
        self._submitted = 0
        self._threads = 0
        self._next_count = -math.inf
        self._unfetched: dict[str, Any] = {}
        self._fetched: dict[str, Any] = {}

    def _lost(self) -> ConnectionError:
        return ConnectionError("lost the connection to the Dask scheduler")

    def _count_threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        if (asked := time.monotonic()) > self._next_count:
            try:
                threads = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
            except TimeoutError:
                message = f"the Dask scheduler has not answered for {_ANSWER_SECONDS} seconds"
                raise ConnectionError(message) from None
            except (OSError, CancelledError):
                raise self._lost() from None
            self._threads = sum(threads.values())
            round_trip = time.monotonic() - asked
            self._next_count = asked + max(1, min(_TRIPS_PER_COUNT * round_trip, _ANSWER_SECONDS))
        return self._threads

    def _submit(self, name: str, function: Callable[..., Any], *arguments: Any) -> Any:
        self._submitted += 1  # outcomes are merged in order, so the earliest is wanted first
        key = f"{name}-{uuid.uuid4().hex}"
        return self._client.submit(function, *arguments, key=key, priority=-self._submitted)

    def _uploaded(self, data: bytes) -> Any:
        def join(*pieces: bytes) -> bytes:
            return b"".join(pieces)

        starts = range(0, len(data), _PIECE)
        pieces = [self._submit("dunary_data", join, data[at : at + _PIECE]) for at in starts]
        return pieces[0] if len(pieces) == 1 else self._submit("dunary_data", join, *pieces)

    def upload(self, work: Work) -> None:
        self._count_threads()  # finds a lost scheduler first
        stream = io.BytesIO()
        packer = _Packer(stream)
        packer.dump(work)
        self._data = [self._uploaded(data) for data in (stream.getvalue(), *packer.set_aside)]

    def depth(self, batch_seconds: float | None) -> int:
        for_a_thread = 2
        if batch_seconds:
            backlog = math.ceil(_BACKLOG_SECONDS / batch_seconds)
            for_a_thread = min(max(2, backlog), _MOST_FOR_A_THREAD)
        return min(for_a_thread * self._count_threads(), _MOST_IN_FLIGHT) + 1

    def submit(self, batch: Sequence[int]) -> Any:
        future = self._submit("dunary_batch", self._task, batch, *self._data)
        self._unfetched[future.key] = future
        return future

    def _wait_until(self, is_done: Callable[[], bool]) -> None:
        """Wait for as long as the scheduler answers and has a worker."""
        deadline = time.monotonic() + _PATIENCE
        pause = _SHORTEST_PAUSE
        while not is_done():
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
            if self._count_threads():
                deadline = time.monotonic() + _PATIENCE
            elif time.monotonic() > deadline:
                raise RuntimeError(f"the Dask scheduler has had no workers for {_PATIENCE} seconds")

    def _fetch(self, futures: list[Any]) -> list[Any]:
        """Fetch in one round trip, on the client's own thread. A timeout would start it again."""

        async def gather() -> Any:
            return await self._client.gather(futures, asynchronous=True)

        self._count_threads()  # finds a lost scheduler first
        fetch = asyncio.run_coroutine_threadsafe(gather(), self._client.loop.asyncio_loop)
        try:
            self._wait_until(fetch.done)
            return list(fetch.result())
        except distributed.KilledWorker as error:
            raise RuntimeError("worker after worker died on one batch; check memory") from error
        except (CancelledError, asyncio.CancelledError, CommClosedError) as error:
            raise self._lost() from error
        finally:
            fetch.cancel()

    def result(self, future: Any) -> Any:
        """Fetch every other outcome that is ready along with this one."""
        if future.key not in self._fetched:
            self._wait_until(future.done)
            del self._unfetched[future.key]
            ready = [each for each in self._unfetched.values() if each.status == "finished"]
            for each, outcome in zip([future, *ready], self._fetch([future, *ready]), strict=True):
                self._unfetched.pop(each.key, None)
                self._fetched[each.key] = outcome
        return self._fetched.pop(future.key)

    def cancel(self, futures: list[Any]) -> None:
        for future in futures:
            self._unfetched.pop(future.key, None)
            future.release()  # which only queues a message, so it cannot hang

    def close(self) -> None:
        self.cancel(self._data)


@contextmanager
def opened(client: Any, work: Work) -> Iterator[_ClusterPool]:
    if client.asynchronous or getattr(client, "_asynchronous", False):  # the latter in any thread
        raise TypeError(
            "an asynchronous Client cannot run this, which blocks: "
            "make a Client without asynchronous=True, and call from a thread"
        )
    pool = _ClusterPool(client)
    try:
        pool.upload(work)
        yield pool
    finally:
        pool.close()


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a client for the command, which reports faults itself in one line."""
    logging.disable()  # Dask gives several of its loggers a level and a handler of their own
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ConnectionError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=0.5)
