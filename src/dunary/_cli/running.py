"""Runs a command: turns any failure into one line, and a signal into a clean end."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

import click

from dunary._cli import streams
from dunary._cli.messages import FAILURES, describe, say
from dunary._files import system


class _Stopped(BaseException):
    """A signal, raised so that cleanup runs. Its argument is the signal's number."""


def outcome(command: click.Command, arguments: Sequence[str], name: str) -> int:
    """Return the exit status."""
    try:
        return command.main(list(arguments), name, standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.ClickException as error:
        say(" ".join(error.format_message().split("\n")))
        return error.exit_code
    except FAILURES as error:
        streams.discard_failed_output()
        say(describe(error))
        return 1


class EndsQuietly(click.Command):
    """A reader that closes its pipe has seen all that it wants. An earlier failure still counts."""

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError as error:
            streams.discard_failed_output()
            earlier = error.__context__
            while isinstance(earlier, OSError):
                earlier = earlier.__context__
            return earlier.exit_code if isinstance(earlier, click.exceptions.Exit) else 0


@contextmanager
def failing_afterwards(cause: str | None) -> Iterator[None]:
    """Fail once a report is written, if there is a cause, even if nobody reads it to the end."""
    try:
        yield
    except BrokenPipeError:
        if not cause:
            raise
        streams.discard_failed_output()
    if cause:
        raise click.ClickException(cause)


def _stop(number: int, frame: object) -> NoReturn:
    raise _Stopped(number)


def as_a_process(run: Callable[[Sequence[str]], int]) -> NoReturn:
    gc.freeze()  # spares the collector what is imported by now, at exit too
    gc.enable()
    sys.set_int_max_str_digits(0)  # the command sets its own limits
    streams.make_patient()
    warnings.showwarning = lambda message, *details, **named: say(f"warning: {message}")
    for number in system.stop_signals():
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        sys.exit(run(sys.argv[1:]))
    except _Stopped as stopped:
        # Die of the signal, as the shell expects, without waiting for busy threads.
        [number] = stopped.args
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        os._exit(128 + number)
