"""zstd's flags, as Click can read them."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import click

from dunary._archive.stages.frames import LOWEST_LEVEL
from dunary._cli import options

_HIGHEST_USUAL = 19  # zstd wants --ultra for more
_HIGHEST_ULTRA = 22
_USUAL_LEVEL = 3  # which zstd takes 0 to mean
_SHORT_FLAG = re.compile(r"(?P<level>\d+)|T(?P<threads>\d+)|.", re.DOTALL)
_ONLY_FLAGS = re.compile(r"(?:[zdtlckfrqvhHV\d]|T\d)*")
_FAST = re.compile(r"--fast(?:=(.*))?")
_TAKE_A_VALUE = ("-o", "-T", "--threads", "--max-size", "--output-dir-flat", "--output-dir-mirror")
STANDARD_STREAM = "-"


def _spelled_out(cluster: str) -> Iterator[list[str]]:
    """Yield each flag, with its value if the cluster has that.

    As in zstd, ``-of x`` is ``-o x -f``, and ``-o=x`` is ``-o x``. zstd would refuse ``-ox``.
    """
    for found in _SHORT_FLAG.finditer(cluster, 1):
        rest = cluster[found.end() :]
        if found["level"]:
            yield [f"--level={found['level']}"]
        elif found["threads"]:
            yield [f"--threads={found['threads']}"]
        elif found[0] == "o" and not _ONLY_FLAGS.fullmatch(rest):
            yield ["-o", rest.removeprefix("=")]
            return
        else:
            yield [f"-{found[0]}"]


def _long_flag(argument: str) -> list[str]:
    """Rewrite those whose value may be left out, which Click would take from the next word."""
    if fast := _FAST.fullmatch(argument):
        speed = options.Integer(least=1).convert(
            fast[1] if fast[1] is not None else "1", None, None
        )
        return [f"--level={max(-speed, LOWEST_LEVEL)}"]
    return {"--long": ["--long=27"], "--single-thread": ["--threads=1"]}.get(argument, [argument])


def for_click(arguments: Sequence[str]) -> list[str]:
    """Take clusters such as ``-19kT0`` apart. ``-c`` becomes ``-o -``, so that the last wins."""
    words: list[str] = []
    rest = iter(arguments)
    for argument in rest:
        if argument == "--":
            return [*words, argument, *rest]
        is_cluster = argument.startswith("-") and len(argument) > 1 and argument[1] != "-"
        for flag, *value in _spelled_out(argument) if is_cluster else [_long_flag(argument)]:
            if flag in _TAKE_A_VALUE and not value and not (value := list(islice(rest, 1))):
                raise click.UsageError(f"{flag} needs a value after it")
            words += ["-o", STANDARD_STREAM] if flag in ("-c", "--stdout") else [flag, *value]
    return words


def usable_level(level: int, is_ultra: bool) -> int:
    return min(level or _USUAL_LEVEL, _HIGHEST_ULTRA if is_ultra else _HIGHEST_USUAL)


def _idle(*names: str, **settings: Any) -> options.Decorator:
    return click.option(
        *names, expose_value=False, help="Accepted; it changes nothing.", **settings
    )


_FLAGS = [
    options.paths("paths", "[FILE]..."),
    click.option("-z", "--compress", "action", flag_value="compress", help="Compress (default)."),
    click.option(
        "-d", "--decompress", "--uncompress", "action", flag_value="decompress", help="Restore."
    ),
    click.option(
        "--recompress", "action", flag_value="recompress",
        help="Turn X.gz, X.bz2, X.xz or X.zst into X.duz, which gives the same data.",
    ),
    click.option(
        "--salvage", is_flag=True,
        help="Restore what can be of a damaged archive, with zeros for the rest, and name that.",
    ),
    click.option("--repair", is_flag=True, help="Give an unfinished archive its end, in place."),
    click.option("-t", "--test", "action", flag_value="test", help="Check each archive in full."),
    click.option("-l", "--list", "action", flag_value="list", help="Show each archive's sizes."),
    click.option(
        "-c", "--stdout", is_flag=True, expose_value=False,
        help="Write to standard output, and keep the inputs.",
    ),
    click.option("-o", "output", type=options.PATH, metavar="OUT", help="Write to this file."),
    click.option("--rm/--keep", " /-k", "removes", help="Delete each input, or keep it (default)."),
    click.option(
        "--verify/--no-verify", default=None,
        help="Read each block back before it is written; on with --rm and --recompress.",
    ),
    click.option(
        "-f", "--force", is_flag=True,
        help="Replace files, read links, use a terminal, and with -dc copy what is no archive.",
    ),
    click.option("-r", "recurses", is_flag=True, help="Go through folders, but follow no link."),
    click.option("-q", "--quiet", count=True, help="Say only errors; twice, not even those."),
    click.option("-v", "--verbose", count=True, help="Give each file's sizes and ratio."),
    click.option("--level", type=options.INTEGER, default=_USUAL_LEVEL, hidden=True),
    click.option(
        "-T", "--threads", type=options.Integer(0, 9999), metavar="N",
        help="Use this many threads; 0 is one for each core, the default.",
    ),
    click.option("--single-thread", is_flag=True, expose_value=False, help="The same as -T1."),
    click.option(
        "--fast", is_flag=True, expose_value=False, help="Level -1, or with --fast=N level -N."
    ),
    click.option("--ultra", is_flag=True, help="Allow -20 to -22."),
    click.option(
        "--progress/--no-progress", default=None, help="Show progress even with -q, or never."
    ),
    click.option("--output-dir-flat", "flat", metavar="DIR", help="Put the outputs in a folder."),
    click.option(
        "--output-dir-mirror", "mirror", metavar="DIR",
        help="The same, each under its input's path.",
    ),
    click.option(
        "--long", type=options.Integer(least=0), metavar="[=N]",
        help="Accepted, with a note that it changes nothing.",
    ),
    _idle("--rsyncable", is_flag=True),
    _idle("--check/--no-check"),
    options.max_size,
]  # fmt: skip


def takes_them(command: options.Command) -> options.Command:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command
