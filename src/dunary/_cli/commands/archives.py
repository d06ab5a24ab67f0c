"""``compress`` and ``decompress``."""

import os
import re
import stat
from collections.abc import Callable
from functools import partial
from itertools import pairwise, takewhile

import click

from dunary._archive.streams import options as archive_options
from dunary._archive.streams.files import Limits
from dunary._cli import archiving, options, outputs
from dunary._cli.messages import say
from dunary._files import reading, system, writing
from dunary._files.file import STANDARD_ERROR, STANDARD_INPUT, opening

_ZSTD_FLAG = re.compile(r"-[cdfkqrtlvzT\d]+|--(rm|keep|stdout|decompress|list|quiet|verbose)")
_TAKE_A_NUMBER = {"-k": "--steps", "-r": "--ref", "-l": "--level"}  # and in zstd take nothing


class _UnlikeZstd(click.Command):
    """Points someone with zstd's habits to ``duz``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(takewhile(lambda word: word != "--", args))
        try:
            rest = super().parse_args(ctx, args)
        except click.UsageError as error:
            at_fault = getattr(error, "option_name", None)
            if isinstance(error, click.BadParameter) and error.param:
                at_fault = next((flag for flag in error.param.opts if flag in words), None)
            if at_fault and _ZSTD_FLAG.fullmatch(at_fault):
                cause = error.format_message().rstrip(".")
                raise click.UsageError(
                    f"{cause}. For zstd's {at_fault}, use the command duz"
                ) from None
            raise
        for flag, value in pairwise(words):
            if flag in _TAKE_A_NUMBER and os.path.lexists(value):
                say(
                    f"{flag} {value} is taken for {_TAKE_A_NUMBER[flag]} {value}, and not for the "
                    f"file of that name. For zstd's {flag}, use the command duz"
                )
        return rest


_output = click.option(
    "-o", "--output", type=options.PATH, metavar="OUT",
    help="Write here; - is standard output. It takes one input.",
)  # fmt: skip


def _inputs(paths: tuple[str, ...], output: str | None) -> list[str | None]:
    """Return the inputs, where None is standard input."""
    if not paths and system.is_terminal(STANDARD_INPUT):
        raise click.UsageError("give a FILE, or - for standard input")
    if len(paths) > 1 and output is not None:
        raise click.UsageError("-o takes one input; without it, each gets a file of its own")
    if paths.count("-") > 1:
        raise click.UsageError("standard input can be only one of the inputs")
    return [None if path == "-" else path for path in paths or ["-"]]


def _is_pipe(path: str) -> bool:
    with opening(path):
        return stat.S_ISFIFO(os.stat(path).st_mode)


def _write(
    path: str | None,
    output: str | None,
    force: bool,
    work: Callable[[writing.Writer], archiving.Sizes],
    compresses: bool,
) -> None:
    """As zstd does, it reports on a file that it has written. A script gets no report."""
    is_derived = False
    if output == "-":
        output = None
    elif output is None and path is not None and not _is_pipe(path):
        output = (archiving.with_suffix if compresses else archiving.without_suffix)(path)
        is_derived = True
    with archiving.target(path, output, force, is_fresh=is_derived) as file:
        outputs.check_takes_binary(file)
        writer = writing.SparseWriter(file)
        sizes = work(writer)
        writer.finish()
    if output is not None and system.is_terminal(STANDARD_ERROR):
        sizes.say(reading.input_name(path), compresses, output)


@click.command(cls=_UnlikeZstd)
@options.paths("paths", "[FILE]...")
@_output
@click.option(
    "-l", "--level", type=options.INTEGER, default=3, metavar="LEVEL",
    help="zstd's level, up to 22, which also sets how hard it searches; 3 by default.",
)  # fmt: skip
@click.option(
    "--record", type=options.INTEGER, metavar="N", help="Records have N bytes; do not search."
)
@click.option(
    "-k", "--steps", type=options.INTEGER, metavar="K",
    help="Do not search: store this member of the whole input, as scan names it.",
)  # fmt: skip
@options.ref
@click.option("--verify", is_flag=True, help="Read each block back before it is written.")
@options.force
def compress(
    paths: tuple[str, ...],
    output: str | None,
    level: int,
    record: int | None,
    steps: int | None,
    ref: int,
    verify: bool,
    force: bool,
) -> None:
    """Compress each FILE to FILE.duz, or a pipe to a pipe. Inputs are kept.

    It finds the numbers in a file, and codes each field in the way that suits it. Samples, grids,
    tables and numbers in text gain. Prose gains a little, and random data nothing.

    \b
    Examples:
      dunary compress data.bin
      dunary compress data.bin --level 19 -o small.duz
    """
    with options.usage():
        chosen = archive_options.checked(level, record, steps, ref, verify=verify)

    def work(path: str | None) -> None:
        pack = partial(archiving.compress, path, chosen=chosen)
        _write(path, output, force, pack, compresses=True)

    archiving.each(_inputs(paths, output), work)


@click.command(cls=_UnlikeZstd)
@options.paths("paths", "[FILE.duz]...")
@_output
@options.force
@click.option("--test", is_flag=True, help="Check each archive in full, and write nothing.")
@options.max_size
def decompress(
    paths: tuple[str, ...], output: str | None, force: bool, test: bool, max_size: int | None
) -> None:
    """Restore each FILE.duz to FILE, or a pipe to a pipe. Inputs are kept.

    \b
    Examples:
      dunary decompress --test data.bin.duz
      dunary decompress data.bin.duz -o restored.bin
    """
    if test and output is not None:
        raise click.UsageError("--test writes nothing, so it takes no -o")

    def check(path: str | None) -> None:
        archiving.decompress(path, None, Limits(max_size))

    def restore(path: str | None) -> None:
        unpack = partial(archiving.decompress, path, limits=Limits(max_size))
        _write(path, output, force, unpack, compresses=False)

    archiving.each(_inputs(paths, output), check if test else restore)
