"""Progress on standard error: a bar on a terminal, and elsewhere a rare line for long work."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from dunary._cli.messages import say
from dunary._files import storage as _storage

if TYPE_CHECKING:
    import rich.progress

_PATIENCE = 0.5  # seconds
_LONG = 60  # seconds; shorter work writes nothing to a log
_STANDARD_ERROR = 2
_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


def _duration(seconds: float) -> str:
    unit = next((name for name, size in _UNITS.items() if seconds >= 2 * size), "seconds")
    return f"{seconds / _UNITS.get(unit, 1):,.0f} {unit}"


def _lines() -> _storage.Progress:
    starts: dict[str, tuple[float, int]] = {}
    due = time.monotonic() + _LONG / 12

    def update(task: str, done: int, total: int) -> None:
        nonlocal due
        now = time.monotonic()
        since, first = starts.setdefault(task, (now, done))
        if now >= due and total > done > first:
            due, left = now + _LONG, (now - since) * (total - done) / (done - first)
            if left > _LONG:
                say(f"{task}: {done / total:.1%} done, about {_duration(left)} left")

    return update


def _new_bar() -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )


@contextmanager
def bar() -> Iterator[_storage.Progress]:
    if not os.isatty(_STANDARD_ERROR):
        yield _lines()
        return
    due = time.monotonic() + _PATIENCE
    display = None
    with ExitStack() as stack:

        def update(task: str, done: int, total: int) -> None:
            nonlocal display, due
            if time.monotonic() < due:
                return
            due = time.monotonic() + 0.05
            display = display or stack.enter_context(_new_bar())
            if display.tasks and display.tasks[0].description != task:
                display.remove_task(display.task_ids[0])
            if not display.tasks:
                display.add_task(task, total=total or None, completed=done)
            display.update(display.task_ids[0], completed=done)

        yield update
