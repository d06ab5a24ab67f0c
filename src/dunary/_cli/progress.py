"""Progress on standard error: a bar on a terminal, and elsewhere a rare line for long work."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from dunary._cli.messages import say
from dunary._files import system
from dunary._files.file import STANDARD_ERROR
from dunary._files.progress import Progress, silent

if TYPE_CHECKING:
    import rich.progress

_PATIENCE = 0.5  # seconds
_REDRAW = 0.05
_STRETCH = 4  # seconds, at least, over which a rate is measured
_LONG = 60  # seconds; shorter work writes nothing to a log
_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


def _duration(seconds: float) -> str:
    unit = next((name for name, size in _UNITS.items() if seconds >= 2 * size), "seconds")
    return f"{seconds / _UNITS.get(unit, 1):,.0f} {unit}"


class _State(NamedTuple):
    task: str
    done: int
    total: int

    def continues(self, last: "_State | None") -> bool:
        """A task may start again under the same name, as it does for each driver of a Cycle-On."""
        if last is None:
            return False
        return (self.task, self.total) == (last.task, last.total) and self.done >= last.done


class _Log:
    """Writes a line now and then, if the end is still far off."""

    def __init__(self) -> None:
        self._last: _State | None = None
        self._start = (time.monotonic(), 0)
        self._due = time.monotonic() + _STRETCH
        self._last_estimate = 0.0

    def update(self, task: str, done: int, total: int) -> None:
        now = time.monotonic()
        state = _State(task, done, total)
        if not state.continues(self._last):
            self._start, self._last_estimate = (now, done), 0.0
        self._last = state
        start_time, done_at_start = self._start
        if now < self._due or not total > done > done_at_start:
            return
        seconds_left = (now - start_time) * (total - done) / (done - done_at_start)
        # Work may be slow to start, or stall. So two stretches in a row must both promise long.
        seconds_left, self._last_estimate = min(seconds_left, self._last_estimate), seconds_left
        self._start = (now, done)
        self._due = now + (_LONG if seconds_left > _LONG else _STRETCH)
        if seconds_left > _LONG:
            say(f"{task}: {done / total:.1%} done, about {_duration(seconds_left)} left")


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
        auto_refresh=False,  # which would need a thread
        redirect_stdout=False,
    )


class _Bar:
    """Appears only once the work has taken a moment."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._display: rich.progress.Progress | None = None
        self._last: _State | None = None
        self._due = time.monotonic() + _PATIENCE

    def update(self, task: str, done: int, total: int) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAW
        if self._display is None:
            self._display = self._stack.enter_context(_new_bar())
        display = self._display
        state = _State(task, done, total)
        if display.tasks and not state.continues(self._last):
            display.remove_task(display.task_ids[0])
        self._last = state
        if not display.tasks:
            display.add_task(task, total=total or None, completed=done)
        display.update(display.task_ids[0], completed=done, refresh=True)


@contextmanager
def bar(is_quiet: bool = False) -> Iterator[Progress]:
    if is_quiet:
        yield silent
        return
    with ExitStack() as stack:
        yield _Bar(stack).update if system.is_terminal(STANDARD_ERROR) else _Log().update
