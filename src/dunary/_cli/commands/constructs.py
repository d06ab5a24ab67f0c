"""``drop-t``, ``simmons``, ``construct``, ``deconstruct`` and ``unary``."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import click

import dunary
from dunary._bits import runs as run_lengths
from dunary._bits import values
from dunary._bits.outputs import map_single
from dunary._bits.values import Bits
from dunary._cli import answers, inputs, options, outputs, reports
from dunary._cli.needs import Needs
from dunary._cli.sources import Input, Source

_SPELLED_LIMIT = 1 << 27  # bits of input, for the commands that answer with a byte or more a bit
_SPELLED_COPIES = 60  # of the string: its digits, and twice as many for the answer

_decode = click.option("-d", "--decode", is_flag=True, help="Undo the encoding.")


def _bit(name: str, default: int, text: str) -> options.Decorator:
    return click.option(
        name, type=options.BIT, default=default, metavar="0|1",
        help=f"{text}; {default} by default.",
    )  # fmt: skip


_parity = _bit("--parity", 0, "The last bit of each half")


def _same_width(
    transform: Callable[..., Any], source: Source, output: str | None, force: bool
) -> None:
    def answer(given: Input) -> str:
        return given.shown(transform(given.value, width=given.width))

    needs = Needs(copies=2, answers=1)
    with outputs.opened(output, force, source.allowed, binary=source.is_raw) as target:
        if source.is_raw:
            target.write(transform(source.load(needs, answers_raw=True).value))
        else:
            outputs.write_lines(target, source, needs, answer)


def _unchanged(value: Any, width: int | None = None) -> Any:
    return value


def _multiplied(value: Any, exponent: int, width: int | None = None) -> Any:
    """Simmons' encoding divides by ``1 + z``."""
    from dunary._algebra import trips

    return map_single(values.read(value, width), partial(trips.multiply, exponent=exponent))


def _bits(given: Input) -> Bits:
    return values.read(given.value, given.width)


def _in_bits(
    transform: Callable[[str], str], source: Source, output: str | None, force: bool
) -> None:
    def answer(given: Input) -> str:
        bits = transform(_bits(given).text())
        return answers.rewritten(bits, source.answer)

    with outputs.opened(output, force, source.allowed, binary=False) as target:
        outputs.write_lines(
            target, source, Needs(_SPELLED_COPIES, most_bits=_SPELLED_LIMIT), answer
        )


@click.command("drop-t")
@inputs.takes()
@inputs.by_lines
@inputs.answer
@_decode
@options.steps
@_bit("--terminus", 1, "The terminus of the unary codes")
@options.output
@options.force
def drop_t(decode: bool, steps: int, terminus: int, **where: Any) -> None:
    """Apply Drop-T, which three times over gives back the input.

    \b
    Examples:
      dunary drop-t --bits 011
      dunary drop-t --decode --bits 101
    """
    ways: list[Callable[..., Any]] = [
        _unchanged,
        partial(dunary.drop_t.encode, terminus=terminus),
        partial(dunary.drop_t.decode, terminus=terminus),  # which is to encode twice
    ]
    _same_width(ways[(-steps if decode else steps) % 3], **where)


@click.command()
@inputs.takes()
@inputs.by_lines
@inputs.answer
@_decode
@options.steps
@options.output
@options.force
def simmons(decode: bool, steps: int, **where: Any) -> None:
    """Apply Simmons' parity encoding, a running XOR from the left.

    \b
    Examples:
      dunary simmons --bits 1011
      dunary simmons --bits 1011 --steps 3
    """
    _same_width(partial(_multiplied, exponent=steps if decode else -steps), **where)


@click.command()
@inputs.takes()
@inputs.by_lines
@inputs.answer
@_parity
@options.output
@options.force
def construct(parity: int, **where: Any) -> None:
    """Make 2n + 2 bits from n. The answer is in bits, unless --as is given.

    \b
    Example:
      dunary construct --bits 011
    """
    _in_bits(lambda bits: dunary.construct(bits, parity=parity), **where)


@click.command()
@inputs.takes()
@inputs.by_lines
@inputs.answer
@_parity
@options.output
@options.force
def deconstruct(parity: int, **where: Any) -> None:
    """Undo construct, or say why that cannot be done.

    \b
    Example:
      dunary deconstruct --bits 10000010
    """
    _in_bits(lambda bits: dunary.deconstruct(bits, parity=parity), **where)


def _lengths(given: dict[str, Any]) -> list[int]:
    """Return the arguments as integers, if they all are and there is no other input."""
    words = " ".join(given["files"]).replace(",", " ").split()
    try:
        alone = not any(given[kind] for kind in [*inputs.LITERALS, "by_lines"])
        return [options.INTEGER.convert(word, None, None) for word in words if alone]
    except click.BadParameter:
        return []


def _listed_lengths(bits: Bits, of_runs: bool, as_json: bool) -> Iterator[str]:
    start, gap, end = ('{"lengths": [', ", ", "]}\n") if as_json else ("", " ", "\n")
    yield start
    for index, slab in enumerate(run_lengths.lengths(bits, of_runs)):
        listed = repr(slab)[1:-1].replace(", ", gap)  # far faster than join()
        yield gap + listed if index else listed
    yield end


@click.command()
@inputs.declare("[LENGTH... | FILE]")
@inputs.by_lines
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
    source = source._replace(may_be_codes=not runs)
    needs = Needs(copies=2, most_bits=_SPELLED_LIMIT)
    for each in list(source.lines(needs)) if source.by_lines else [source.load(needs)]:
        reports.write(_listed_lengths(_bits(each), runs, as_json))
