"""zstd's flags, as Click can read them."""

import re
from collections.abc import Iterator, Sequence

import click

from dunary._cli import options

HIGHEST_LEVEL = 19  # zstd wants another flag for more
_USUAL_LEVEL = 3  # which zstd takes 0 to mean
_SHORT_FLAG = re.compile(r"(?P<level>\d+)|T(?P<threads>\d+)|o(?P<output>.+)|.", re.DOTALL)
_TAKE_A_VALUE = ("-o", "-T", "--threads", "--max-size")
STANDARD_STREAM = "-"


def _spelled_out(cluster: str) -> Iterator[str]:
    for found in _SHORT_FLAG.finditer(cluster[1:]):
        if found["level"]:
            yield f"--level={found['level']}"
        elif found["threads"]:
            yield f"--threads={found['threads']}"
        elif found["output"]:
            yield from ("-o", found["output"])
        else:
            yield f"-{found[0]}"


def for_click(arguments: Sequence[str]) -> list[str]:
    """Take clusters such as ``-19kT0`` apart. ``-c`` becomes ``-o -``, so that the last wins."""
    words: list[str] = []
    rest = iter(arguments)
    for argument in rest:
        if argument == "--":
            return [*words, argument, *rest]
        is_cluster = argument.startswith("-") and len(argument) > 1 and argument[1] != "-"
        flags = list(_spelled_out(argument)) if is_cluster else [argument]
        for flag in flags:
            words += ["-o", STANDARD_STREAM] if flag in ("-c", "--stdout") else [flag]
        if flags[-1] in _TAKE_A_VALUE and flags[-2:-1] != ["-o"]:
            words += [value for value in [next(rest, None)] if value is not None]
    return words


def usable_level(level: int) -> int:
    return min(level or _USUAL_LEVEL, HIGHEST_LEVEL)


_FLAGS = [
    options.paths("paths", "[FILE]..."),
    click.option("-z", "--compress", "action", flag_value="compress", help="Compress (default)."),
    click.option(
        "-d", "--decompress", "--uncompress", "action", flag_value="decompress", help="Restore."
    ),
    click.option("-t", "--test", "action", flag_value="test", help="Check each archive in full."),
    click.option("-l", "--list", "action", flag_value="list", help="Show each archive's sizes."),
    click.option(
        "-c", "--stdout", is_flag=True, expose_value=False,
        help="Write to standard output, and keep the inputs.",
    ),
    click.option("-o", "output", type=options.PATH, metavar="OUT", help="Write to this file."),
    click.option("--rm/--keep", " /-k", "removes", help="Delete each input, or keep it (default)."),
    click.option(
        "-f", "--force", is_flag=True,
        help="Replace files, read links, use a terminal, and with -dc copy what is no archive.",
    ),
    click.option("-r", "recurses", is_flag=True, help="Go through folders, but follow no link."),
    click.option("-q", "--quiet", count=True, help="Say only errors; twice, not even those."),
    click.option("-v", "--verbose", count=True, help="Give each file's sizes and ratio."),
    click.option("--level", type=options.Integer(least=0), default=_USUAL_LEVEL, hidden=True),
    click.option(
        "-T", "--threads", type=options.Integer(0, 9999), metavar="N",
        help="Use this many threads; 0 is one for each core, the default.",
    ),
    options.max_size,
]  # fmt: skip


def takes_them(command: options.Command) -> options.Command:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command
