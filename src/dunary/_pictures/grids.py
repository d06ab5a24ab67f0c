"""A sequence of strings as a figure, one member a row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dunary._bits.sizes import ceil_divide, ceil_power
from dunary._pictures import figures
from dunary._pictures.figures import DPI, MARK, Axes, Figure
from dunary._pictures.raster import FIGURE_SIDE, INK, PAPER, Drawable, Raster, fitted

_GRID_PIXELS = 1024
_LARGEST_CELL = 48
_LEAST_SIDE = 128  # cells, so that every member of a word's cycle is drawn
_LEAST_HEIGHT = 256  # pixels, which the rows of a wide grid are stretched to fill

# Sizes of text, in points.
_SMALLEST_CELL_WITH_A_DIGIT = 7
_DIGIT_SHARE = 0.62  # of its cell
_LARGEST_TEXT = 10
_LETTER_SHARE = 0.7  # a letter's width, over its size
_ROWS_APART = 28  # between two labels, where not every row has one


class Notes(NamedTuple):
    titles: Sequence[str]
    ref: int | None


def _name_the_bits(axes: Axes, raster: Raster, ref: int | None, scale: float, size: float) -> None:
    """The paper counts them from b0 at the right. ``scale`` is in points for a bit."""
    last = raster.sequence.width - 1
    label_width = _LETTER_SHARE * size * len(f"b{last:,}")
    is_upright = raster.is_small and scale < label_width
    apart = ceil_power(int(np.ceil((size if is_upright else label_width * 1.2) / scale)))
    if raster.is_small and scale >= _SMALLEST_CELL_WITH_A_DIGIT:
        apart = 1
    stop = raster.offsets.stop
    offsets = [*range(last % apart if stop > last else 0, stop, apart)]
    axes.set_xlabel("bit")
    is_marked = ref is not None and last - ref < stop
    if ref is not None:
        axes.set_xlabel(f"bit; the reference is b{ref:,}")
    if ref is not None and is_marked:
        offsets = [each for each in offsets if abs(each - (last - ref)) >= apart] + [last - ref]
    labels = [f"b{last - offset:,}" for offset in offsets]
    axes.set_xticks(offsets, labels, fontsize=size, rotation=90 if is_upright else 0)
    if is_marked:
        axes.get_xticklabels()[-1].set(color=MARK, fontweight="bold")
        axes.xaxis.get_major_ticks()[len(offsets) - 1].tick1line.set(
            markeredgecolor=MARK, markeredgewidth=3
        )


def _write_digits(axes: Axes, rows: Sequence[str], ref: int | None, size: float) -> None:
    """Rule the cells, write each one's digit, and put each member's value beside its row."""
    height, width = len(rows), len(rows[0])
    axes.hlines(np.arange(0.5, height - 1), -0.5, width - 0.5, color="white", linewidth=0.7)
    axes.vlines(np.arange(0.5, width - 1), -0.5, height - 0.5, color="white", linewidth=0.7)
    for y, row in enumerate(rows):
        for x, digit in enumerate(row):
            colour = PAPER if digit == "1" else INK
            axes.text(x, y, digit, color=colour, size=size, ha="center", va="center_baseline")
    values = axes.secondary_yaxis("right")
    values.set_ticks(range(height), [str(int(row, 2)) for row in rows], fontsize=size)
    values.tick_params(length=0)
    values.spines[:].set_visible(False)
    values.set_ylabel("value")
    if ref is not None:
        left, right = (width - 1 - ref + side for side in (-0.5, 0.5))
        outline = ([left, right, right, left], [-0.5, -0.5, height - 0.5, height - 0.5])
        axes.fill(*outline, fill=False, edgecolor=MARK, linewidth=1.5, clip_on=False, zorder=3)


def _draw(axes: Axes, raster: Raster, rows: Sequence[str], ref: int | None, aspect: float) -> None:
    """The axes' coordinates become bit offsets and indices."""
    grid = np.array([np.frombuffer(row.encode(), np.uint8) == ord("1") for row in rows])
    stride = raster.indices.step
    height, width = (count * stride for count in grid.shape)
    axes.imshow(
        grid,
        cmap=figures.two_colours(PAPER, INK),
        vmin=0,
        vmax=1,
        interpolation="nearest",
        origin="upper",
        aspect=aspect,
        extent=(-0.5, width - 0.5, height - 0.5, -0.5),
    )
    axes.grid(False)
    axes.set_ylabel("member")
    scale = figures.points_per_unit(axes, width, height * aspect)
    size: float = _LARGEST_TEXT
    apart = ceil_power(int(np.ceil(_ROWS_APART / (scale * aspect))))
    if raster.is_small and scale >= _SMALLEST_CELL_WITH_A_DIGIT:
        size, apart = min(size, _DIGIT_SHARE * scale), 1
        _write_digits(axes, rows, ref, size)
    indices = range(0, raster.indices.stop, apart)
    axes.set_yticks(indices, [f"{index:,}" for index in indices], fontsize=size)
    _name_the_bits(axes, raster, ref, scale, size)
    axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))


def draw_on(axes: Axes | None, sequence: Drawable, notes: Notes) -> Axes:
    axes = figures.axes_to_draw_on(axes)
    side = min(FIGURE_SIDE, max(_LEAST_SIDE, int(min(axes.bbox.size))))  # so that none is dropped
    raster = fitted(sequence, side)
    _draw(axes, raster, list(raster.rows()), notes.ref, aspect=1)
    figures.entitle_unless_titled(axes, *notes.titles, *raster.caption().split("; "))
    return axes


def picture(raster: Raster, rows: Sequence[str], notes: Notes, file_format: str) -> bytes:
    """Draw the rows of a raster, each bit a whole number of pixels."""
    columns = len(raster.offsets)
    cell_width = min(_LARGEST_CELL, _GRID_PIXELS // max(len(rows), columns))
    cell_height = cell_width
    if columns > len(rows) and not raster.is_small:
        cell_height = max(cell_width, ceil_divide(_LEAST_HEIGHT, len(rows)))
    figure = Figure((cell_width * columns / DPI, cell_height * len(rows) / DPI), dpi=DPI)
    axes = figure.add_axes((0, 0, 1, 1), frameon=False)
    _draw(axes, raster, rows, notes.ref, aspect=cell_height / cell_width)
    figures.entitle(axes, *notes.titles, *raster.caption().split("; ", 1))
    return figures.rendered(figure, file_format)
