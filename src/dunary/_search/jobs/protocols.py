"""What a job is, and what a place to run one is."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

State = TypeVar("State")
Work: TypeAlias = Callable[[Sequence[int]], Any]


class Job(Protocol[State]):
    """What to do with a sequence of integers. It is pickled for workers in other processes."""

    @property
    def name(self) -> str: ...

    @property
    def largest_batch(self) -> int: ...

    @property
    def data_size(self) -> int:
        """About how many bytes it takes to send."""

    def empty(self) -> State:
        """Return the outcome of no items."""

    def work(self, batch: Sequence[int]) -> State:
        """Return the outcome of some items."""

    def merge(self, earlier: State, later: State) -> State:
        """Return the outcome of both, and change neither."""

    def restore(self, saved: Any) -> State:
        """Return an outcome that has been through JSON."""


class Pool(Protocol):
    """Applies one ``Work`` to batches."""

    def depth(self, batch_seconds: float | None) -> int:
        """Return how many batches to keep in flight, given their time once that has settled."""

    def submit(self, batch: Sequence[int]) -> Any: ...

    def result(self, future: Any) -> Any: ...

    def cancel(self, futures: list[Any]) -> None: ...
