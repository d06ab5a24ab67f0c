"""Scores a member by another program: it gets the member, and its output's length is the score."""

import os
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from dunary._bits import shell
from dunary._files import system

_CHUNK = 1 << 16
_LAST_WORDS = 300  # bytes of a failed program's messages


def _feed(descriptor: int, data: bytes) -> None:
    # The program may stop reading, and its status then decides.
    with suppress(OSError), open(descriptor, "wb") as pipe:
        pipe.write(data)


@contextmanager
def _fed(member: bytes) -> Iterator[IO[bytes]]:
    """Yield a program's input: a pipe that a thread fills, or a file if no thread can be had."""
    reader, writer = os.pipe()
    with open(reader, "rb") as pipe:
        try:
            threading.Thread(target=_feed, args=(writer, member), daemon=True).start()
        except RuntimeError:
            os.close(writer)
        else:
            yield pipe
            return
    with tempfile.TemporaryFile() as file:
        file.write(member)
        file.seek(0)
        yield file


def _last_line(messages: IO[bytes]) -> str:
    size = messages.seek(0, 2)
    messages.seek(max(0, size - _LAST_WORDS))
    lines = messages.read().decode(errors="replace").strip().splitlines()
    return f": {lines[-1]}" if lines else ""


class Program:
    """A command, as words for no shell. Many threads may run it at once."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words = list(words)
        self.name = shell.joined(words)
        self._lock = threading.Lock()
        self._running: set[subprocess.Popen[bytes]] = set()
        self._is_stopped = False

    def _start(self, member: IO[bytes], messages: IO[bytes]) -> subprocess.Popen[bytes]:
        try:
            return system.start_apart(self._words, member, messages)
        except OSError as error:
            cause = error.strerror
            raise RuntimeError(f"the score command {self._words[0]} cannot run: {cause}") from None

    @contextmanager
    def _child(self, member: IO[bytes], messages: IO[bytes]) -> Iterator[Any]:
        with self._lock:
            if self._is_stopped:
                raise RuntimeError("the scan has stopped")
            child = self._start(member, messages)
            self._running.add(child)
        yield child
        with self._lock:  # not reached after Ctrl-C, so that `stop` finds the child
            self._running.discard(child)

    def __call__(self, member: bytes) -> int:
        with tempfile.TemporaryFile() as messages:
            with _fed(member) as fed, self._child(fed, messages) as child, child.stdout as output:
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
