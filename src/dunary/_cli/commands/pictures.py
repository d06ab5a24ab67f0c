"""``plot``."""

from collections.abc import Sequence
from typing import Any

import click

from dunary import drop_t
from dunary._bits.checks import counted
from dunary._cli import drivers, inputs, options, outputs, progress
from dunary._cli.commands import cycles
from dunary._cli.needs import Needs
from dunary._cli.sources import Source
from dunary._cycles import drawing, terms
from dunary._cycles.partition import Partition
from dunary._cycles.sequence import integers_of
from dunary._files import access
from dunary._pictures import raster


def _rings(width: int, ref: int, reverse: bool, terminus: int | None, file_format: str) -> bytes:
    with options.usage():
        drawing.check_has_rings(width)
        partition = Partition(width, ref)
    from dunary._pictures import rings

    found: Sequence[Sequence[int]]
    if terminus is None:
        found, title = drawing.rings_of(partition), drawing.title_of(partition)
    else:
        found = list(drop_t.cycles(width, terminus))
        title = f"Drop-T on {counted(width, 'bit')}, terminus {terminus}: {len(found)} cycles"
    if reverse:
        found, title = [[first, *rest[::-1]] for first, *rest in found], f"{title}, reversed"
    return rings.picture(found, [title], file_format)


def _grid(
    source: Source,
    typed: drivers.Drivers,
    ref: int,
    reverse: bool,
    terminus: int | None,
    limit: int | None,
    file_format: str,
) -> bytes:
    from dunary._pictures import grids

    given = source.load(Needs(copies=8 if typed or terminus is not None else 3))
    found = typed.cycle_on(given) if typed else cycles.of_either_kind(given, ref, reverse, terminus)
    sequence = integers_of(found)
    grid = raster.fitted(sequence, raster.FIGURE_SIDE, limit)
    rows = []
    with progress.bar() as update:
        for row in grid.rows():
            rows.append(row)
            update("drawing", len(rows), len(grid.indices))
    name = f"{'Cycle-On' if typed else 'Cycle'} of {source.label}, ref {ref}"
    if terminus is not None:
        name = f"Drop-T cycle of {source.label}, terminus {terminus}"
    titles = [f"{name}, reversed" if reverse else name]
    if typed:
        titles.append(f"driven by {terms.listed(typed.names)}")
    return grids.picture(grid, rows, grids.Notes(titles, terms.reference_of(sequence)), file_format)


@click.command()
@inputs.declare("[FILE]")
@click.option(
    "--partition", type=options.INTEGER, metavar="WIDTH",
    help=f"In place of an input: every cycle of up to {drawing.WIDEST_RINGS} bits, as rings.",
)  # fmt: skip
@click.option(
    "-o", "--output", type=options.PATH, required=True, metavar="PNG|SVG|PDF", help="The picture."
)
@options.force
@options.ref
@options.reverse
@options.drop_t
@drivers.declare
@click.option(
    "--limit", type=options.Integer(least=1), metavar="N", help="Draw only the first N members."
)
def plot(
    partition: int | None,
    output: str,
    force: bool,
    ref: int,
    reverse: bool,
    terminus: int | None,
    typed_drivers: Sequence[str],
    limit: int | None,
    **given: Any,
) -> None:
    """Draw a cycle, a Cycle-On or a partition.

    Each row is a member, and a dark cell is a 1. Past 1,024 members it shows only some, and a cell
    is the parity of several bits. With --with or --with-file, it draws the Cycle-On of the input.

    \b
    Examples:
      dunary plot --int 0 --width 64 --ref -1 -o triangles.png
      dunary plot --int 2014 --width 16 --with 1 --with 99 --with 6408 -o cycle-on.svg
      dunary plot --partition 5 --ref 2 -o table.pdf
    """
    file_format = outputs.picture_format(output)
    is_driven = bool(typed_drivers or given["driver_files"])
    if is_driven and terminus is not None:
        raise click.UsageError("for a driver that is Drop-T's, write it as in --with 300,drop-t")
    if partition is not None:
        inputs.check_none(given, "--partition")
        if is_driven or limit is not None:
            raise click.UsageError("--partition draws whole cycles, with no driver and no --limit")
        with outputs.opened(output, force, access.ANYONE, binary=True) as target:
            target.write(_rings(partition, ref, reverse, terminus, file_format))
        return
    [source] = inputs.sources(given, 1)
    typed = drivers.Drivers(source, typed_drivers, given["driver_files"], ref, reverse)
    with outputs.opened(output, force, typed.allowed, binary=True) as target:
        target.write(_grid(source, typed, ref, reverse, terminus, limit, file_format))
