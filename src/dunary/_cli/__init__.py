"""The ``dunary`` command: finds the subcommand, and turns any failure into one line."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

import dunary
from dunary._cli import streams
from dunary._cli.messages import FAILURES, describe, say
from dunary._files import system

# Only the module of the subcommand in use is imported, which keeps start-up short.
_COMMANDS = {
    "explain": "explanation",
    "encode": "transforms",
    "decode": "transforms",
    "compress": "archives",
    "decompress": "archives",
    "inspect": "inspection",
    "cycle": "cycles",
    "distance": "cycles",
    "cycle-on": "cycles",
    "plot": "pictures",
    "table": "widths",
    "spectrum": "widths",
    "drop-t": "constructs",
    "construct": "constructs",
    "deconstruct": "constructs",
    "unary": "constructs",
    "simmons": "constructs",
    "scan": "searches",
    "census": "searches",
    "paper": "about",
    "info": "about",
}


class _Stopped(BaseException):
    """A signal, raised so that cleanup runs. Its argument is the signal's number."""


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"dunary._cli.commands.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def invoke(self, ctx: click.Context) -> Any:
        with suppress(BrokenPipeError):  # the reader has seen all that it wants
            return super().invoke(ctx)
        streams.discard_failed_output()
        return 0


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(dunary.__version__, prog_name="dunary")
def _dunary() -> None:
    """Dynamic Unary Encoding: a bijection on bit strings, and its cycles.

    It is not a cipher, and it does not compress by itself.

    \b
    Example:
      dunary encode --text Hello
    """


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit status."""
    try:
        return _dunary.main(list(arguments), "dunary", standalone_mode=False) or 0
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


def _stop(number: int, frame: object) -> NoReturn:
    raise _Stopped(number)


def main() -> NoReturn:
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
