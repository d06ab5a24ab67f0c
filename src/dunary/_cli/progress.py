"""A progress bar on standard error, once work on a terminal has gone on for a moment."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from dunary import _storage

if TYPE_CHECKING:
    import rich.progress

_PATIENCE = 0.5  # seconds
_STANDARD_ERROR = 2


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
        yield _storage.silent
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
