"""Batches on Dask distributed.

The job, with its data, travels as a worker plugin. The scheduler keeps a plugin and hands it to
each worker that joins, so it outlives every worker, which scattered data does not. What the
scheduler unpickles are local functions, sent by value: only the workers need this package.
"""

import logging
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

import dunary
from dunary._bits.extras import needs
from dunary._search.jobs.pools import Work

with needs("cluster"):
    import distributed
    from distributed.comm.core import CommClosedError

_CONNECT_SECONDS = 10
_PATIENCE = 60  # seconds without any worker


class _Carrier(distributed.WorkerPlugin):
    def __init__(self, work: Work) -> None:
        self.work = work


def _check_workers(client: Any) -> None:
    def version() -> str | None:
        try:
            from dunary import __version__
        except ImportError:
            return None
        return __version__

    for address, found in client.run(version, on_error="ignore").items():
        if found != dunary.__version__:
            has = f"has dunary {found}" if found else "does not have the dunary package"
            advice = f"install dunary {dunary.__version__} on every worker"
            raise RuntimeError(f"the worker at {address} {has}; {advice}")


class _ClusterPool:
    def __init__(self, client: Any, name: str) -> None:
        self._client, self._name = client, name
        self._threads, self._counted = 0, -float("inf")

    def _lost(self) -> ConnectionError:
        return ConnectionError("lost the connection to the Dask scheduler")

    def workers(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() > self._counted + 1:
            try:
                self._threads = sum(self._client.nthreads().values())
            except OSError:
                raise self._lost() from None
            self._counted = time.monotonic()
        return self._threads

    def submit(self, batch: Sequence[int]) -> Any:
        def dunary_batch(name: str, batch: Sequence[int]) -> Any:
            worker: Any = distributed.get_worker()
            if name not in worker.plugins:
                raise RuntimeError(f"the worker at {worker.address} could not load dunary")
            return worker.plugins[name].work(batch)

        return self._client.submit(dunary_batch, self._name, batch, pure=False)

    def result(self, future: Any) -> Any:
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                if future.status == "error":  # the job's own, or it has only just failed
                    return future.result()
            except distributed.KilledWorker as error:
                raise RuntimeError("worker after worker died on one batch; check memory") from error
            except (CancelledError, CommClosedError) as error:
                raise self._lost() from error
            if self.workers():
                deadline = time.monotonic() + _PATIENCE
            elif time.monotonic() > deadline:
                raise RuntimeError(f"the Dask scheduler has had no workers for {_PATIENCE} seconds")

    def cancel(self, futures: list[Any]) -> None:
        for future in futures:
            future.release()


@contextmanager
def opened(client: Any, work: Work) -> Iterator[_ClusterPool]:
    pool = _ClusterPool(client, name := f"dunary-{uuid.uuid4().hex}")
    pool.workers()
    _check_workers(client)
    try:
        client.register_plugin(_Carrier(work), name=name)
        yield pool
    finally:
        if client.status == "running":
            with suppress(Exception):  # freeing memory must not hide the result or the error
                client.unregister_worker_plugin(name)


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
