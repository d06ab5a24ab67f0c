"""Work on another thread, or in the caller where a thread cannot be had."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import TracebackType
from typing import Generic, Self, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_PATIENCE = 60  # seconds; Ctrl-C could leave a loan unpaid, and that must not hang the others


class Task(Generic[Result]):
    """A call that starts now. Without a thread, it is made when its result is asked for."""

    def __init__(self, call: Callable[[], Result], wants_thread: bool = True) -> None:
        self._call: Callable[[], Result] | None = call
        self._results: list[Result] = []
        self._errors: list[BaseException] = []
        self._thread: threading.Thread | None = None
        if wants_thread:
            thread = threading.Thread(target=self._run, name="dunary")
            with suppress(RuntimeError):  # the system has none left, or Python is shutting down
                thread.start()
                self._thread = thread

    def _run(self) -> None:
        call, self._call = self._call, None
        try:
            if call:
                self._results.append(call())
        except BaseException as error:
            self._errors.append(error)

    def wait(self) -> None:
        """Return once no thread is at work on it."""
        if self._thread:
            self._thread.join()

    def result(self) -> Result:
        """Ask once. The task then holds nothing, so an error's frames are the caller's to free."""
        self.wait()
        self._run()
        if self._errors:
            raise self._errors.pop()
        return self._results.pop()


class Allowance:
    """Memory that threads share. One that needs more than is left waits, unless it is alone."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lent = 0
        self._changed = threading.Condition()

    @contextmanager
    def lent(self, size: int) -> Iterator[None]:
        with self._changed:
            while self._lent and self._lent + size > self._size:
                if not self._changed.wait(_PATIENCE):
                    break
            self._lent += size
        try:
            yield
        finally:
            with self._changed:
                self._lent -= size
                self._changed.notify_all()


class Pipeline(Generic[Item, Result]):
    """Maps items on some threads, and passes the results to ``sink`` in order, in the caller.

    When it is left by an error in getting an item, the results before that are still passed on.
    """

    def __init__(
        self, function: Callable[[Item], Result], sink: Callable[[Result], object], workers: int
    ) -> None:
        self._function = function
        self._sink = sink
        self._workers = workers
        self._tasks: deque[Task[Result]] = deque()

    def put(self, item: Item, is_worth_a_thread: bool = True) -> None:
        wants_thread = is_worth_a_thread and self._workers > 1
        if not (wants_thread or self._tasks):
            self._sink(self._function(item))
            return
        if len(self._tasks) >= self._workers:
            self._tasks[0].wait()  # so that its thread can go on while its result is passed on
        self._tasks.append(Task(partial(self._function, item), wants_thread))
        self.drain(left=self._workers if wants_thread else 0)

    def drain(self, left: int = 0) -> None:
        try:
            while len(self._tasks) > left:
                self._sink(self._tasks.popleft().result())
        except BaseException:
            self.abandon()
            raise

    def abandon(self) -> None:
        while self._tasks:
            self._tasks.popleft().wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is None or isinstance(error, Exception):
            self.drain()
        else:
            self.abandon()
