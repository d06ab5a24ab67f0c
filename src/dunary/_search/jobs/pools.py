"""Chooses where batches run: this machine's cores, the user's executor, or a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from dunary._bits.buffers import is_instance
from dunary._kernels import threads
from dunary._search.jobs.executors import PlainPool, SendOncePool
from dunary._search.jobs.protocols import Pool, Work

_SMALL_DATA = 64 << 10  # bytes that may as well go with each batch


@contextmanager
def _own_threads(work: Work) -> Iterator[Pool]:
    executor = ThreadPoolExecutor(threads.cores(), "dunary")
    finished = False
    try:
        yield PlainPool(executor, work)
        finished = True
    finally:
        executor.shutdown(wait=finished)  # Ctrl-C does not wait for a slow compressor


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
    elif isinstance(executor, ThreadPoolExecutor) or data_size <= _SMALL_DATA:
        yield PlainPool(executor, work)
    else:
        yield SendOncePool(executor, work)
