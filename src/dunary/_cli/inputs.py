"""A command's input: a file, raw or of digits, or a literal. Answers use the same notation."""

import functools
import os
from typing import Any, NamedTuple

import click

from dunary._bits import digits, values
from dunary._bits.checks import MAX_WIDTH, brief
from dunary._bits.digits import BINARY, NOTATIONS
from dunary._cli import options
from dunary._cli.needs import TEXT_COPIES, Needs, check_memory
from dunary._cli.options import Command, Decorator
from dunary._files import access, reading
from dunary._files.file import STANDARD_INPUT

MEMORY_LIMIT = 1 << 30  # bytes of input, for the commands that hold it in memory
_DECIMAL_LIMIT = 1 << 19  # bits; writing decimal takes quadratic time
_LONGEST_LABEL = 40

LITERALS = {
    "bits": "A string of 0 and 1.",
    "int": "An unsigned integer; needs --width.",
    "hex": "Hexadecimal digits, four bits each.",
    "text": "Text, as its UTF-8 bytes.",
}


class Input(NamedTuple):
    value: int | bytes  # bytes if raw or empty
    width: int
    notation: str  # "raw", "bits", "hex" or "int"

    def shown(self, value: int | bytes) -> str:
        """Write a string of this width in this notation; raw bytes are shown in hexadecimal."""
        if isinstance(value, bytes):
            return value.hex()
        if self.notation == "int":
            return str(value) if value.bit_length() <= _DECIMAL_LIMIT else hex(value)
        return NOTATIONS[self.notation].format(value, self.width)

    def reported(self, value: int | bytes) -> int | str:
        """As ``shown``, but an integer stays one, for JSON."""
        return value if self.notation == "int" and isinstance(value, int) else self.shown(value)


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


class Source(NamedTuple):
    """Where the input is, as the options have it."""

    kind: str  # "file", or one of LITERALS
    argument: Any  # None stands for standard input
    width: int | None
    format: str
    group: int | None

    @property
    def is_raw(self) -> bool:
        return self.kind == "file" and self.format == "raw"

    @property
    def allowed(self) -> access.Access:
        """The most that an output made from this input may allow."""
        return access.of_input(self.argument) if self.kind == "file" else access.ANYONE

    @property
    def label(self) -> str:
        """A short name, for the title of a picture."""
        if self.kind == "file":
            name = os.path.basename(reading.input_name(self.argument))
        else:
            name = brief(self.argument) if self.kind == "int" else self.argument
        return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 3]}..."

    def load(self, needs: Needs, answers_raw: bool = False) -> Input:
        """Refuse what is too long for the command, or for the memory, as soon as that is known."""
        name = reading.input_name(self.argument) if self.kind == "file" else f"--{self.kind}"
        if self.is_raw:
            notation = None if answers_raw else "raw"
            data = reading.read_all(self.argument, lambda n: needs.check(name, 8 * n, notation))
            return Input(data, 8 * len(data), "raw")
        given = self._from_digits(name)
        needs.check(name, given.width, given.notation)
        return given

    def _from_digits(self, name: str) -> Input:
        if self.kind == "int":
            with options.usage():
                return Input(*values.read_integer(self.argument, self.width), "int")
        if self.kind == "text":
            data = os.fsencode(self.argument)
            return Input(int.from_bytes(data) if data else data, 8 * len(data), "bits")
        if self.kind != "file":
            with options.usage():
                return self._parsed(self.argument, self.kind, name)
        return self._parsed(self.read_text(), self.format, name)

    def read_text(self) -> bytes:
        name = reading.input_name(self.argument)

        def check(size: int) -> None:
            if size > MEMORY_LIMIT:
                raise ValueError(f"{name} is past the limit of {MEMORY_LIMIT:,} bytes for digits")
            check_memory(name, TEXT_COPIES * size)

        return reading.read_all(self.argument, check)

    def _parsed(self, written: str | bytes, notation: str, name: str) -> Input:
        from dunary._bits import text

        if isinstance(written, bytes):
            written = text.decoded(written)
        try:
            number, width = text.parse(written, NOTATIONS[notation], self.group, MEMORY_LIMIT)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        return Input(number if width else b"", width, notation)


def _check_together(found: list[Source], count: int) -> None:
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
    if first.format != "raw" and "file" not in kinds:
        raise click.UsageError("--format is for files; a literal is answered in its own notation")
    if first.group is not None and first.format == "raw" and kinds.isdisjoint(NOTATIONS):
        raise click.UsageError("--group goes with --format, --bits or --hex")


def sources(given: dict[str, Any], count: int) -> list[Source]:
    """Take the input options out of ``given``. Files come first, then literals as typed."""
    settings = {name: given.pop(name) for name in ("width", "format", "group")}
    found = [
        Source("file", None if path == "-" else path, **settings) for path in given.pop("files")
    ]
    for kind in [name for name in given if name in LITERALS]:
        for argument in given.pop(kind):
            if kind == "int":
                argument = string_from_integer(argument, settings["width"], "--int")
            found.append(Source(kind, argument, **settings))
    if not found and count == 1 and not os.isatty(STANDARD_INPUT):
        found = [Source("file", None, **settings)]
    _check_together(found, count)
    return found


def declare(metavar: str) -> Decorator:
    """Give a command the input options, for ``sources`` to read."""
    decorators = [
        click.argument("files", nargs=-1, type=options.PATH, metavar=metavar),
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
