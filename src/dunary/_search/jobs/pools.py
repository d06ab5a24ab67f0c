"""Chooses where batches run: this machine's cores, the user's executor, or a Dask cluster."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from dunary._bits.buffers import is_instance
from dunary._kernels import threads
from dunary._kernels.tasks import Task
from dunary._search.jobs.executors import PlainPool, SendOncePool
from dunary._search.jobs.protocols import Pool, Work

_THREADS = "concurrent.futures.thread"
_SMALL_DATA = 64 << 10  # bytes that may as well go with each batch


class _OwnPool:
    """This machine's cores. A batch that no thread can take is done when it is asked for."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._workers = threads.cores()
        self._executor: Executor | None = None
        with suppress(RuntimeError):  # once the main thread has ended, even the import fails
            from concurrent.futures import ThreadPoolExecutor

            self._executor = ThreadPoolExecutor(self._workers, "dunary")
        self._takes_work = True

    def depth(self, batch_seconds: float | None) -> int:
        return (2 * self._workers) + 1

    def submit(self, batch: Sequence[int]) -> Any:
        if self._executor and self._takes_work:
            with suppress(RuntimeError):
                return self._executor.submit(self._work, batch)
            self._takes_work = False
        return Task(partial(self._work, batch), wants_thread=False)

    def result(self, future: Any) -> Any:
        return future.result()

    def cancel(self, futures: list[Any]) -> None:
        for future in futures:
            if not isinstance(future, Task):
                future.cancel()

    def close(self, wait: bool) -> None:
        if self._executor:
            self._executor.shutdown(wait)


@contextmanager
def _own_threads(work: Work) -> Iterator[Pool]:
    pool = _OwnPool(work)
    finished = False
    try:
        yield pool
        finished = True
    finally:
        pool.close(wait=finished)  # Ctrl-C does not wait for a slow compressor


@contextmanager
def opened(executor: Any, work: Work, data_size: int) -> Iterator[Pool]:
    """Yield a pool that applies ``work``. The user's executor is left running."""
    if executor is None:
        with _own_threads(work) as pool:
            yield pool
    elif is_instance(executor, "distributed", "Client"):
        from dunary._search.jobs import cluster

        with cluster.opened(executor, work) as pool:
            yield pool
    elif not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )
    elif data_size <= _SMALL_DATA or is_instance(executor, _THREADS, "ThreadPoolExecutor"):
        yield PlainPool(executor, work)
    else:
        yield SendOncePool(executor, work)
