"""Where batches run: this machine's cores, the user's executor, or a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from dunary._bits.values import is_instance
from dunary._kernels import threads as _threads

Work = Callable[[Sequence[int]], Any]


class Pool(Protocol):
    def workers(self) -> int: ...
    def submit(self, batch: Sequence[int]) -> Any: ...
    def result(self, future: Any) -> Any: ...
    def cancel(self, futures: list[Any]) -> None: ...


class _ExecutorPool:
    def __init__(self, executor: Executor, work: Work) -> None:
        self._executor, self._work = executor, work

    def workers(self) -> int:
        return getattr(self._executor, "_max_workers", None) or _threads.cores()

    def submit(self, batch: Sequence[int]) -> Any:
        return self._executor.submit(self._work, batch)

    def result(self, future: Any) -> Any:
        return future.result()

    def cancel(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


@contextmanager
def opened(executor: Any, work: Work) -> Iterator[Pool]:
    """Yield a pool that applies ``work``. The user's executor is left running."""
    if is_instance(executor, "distributed", "Client"):
        from dunary._search.jobs import cluster

        with cluster.opened(executor, work) as pool:
            yield pool
    elif isinstance(executor, Executor):
        yield _ExecutorPool(executor, work)
    elif executor is None:
        threads, finished = ThreadPoolExecutor(_threads.cores(), "dunary"), False
        try:
            yield _ExecutorPool(threads, work)
            finished = True
        finally:
            threads.shutdown(wait=finished)  # Ctrl-C does not wait for a slow compressor
    else:
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )
