"""A command's input: a file, raw or of digits, or a literal. Answers use the same notation."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import click
from click.core import ParameterSource

from dunary._bits import values
from dunary._bits.checks import brief
from dunary._bits.digits import NOTATIONS
from dunary._cli import answers, options
from dunary._cli.messages import say
from dunary._cli.needs import TEXT_COPIES, Needs, check_memory
from dunary._files import access, reading

MEMORY_LIMIT = 1 << 30  # bytes of input, for the commands that hold it in memory
_LONGEST_LABEL = 40
_LOOKED_AT = 4096  # bytes of a raw input, to see if it is digits
_LIKE_DIGITS = {
    "bits": re.compile(rb"\s*(?:0b)?[01][01\s,_]*"),
    "hex": re.compile(rb"\s*(?:0x)?(?=[a-fA-F\s]*\d)[0-9a-fA-F][0-9a-fA-F\s]+"),
}


def _hint_at_digits(name: str, data: bytes) -> None:
    """Say nothing if the user has asked for raw bytes."""
    context = click.get_current_context(silent=True)
    if context and context.get_parameter_source("format") is ParameterSource.COMMANDLINE:
        return
    for notation, pattern in _LIKE_DIGITS.items():
        if len(data) > 1 and pattern.fullmatch(data, 0, _LOOKED_AT):
            say(f"{name} is taken as {len(data):,} raw bytes; for digits, pass --format {notation}")
            return


class Input(NamedTuple):
    value: int | bytes  # bytes if raw or empty
    width: int
    notation: str  # of its answer: "raw", "bits", "int", "hex" or "text"

    def shown(self, value: int | bytes) -> str:
        """Write a string of this width in this notation; raw bytes are shown in hexadecimal."""
        if isinstance(value, bytes):
            return value.hex()
        return answers.written(value, self.width, self.notation)

    def reported(self, value: int | bytes) -> int | str:
        """As ``shown``, but an integer stays one, for JSON."""
        return value if self.notation == "int" and isinstance(value, int) else self.shown(value)


class Source(NamedTuple):
    """Where the input is, as the options have it."""

    kind: str  # "file", "bits", "int", "hex" or "text"
    argument: Any  # None stands for standard input
    width: int | None
    format: str
    group: int | None
    answer: str | None = None  # its notation, if not the input's
    by_lines: bool = False
    may_be_codes: bool = False  # it is to be decoded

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

    @property
    def name(self) -> str:
        return reading.input_name(self.argument) if self.kind == "file" else f"--{self.kind}"

    def load(self, needs: Needs, answers_raw: bool = False) -> Input:
        """Refuse what is too long for the command, or for the memory, as soon as that is known."""
        if self.is_raw:
            notation = None if answers_raw else "raw"
            data = reading.read_all(
                self.argument, lambda n: needs.check(self.name, 8 * n, notation)
            )
            _hint_at_digits(self.name, data)
            return Input(data, 8 * len(data), "raw")
        return self._checked(self._from_digits(), needs)

    def lines(self, needs: Needs) -> Iterator[Input]:
        """Yield the string on each line. A line with no digits gives an empty one."""
        from dunary._bits import text

        notation = NOTATIONS[self.format]
        found = text.parse_lines(
            self._text(), notation, self.group, MEMORY_LIMIT, self.may_be_codes
        )
        with self._errors_named():
            for number, width in found:
                yield self._checked(Input(number if width else b"", width, self.format), needs)

    def _checked(self, given: Input, needs: Needs) -> Input:
        notation = self.answer or given.notation
        needs.check(self.name, given.width, notation)
        return given._replace(notation=notation)

    @contextmanager
    def _errors_named(self) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None

    def _from_digits(self) -> Input:
        if self.kind == "int":
            with options.usage():
                return Input(*values.read_integer(self.argument, self.width), "int")
        if self.kind == "text":
            data = os.fsencode(self.argument)
            return Input(int.from_bytes(data) if data else data, 8 * len(data), "bits")
        if self.kind != "file":
            with options.usage():
                return self._parsed(self.argument, self.kind)
        return self._parsed(self._text(), self.format)

    def _text(self) -> str:
        from dunary._bits import text

        def check(size: int) -> None:
            if size > MEMORY_LIMIT:
                limit = f"{MEMORY_LIMIT:,} bytes"
                raise ValueError(f"{self.name} is past the limit of {limit} for digits")
            check_memory(self.name, TEXT_COPIES * size)

        return text.decoded(reading.read_all(self.argument, check))

    def _parsed(self, written: str, notation: str) -> Input:
        from dunary._bits import text

        with self._errors_named():
            number, width = text.parse(
                written, NOTATIONS[notation], self.group, MEMORY_LIMIT, self.may_be_codes
            )
        return Input(number if width else b"", width, notation)
