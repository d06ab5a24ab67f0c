"""Messages on standard error."""

from contextlib import suppress

import click


def say(message: object) -> None:
    """Write one line, whatever a file name in the message holds."""
    line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(message))
    with suppress(OSError):
        click.echo(f"dunary: {line}", err=True)
