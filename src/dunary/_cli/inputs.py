"""A command's input: a file, raw or of digits, or a literal. Answers use the same notation."""

import functools
import os
from typing import Any, NamedTuple

import click

from dunary._bits import text as _text
from dunary._bits import values as _values
from dunary._bits.checks import brief
from dunary._cli import options
from dunary._cli.options import Command, Decorator
from dunary._files import storage as _storage

MEMORY_LIMIT = 1 << 30  # bytes of input, for the commands that hold it in memory
_DECIMAL_LIMIT = 1 << 19  # bits; writing decimal takes quadratic time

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
        return _text.written(value, self.width, self.notation)

    def reported(self, value: int | bytes) -> int | str:
        """As ``shown``, but an integer stays one, for JSON."""
        return value if self.notation == "int" and isinstance(value, int) else self.shown(value)


class Source(NamedTuple):
    """Where the input is, as the options have it."""

    kind: str  # "file", or one of LITERALS
    argument: Any  # None stands for standard input
    width: int | None
    format: str

    @property
    def is_raw(self) -> bool:
        return self.kind == "file" and self.format == "raw"

    @property
    def label(self) -> str:
        """A short name, for the title of a picture."""
        if self.kind == "file":
            text = os.path.basename(_storage.input_name(self.argument))
        else:
            text = brief(self.argument) if self.kind == "int" else self.argument
        return text if len(text) <= 40 else f"{text[:37]}..."

    def load(self, limit: int = MEMORY_LIMIT) -> Input:
        if self.kind == "int":
            with options.usage():
                return Input(*_values.read_integer(self.argument, self.width), "int")
        if self.kind == "text":
            data = os.fsencode(self.argument)
            return Input(int.from_bytes(data) if data else data, 8 * len(data), "bits")
        if self.kind != "file":
            with options.usage():
                return _parsed(self.argument, self.kind, f"--{self.kind}")
        data = _storage.read_all(self.argument, limit)
        if self.is_raw:
            return Input(data, 8 * len(data), "raw")
        return _parsed(_text.decoded(data), self.format, _storage.input_name(self.argument))


def _parsed(text: str, notation: str, name: str) -> Input:
    try:
        number, width = _text.parse(text, notation)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return Input(number if width else b"", width, notation)


def sources(given: dict[str, Any], count: int) -> list[Source]:
    """Take the input options out of ``given``. Files come first, then literals as typed."""
    width, file_format = given.pop("width"), given.pop("format")
    found = [("file", None if path == "-" else path) for path in given.pop("files")]
    found += [(kind, text) for kind in list(given) if kind in LITERALS for text in given.pop(kind)]
    if not found and count == 1 and not os.isatty(_storage.STANDARD_INPUT):
        found = [("file", None)]
    if len(found) != count:
        raise click.UsageError(
            f"give {'one input' if count == 1 else 'two inputs'}, not {len(found)}: "
            "a FILE, - for standard input, --bits, --int, --hex or --text"
        )
    if found.count(("file", None)) > 1:
        raise click.UsageError("standard input can be only one of the inputs")
    if any(kind == "int" for kind, _ in found) != (width is not None):
        raise click.UsageError("--int and --width go together")
    if file_format != "raw" and all(kind != "file" for kind, _ in found):
        raise click.UsageError("--format is for files; a literal is answered in its own notation")
    return [Source(kind, argument, width, file_format) for kind, argument in found]


def declare(metavar: str) -> Decorator:
    """Give a command the input options, for ``sources`` to read."""
    decorators = [
        click.argument("files", nargs=-1, type=options.PATH, metavar=metavar),
        *(
            click.option(
                f"--{kind}",
                type=options.INTEGER if kind == "int" else str,
                multiple=True,
                help=text,
            )
            for kind, text in LITERALS.items()
        ),
        click.option("--width", type=options.INTEGER, help="The number of bits of --int."),
        click.option(
            "--format",
            type=click.Choice(["raw", *_text.DIGIT_BITS]),
            default="raw",
            help="Read and write files as raw bytes (default) or as digits.",
        ),
    ]
    return lambda command: functools.reduce(lambda c, add: add(c), reversed(decorators), command)


def takes(count: int = 1) -> Decorator:
    """Give a command the input options. It receives a ``Source`` for each of its inputs."""

    def decorate(function: Command) -> Command:
        @functools.wraps(function)
        def command(**given: Any) -> Any:
            found = sources(given, count)
            return function(**given, source=found[0]) if count == 1 else function(*found, **given)

        return declare("[FILE]" if count == 1 else "A B")(command)

    return decorate
