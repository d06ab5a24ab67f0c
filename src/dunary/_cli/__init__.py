"""The ``dunary`` command: finds the subcommand."""

from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

import dunary
from dunary._cli import running

# Each command with its module. Only the one in use is imported, which keeps start-up short.
_PURPOSES = {
    "Encode a string or a file": {
        "explain": "explanation",
        "encode": "transforms",
        "decode": "transforms",
    },
    "Make a file smaller": {
        "compress": "archives",
        "decompress": "archives",
        "inspect": "inspection",
    },
    "Explore one cycle": {
        "cycle": "cycles",
        "distance": "cycles",
        "cycle-on": "cycle_on",
        "plot": "pictures",
        "scan": "searches",
    },
    "Survey all the cycles of a width": {
        "table": "widths",
        "spectrum": "widths",
        "census": "searches",
    },
    "Try the paper's other encodings": {
        "unary": "constructs",
        "drop-t": "constructs",
        "construct": "constructs",
        "deconstruct": "constructs",
        "simmons": "constructs",
    },
    "Check the paper and this installation": {
        "paper": "about",
        "info": "about",
        "help": "about",
    },
}
_COMMANDS = {name: module for names in _PURPOSES.values() for name, module in names.items()}


class _Group(running.EndsQuietly, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"dunary._cli.commands.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        widest = max(map(len, _COMMANDS))
        room = formatter.width - widest - 4  # the indent, and the gap after a name
        for purpose, names in _PURPOSES.items():
            with formatter.section(purpose):
                commands = {name.ljust(widest): self.get_command(ctx, name) for name in names}
                formatter.write_dl(
                    [
                        (name, each.get_short_help_str(room))
                        for name, each in commands.items()
                        if each
                    ]
                )


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(dunary.__version__, prog_name="dunary")
def _dunary() -> None:
    """Dynamic Unary Encoding: a bijection on bit strings, and its cycles.

    DUE is not a cipher, and it keeps a string's length. The command compress makes files of numbers
    smaller by carrying DUE's step on to whole numbers, and then coding what is left.

    \b
    Example:
      dunary encode --text Hello
    """


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit status."""
    return running.outcome(_dunary, arguments, "dunary")


def main() -> NoReturn:
    running.as_a_process(run)
