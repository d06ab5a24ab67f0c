"""Threads for large buffers. ``DUNARY_THREADS`` sets how many; 1 turns them off.

No thread outlives the call that starts it, so forking stays safe. Where no thread can be had, as
after the main one has ended, the caller does the work.
"""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import TypeVar

from dunary._kernels import GRAIN, quotas
from dunary._kernels.tasks import Task

Item = TypeVar("Item")
Result = TypeVar("Result")

SHARE = 2 << 20  # the fewest bytes that repay starting a thread
MOST = 8  # more threads than this only queue for memory


def cores() -> int:
    """Return how many threads may work at once."""
    setting = os.environ.get("DUNARY_THREADS", "").strip()
    if not setting:
        has_affinity = hasattr(os, "sched_getaffinity")
        allowed = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
        return min(allowed, quotas.cores() or allowed)
    if not (setting.isdecimal() and len(setting) <= 4 and int(setting)):
        raise ValueError(f"DUNARY_THREADS must be a number from 1 to 9999, not {setting!r}")
    return int(setting)


def count(size: int) -> int:
    """Return how many threads should share ``size`` bytes."""
    if size < 2 * SHARE:
        return 1
    return min(cores(), size // SHARE, MOST)


def split(length: int, parts: int, unit: int) -> list[slice]:
    """Cut ``range(length)`` into at most ``parts`` even slices, at multiples of ``unit``."""
    even_cuts = (length * part // parts for part in range(parts))
    cuts = {cut - (cut % unit) for cut in even_cuts}
    return [slice(start, stop) for start, stop in pairwise(sorted({*cuts, length}))]


def shares(size: int, unit: int = GRAIN) -> list[slice]:
    """Cut ``size`` bytes into a slice for each thread that they deserve."""
    return split(size, count(size), unit)


def parallel_map(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Map with a thread for each item."""
    if len(items) < 2:
        return [function(item) for item in items]
    others = [Task(partial(function, item)) for item in items[1:]]
    try:
        return [function(items[0]), *(task.result() for task in others)]
    finally:
        for task in others:
            task.wait()


def share_out(function: Callable[..., None], views: Sequence[memoryview]) -> None:
    """Call a function on the same slices of some buffers of one size, a thread for each slice."""
    size = len(views[0])
    if count(size) == 1:
        function(*views)
    else:
        parallel_map(lambda part: function(*(view[part] for view in views)), shares(size))


def one_ahead(items: Iterator[Item]) -> Generator[Item, None, None]:
    """Yield the items, making the next one in a thread while the caller uses this one."""
    if cores() == 1:
        yield from items
        return
    take_next = partial(next, items, None)
    coming = Task(take_next)
    try:
        while (item := coming.result()) is not None:
            coming = Task(take_next)
            yield item
    finally:
        coming.wait()
