"""Messages on standard error."""

from contextlib import suppress

import click

FAILURES = (OSError, ValueError, RuntimeError, MemoryError, ImportError)
"""What a user can cause, and so gets a message for and not a traceback."""


def describe(error: Exception) -> str:
    if isinstance(error, FileExistsError):
        return f"{error.filename} exists; pass --force to replace it"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else str(error)


def say(message: object) -> None:
    """Write one line, whatever a file name in the message holds."""
    line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(message))
    with suppress(OSError):
        click.echo(f"dunary: {line}", err=True)
