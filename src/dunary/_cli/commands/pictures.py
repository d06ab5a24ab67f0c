"""``plot``."""

from collections.abc import Sequence

import click

from dunary._cli import drivers, inputs, options, outputs, progress
from dunary._cli.commands import cycles
from dunary._cli.needs import Needs
from dunary._cli.sources import Source
from dunary._cycles.sequence import integers_of
from dunary._pictures import raster


@click.command()
@inputs.takes()
@click.option(
    "-o", "--output", type=options.PATH, required=True, metavar="PNG|SVG", help="The picture."
)
@options.force
@options.ref
@options.reverse
@drivers.declare
@click.option(
    "--limit", type=options.Integer(least=1), metavar="N", help="Draw only the first N members."
)
def plot(
    source: Source,
    output: str,
    force: bool,
    ref: int,
    reverse: bool,
    typed_drivers: Sequence[str],
    driver_files: Sequence[str],
    limit: int | None,
) -> None:
    """Draw a cycle or a Cycle-On, one member a row.

    A dark cell is a 1. Past 1,024 members it shows only some, and a cell is the parity of
    several bits. With --with or --with-file, it draws the Cycle-On of the input.

    \b
    Examples:
      dunary plot --int 0 --width 64 --ref -1 -o triangles.png
      dunary plot --int 2014 --width 16 --with 1 --with 99 --with 6408 -o cycle-on.svg
    """
    picture_format = outputs.picture_format(output)
    typed = drivers.Drivers(source, typed_drivers, driver_files, ref, reverse)
    from dunary._pictures import plots

    with (
        outputs.opened(output, force, typed.allowed, binary=True) as target,
        progress.bar() as update,
    ):
        given = source.load(Needs(copies=8 if typed else 3))
        if typed:
            sequence = integers_of(typed.cycle_on(given))
        else:
            sequence = integers_of(cycles.cycle_of(given, ref, reverse))
        grid = raster.fitted(sequence, raster.FIGURE_SIDE, limit)
        rows = []
        for row in grid.rows():
            rows.append(row)
            update("drawing", len(rows), len(grid.indices))
        name = f"{'Cycle-On' if typed else 'Cycle'} of {source.label}, ref {ref}"
        if reverse:
            name += ", reversed"
        target.write(plots.cycle_plot(grid, rows, name, picture_format))
