"""The ``dunary`` command: finds the subcommand."""

from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

import dunary
from dunary._cli import running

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


class _Group(running.EndsQuietly, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"dunary._cli.commands.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command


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
    return running.outcome(_dunary, arguments, "dunary")


def main() -> NoReturn:
    running.as_a_process(run)
