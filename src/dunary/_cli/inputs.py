"""The options by which a command is given its input."""

import functools
import os
import re
from collections.abc import Container
from typing import Any

import click

from dunary._bits import digits
from dunary._bits.checks import MAX_WIDTH, brief
from dunary._bits.digits import BINARY, NOTATIONS
from dunary._cli import options
from dunary._cli.options import Command, Decorator
from dunary._cli.sources import Source
from dunary._files import system
from dunary._files.file import STANDARD_INPUT, opening

LITERALS = {
    "bits": "A string of 0 and 1.",
    "int": "An unsigned integer; needs --width.",
    "hex": "Hexadecimal digits, four bits each.",
    "text": "Text, as its UTF-8 bytes.",
}


_LOOKS = [
    ("(0b)?[01_]+", "--bits {}"),
    ("[0-9]+", "--int {} with --width"),
    ("(0x)?[0-9a-fA-F]+", "--hex {}"),
    (r"[^\W\d_]+", "--text {}"),
]

answer = click.option(
    "--as", "answer", type=click.Choice(list(LITERALS)),
    help="Write the answer in this notation, not in the input's.",
)  # fmt: skip
by_lines = click.option(
    "--lines", "by_lines", is_flag=True,
    help="With --format: each line is a string, answered on a line.",
)  # fmt: skip


def string_from_integer(typed: str, width: int | None, option: str) -> int:
    """Read an integer that stands for a string, unless it looks like that string's own digits."""
    number = options.INTEGER.convert(typed, None, None)
    as_long = [each for each in NOTATIONS.values() if len(typed.strip()) * each.digit_bits == width]
    if option == "--with":  # typed beside --bits or --hex, and easily in their notation
        suspects = [BINARY, *as_long]
    else:
        suspects = [BINARY] if BINARY in as_long else []
    for notation in suspects:
        if digits.could_be(typed, notation):
            raise click.UsageError(
                f"{option} {typed:.40} is ambiguous: write 0{notation.letter}{typed:.40} for "
                f"{notation.name}, or {brief(number)} for decimal"
            )
    return number


def _check_together(found: list[Source], count: int, has_other_files: bool) -> None:
    if len(found) != count:
        raise click.UsageError(
            f"give {'one input' if count == 1 else 'two inputs'}, not {len(found)}: "
            "a FILE, - for standard input, --bits, --int, --hex or --text"
        )
    kinds = {source.kind for source in found}
    first = found[0]  # the settings are the same for all
    if sum(source.argument is None for source in found) > 1:
        raise click.UsageError("standard input can be only one of the inputs")
    if ("int" in kinds) != (first.width is not None):
        raise click.UsageError("--int and --width go together")
    if first.format != "raw" and "file" not in kinds and not has_other_files:
        raise click.UsageError("--format is for files; --as chooses how a literal is answered")
    if first.by_lines and first.format == "raw":
        raise click.UsageError("--lines goes with --format bits or --format hex")
    if first.answer and first.is_raw:
        raise click.UsageError("--as goes with a literal or --format; a raw file is answered raw")
    if first.group is not None and first.format == "raw" and kinds.isdisjoint(NOTATIONS):
        raise click.UsageError("--group goes with --format, --bits or --hex")


def _check_exists(path: str) -> None:
    """A missing input is the first thing to say, and it is often a literal without its option."""
    try:
        with opening(path):
            os.stat(path)
    except FileNotFoundError as error:
        for pattern, option in _LOOKS:
            if re.fullmatch(pattern, path):
                advice = f"for the string itself, use {option.format(path)}"
                raise ValueError(f"{path}: {error.strerror}; {advice}") from None
        raise


def sources(given: dict[str, Any], count: int) -> list[Source]:
    """Take the input options out of ``given``. Files come first, then literals as typed."""
    settings = {name: given.pop(name) for name in ("width", "format", "group")}
    settings |= {name: given.pop(name) for name in ("answer", "by_lines") if name in given}
    found = [
        Source("file", None if path == "-" else path, **settings) for path in given.pop("files")
    ]
    for kind in [name for name in given if name in LITERALS]:
        for argument in given.pop(kind):
            if kind == "int":
                argument = string_from_integer(argument, settings["width"], "--int")
            found.append(Source(kind, argument, **settings))
    if not found and count == 1 and not system.is_terminal(STANDARD_INPUT):
        found = [Source("file", None, **settings)]
    _check_together(found, count, bool(given.get("driver_files")))
    for source in found:
        if source.kind == "file" and source.argument is not None:
            _check_exists(source.argument)
    return found


def check_none(given: dict[str, Any], option: str, allowed: Container[str] = ()) -> None:
    """Refuse the input options, as ``option`` takes their place."""
    for name in ("files", *LITERALS, "width", "group"):
        if given[name] not in (None, ()) and name not in allowed:
            other = "a FILE" if name == "files" else f"--{name}"
            raise click.UsageError(f"{option} is the input, so it cannot go with {other}")


def declare(metavar: str) -> Decorator:
    """Give a command the input options, for ``sources`` to read."""
    decorators = [
        options.paths("files", metavar),
        *(
            click.option(
                f"--{kind}", multiple=True, metavar="INTEGER" if kind == "int" else None, help=text
            )
            for kind, text in LITERALS.items()
        ),
        click.option("--width", type=options.INTEGER, help="The number of bits of --int."),
        click.option(
            "--format",
            type=click.Choice(["raw", *NOTATIONS]),
            default="raw",
            help="Read and write files as raw bytes (default) or as digits.",
        ),
        click.option(
            "--group",
            type=options.Integer(1, MAX_WIDTH),
            metavar="BITS",
            help="Each group of digits is a number of this width.",
        ),
    ]

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def takes(count: int = 1) -> Decorator:
    """Give a command the input options. It receives a ``Source`` for each of its inputs."""

    def decorate(function: Command) -> Command:
        @functools.wraps(function)
        def command(**given: Any) -> Any:
            found = sources(given, count)
            return function(**given, source=found[0]) if count == 1 else function(*found, **given)

        return declare("[FILE]" if count == 1 else "A B")(command)

    return decorate
