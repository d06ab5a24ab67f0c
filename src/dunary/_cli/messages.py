"""Messages on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

FAILURES = (OSError, ValueError, RuntimeError, MemoryError, ImportError)
"""What a user can cause, and so gets a message for and not a traceback."""


def describe(error: Exception) -> str:
    if isinstance(error, FileExistsError):
        return f"{error.filename} exists; pass --force to replace it"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else str(error)


_speaker: str | None = "dunary"  # None says nothing


@contextmanager
def spoken_by(name: str) -> Iterator[None]:
    global _speaker
    usual, _speaker = _speaker, name
    try:
        yield
    finally:
        _speaker = usual


def silence() -> None:
    """Say no more, until ``spoken_by`` ends."""
    global _speaker
    _speaker = None


def printable(text: str) -> str:
    """Escape whatever a terminal would act on, or would not show."""
    return "".join([c if c.isprintable() else repr(c)[1:-1] for c in text])


def line(message: object) -> str:
    """Return one line, whatever a file name in the message holds."""
    return f"{_speaker}: {printable(str(message))}"


def say(message: object) -> None:
    if _speaker:
        with suppress(OSError):
            click.echo(line(message), err=True)
