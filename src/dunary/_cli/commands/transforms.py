"""``encode`` and ``decode``."""

import click

import dunary
from dunary._archive.format import MAGIC as ARCHIVE_MAGIC
from dunary._cli import inputs, options, outputs
from dunary._cli.messages import say
from dunary._cli.needs import Needs
from dunary._cli.sources import Input, Source
from dunary._files.file import File


def _is_an_archive(file: File) -> bool:
    start = memoryview(bytearray(min(file.size, len(ARCHIVE_MAGIC))))
    file.read_into(start, 0)
    return start == ARCHIVE_MAGIC


def _transform(
    source: Source,
    steps: int,
    ref: int,
    output: str | None,
    force: bool,
    is_decoding: bool = False,
) -> None:
    source = source._replace(may_be_codes=is_decoding or steps < 0)

    def answer(given: Input) -> str:
        usable = options.usable_ref(ref, given.width)
        return given.shown(dunary.encode(given.value, steps, ref=usable, width=given.width))

    with outputs.opened(output, force, source.allowed, binary=source.is_raw) as target:
        if source.is_raw:
            from dunary._cli import progress
            from dunary._files import reading, spooling
            from dunary._files.transform import transform

            # A pipe is spooled, because the first bit out can depend on the last bit in.
            with progress.bar() as update, spooling.seekable(source.argument, update) as file:
                if is_decoding and _is_an_archive(file):
                    name = reading.input_name(source.argument)
                    say(f"{name} is an archive; to restore it, use dunary decompress")
                transform(file, target, steps, options.usable_ref(ref, 8 * file.size), update)
        else:
            outputs.write_lines(target, source, Needs(copies=2, answers=1), answer)


@click.command()
@inputs.takes()
@inputs.by_lines
@inputs.answer
@options.steps
@options.ref
@options.output
@options.force
def encode(source: Source, steps: int, ref: int, output: str | None, force: bool) -> None:
    """Encode a file or a literal any number of steps.

    The whole input is one string. The result has the same size and no header, so keep K and P.

    \b
    Examples:
      dunary encode --bits 0000 --steps 3
      dunary encode data.bin --steps 1_000_003 -o data.due
    """
    _transform(source, steps, ref, output, force)


@click.command()
@inputs.takes()
@inputs.by_lines
@inputs.answer
@options.steps
@options.ref
@options.output
@options.force
def decode(source: Source, steps: int, ref: int, output: str | None, force: bool) -> None:
    """Undo encode, given the same steps and reference.

    \b
    Examples:
      dunary decode --bits 0101 --steps 3
      dunary decode --hex ec57da5a58 --as text
      dunary decode data.due --steps 1_000_003 -o restored.bin
    """
    _transform(source, -steps, ref, output, force, is_decoding=True)
