"""Scores a member by another program: it gets the member, and its output's length is the score."""

import shlex
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from dunary._files import system

_CHUNK = 1 << 16
_LAST_WORDS = 300  # bytes of a failed program's messages


def _feed(pipe: IO[bytes], data: bytes) -> None:
    with suppress(OSError), pipe:  # the program may stop reading, and its status then decides
        pipe.write(data)


def _last_line(messages: IO[bytes]) -> str:
    size = messages.seek(0, 2)
    messages.seek(max(0, size - _LAST_WORDS))
    lines = messages.read().decode(errors="replace").strip().splitlines()
    return f": {lines[-1]}" if lines else ""


class Program:
    """A command, as words for no shell. Many threads may run it at once."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words = list(words)
        self.name = shlex.join(words)
        self._lock = threading.Lock()
        self._running: set[subprocess.Popen[bytes]] = set()
        self._is_stopped = False

    def _start(self, messages: IO[bytes]) -> subprocess.Popen[bytes]:
        try:
            return system.start_apart(self._words, messages)
        except OSError as error:
            cause = error.strerror
            raise RuntimeError(f"the score command {self._words[0]} cannot run: {cause}") from None

    @contextmanager
    def _child(self, messages: IO[bytes]) -> Iterator[Any]:
        with self._lock:
            if self._is_stopped:
                raise RuntimeError("the scan has stopped")
            child = self._start(messages)
            self._running.add(child)
        yield child
        with self._lock:  # not reached after Ctrl-C, so that `stop` finds the child
            self._running.discard(child)

    def __call__(self, member: bytes) -> int:
        with tempfile.TemporaryFile() as messages:
            with self._child(messages) as child, child.stdout as output:
                feeder = threading.Thread(target=_feed, args=(child.stdin, member), daemon=True)
                try:
                    feeder.start()
                except RuntimeError:  # no thread can be had, so its whole output must be held
                    size = len(child.communicate(member)[0])
                else:
                    size = sum(map(len, iter(lambda: output.read(_CHUNK), b"")))
                status = child.wait()
            if status:
                how = f"exit status {status}" if status > 0 else f"signal {-status}"
                raise RuntimeError(
                    f"the score command {self.name} failed with {how}{_last_line(messages)}"
                )
        return size

    def stop(self) -> None:
        """Kill each run that is under way, with all that it started, and allow no more."""
        with self._lock:
            self._is_stopped = True
            for child in self._running:
                system.kill_with_children(child)

    def __reduce__(self) -> tuple[Any, ...]:
        return Program, (self._words,)
