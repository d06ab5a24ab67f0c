"""The options that several commands share."""

import functools
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click
from click.core import ParameterSource

from dunary._bits.checks import checked_ref
from dunary._bits.digits import parse_integer

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


class Integer(click.ParamType):  # type: ignore[type-arg]  # generic only in recent Click
    """An integer of any size or sign, as ``parse_integer`` reads it."""

    name = "integer"

    def __init__(self, least: int | None = None, most: int | None = None) -> None:
        self.least = least
        self.most = most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        text = str(value).strip()
        try:
            number = parse_integer(text)
        except OverflowError as error:
            self.fail(str(error), param, ctx)
        except ValueError:
            ellipsis = "..." if len(text) > 40 else ""
            is_like_a_power = re.search(r"[\^*]|\d[eE]\+?\d", text)
            hint = "; write a power as 10**100 or 2**64-1" if is_like_a_power else ""
            self.fail(f"{text[:40]!r}{ellipsis} is not an integer{hint}", param, ctx)
        if self.least is not None and number < self.least:
            self.fail(f"it must be at least {self.least}", param, ctx)
        if self.most is not None and number > self.most:
            self.fail(f"it must be at most {self.most}", param, ctx)
        return number


class _Ref(Integer):
    """Takes the paper's ``b3`` too."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        text = str(value).strip()
        is_named = text[:1] in ("b", "B") and text[1:].isdecimal()
        return super().convert(text[1:] if is_named else text, param, ctx)


INTEGER = Integer()
BIT = Integer(0, 1)
REF = _Ref()
PATH = click.Path(readable=False, allow_dash=True)  # for completion; opening it finds any fault


def _expanded(
    ctx: click.Context, param: click.Parameter, paths: tuple[str, ...]
) -> tuple[str, ...]:
    if not any("*" in path or "?" in path for path in paths):
        return paths
    from dunary._bits import shell  # which is slow to import

    return shell.expanded(paths)


def paths(name: str, metavar: str) -> Decorator:
    """Only these have their wildcards expanded on Windows. Click would expand --text "*" too."""
    return click.argument(name, nargs=-1, type=PATH, metavar=metavar, callback=_expanded)


@contextmanager
def usage() -> Iterator[None]:
    """Count a refused argument as wrong usage, whose exit status is 2."""
    try:
        yield
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def drop_t(command: Command) -> Command:
    """Give a command --drop-t and --terminus. It receives a ``terminus``, which is None for DUE."""

    @functools.wraps(command)
    def checked(of_drop_t: bool, terminus: int | None, **others: Any) -> Any:
        has_a_ref = click.get_current_context().get_parameter_source("ref")
        if of_drop_t and has_a_ref is ParameterSource.COMMANDLINE:
            raise click.UsageError("Drop-T takes no --ref; it always exports the last bit")
        if terminus is not None and not of_drop_t:
            raise click.UsageError("--terminus goes with --drop-t")
        return command(terminus=1 if of_drop_t and terminus is None else terminus, **others)

    switch = click.option(
        "--drop-t", "of_drop_t", is_flag=True, help="Take Drop-T's cycles, as in section 5.1."
    )
    bit = click.option("--terminus", type=BIT, metavar="T", help="Drop-T's terminus; 1 by default.")
    return switch(bit(checked))


def usable_ref(ref: int, width: int) -> int:
    with usage():
        return checked_ref(ref, width)


ref = click.option(
    "-r", "--ref", type=REF, default=0, metavar="P",
    help="The parity reference: 0 or b0 (default) is the last bit, and -1 the first.",
)  # fmt: skip
steps = click.option(
    "-k", "--steps", type=INTEGER, default=1, metavar="K",
    help="How many steps, 1 by default: any integer, at much the same cost.",
)  # fmt: skip
reverse = click.option("--reverse", is_flag=True, help="Go in the decode direction.")
output = click.option(
    "-o", "--output", type=PATH, metavar="OUT", help="Write here, not to standard output."
)
force = click.option("-f", "--force", is_flag=True, help="Replace the output file if it exists.")
as_json = click.option("--json", "as_json", is_flag=True, help="Report in JSON.")
max_size = click.option(
    "--max-size", type=Integer(least=0), metavar="BYTES",
    help="Refuse an archive that would give more than this.",
)  # fmt: skip
