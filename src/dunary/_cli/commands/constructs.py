"""``drop-t``, ``simmons``, ``construct``, ``deconstruct`` and ``unary``."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import click

import dunary
from dunary._bits import runs as run_lengths
from dunary._bits import values
from dunary._bits.values import Bits
from dunary._cli import inputs, options, outputs, reports
from dunary._cli.needs import Needs

_SPELLED_LIMIT = 1 << 27  # bits of input, for the commands that answer with a byte or more a bit
_SPELLED_COPIES = 60  # of the string: its digits, and twice as many for the answer

_decode = click.option("-d", "--decode", is_flag=True, help="Undo the encoding.")


def _bit(name: str, default: int, text: str) -> options.Decorator:
    return click.option(
        name, type=options.Integer(0, 1), default=default, metavar="0|1",
        help=f"{text}; {default} by default.",
    )  # fmt: skip


_parity = _bit("--parity", 0, "The last bit of each half")


def _same_width(
    transform: Callable[..., Any], source: inputs.Source, output: str | None, force: bool
) -> None:
    with outputs.opened(output, force, source.allowed, binary=source.is_raw) as target:
        given = source.load(Needs(copies=2, answers=1), answers_raw=True)
        outputs.write_answer(target, given, transform(given.value, width=given.width))


def _within_limit(source: inputs.Source, copies: int) -> Bits:
    given = source.load(Needs(copies, most_bits=_SPELLED_LIMIT))
    return values.read(given.value, given.width)


def _in_bits(
    transform: Callable[[str], str], source: inputs.Source, output: str | None, force: bool
) -> None:
    with outputs.opened(output, force, source.allowed, binary=False) as target:
        outputs.write_line(target, transform(_within_limit(source, _SPELLED_COPIES).text()))


@click.command("drop-t")
@inputs.takes()
@_decode
@_bit("--terminus", 1, "The terminus of the unary codes")
@options.output
@options.force
def drop_t(decode: bool, terminus: int, **where: Any) -> None:
    """Apply Drop-T, which three times over gives back the input.

    \b
    Examples:
      dunary drop-t --bits 011
      dunary drop-t --decode --bits 101
    """
    transform = dunary.drop_t.decode if decode else dunary.drop_t.encode
    _same_width(partial(transform, terminus=terminus), **where)


@click.command()
@inputs.takes()
@_decode
@options.output
@options.force
def simmons(decode: bool, **where: Any) -> None:
    """Apply Simmons' parity encoding, a running XOR from the left.

    \b
    Example:
      dunary simmons --bits 1011
    """
    _same_width(dunary.simmons.decode if decode else dunary.simmons.encode, **where)


@click.command()
@inputs.takes()
@_parity
@options.output
@options.force
def construct(parity: int, **where: Any) -> None:
    """Make 2n + 2 bits from n. The answer is always in bits.

    \b
    Example:
      dunary construct --bits 011
    """
    _in_bits(partial(dunary.construct, parity=parity), **where)


@click.command()
@inputs.takes()
@_parity
@options.output
@options.force
def deconstruct(parity: int, **where: Any) -> None:
    """Undo construct, or say why that cannot be done.

    \b
    Example:
      dunary deconstruct --bits 10000010
    """
    _in_bits(partial(dunary.deconstruct, parity=parity), **where)


def _lengths(given: dict[str, Any]) -> list[int]:
    """Return the arguments as integers, if they all are and there is no other input."""
    words = " ".join(given["files"]).replace(",", " ").split()
    try:
        alone = not any(given[kind] for kind in inputs.LITERALS)
        return [options.INTEGER.convert(word, None, None) for word in words if alone]
    except click.BadParameter:
        return []


@click.command()
@inputs.declare("[LENGTH... | FILE]")
@click.option("--runs", is_flag=True, help="Give the lengths of the runs, not of the codes.")
@_bit("--terminus", 0, "The terminus of the codes that are written")
@options.as_json
def unary(runs: bool, terminus: int, as_json: bool, **given: Any) -> None:
    """Write lengths as unary codes, or read them back.

    A file whose name is a number needs a path, such as ./4.

    \b
    Examples:
      dunary unary 4 5 3
      dunary unary --bits 011101111011
      dunary unary --runs --text Hello
    """
    if not runs and (lengths := _lengths(given)):
        with options.usage():
            text = dunary.unary.encode(lengths, terminus)
        if as_json:
            reports.as_json({"bits": text})
        else:
            reports.lines([text])
        return
    [source] = inputs.sources(given, 1)
    slabs = run_lengths.lengths(_within_limit(source, copies=2), of_runs=runs)
    start, gap, end = ('{"lengths": [', ", ", "]}\n") if as_json else ("", " ", "\n")
    listed = (repr(slab)[1:-1].replace(", ", gap) for slab in slabs)  # far faster than join()
    texts = (gap + text if index else text for index, text in enumerate(listed))
    reports.write(chain([start], texts, [end]))
