"""Figures, drawn with Matplotlib."""

import io
import warnings
from collections.abc import Sequence

import numpy as np

from dunary._bits.extras import needs
from dunary._bits.sizes import ceil_divide, ceil_power
from dunary._pictures.raster import FIGURE_SIDE, INK, PAPER, Drawable, Raster, fitted

with needs("plot"):
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

_MARK = "#c2410c"
_DPI = 150
_GRID_PIXELS = 1024
_LARGEST_CELL = 48
_LEAST_SIDE = 128  # cells, so that every member of a word's cycle is drawn
_LEAST_HEIGHT = 256  # pixels, which the rows of a wide grid are stretched to fill
_LINEAR_STEPS = 64  # a default scan tries every step up to here, and then powers of two


def _entitle(axes: Axes, *lines: str) -> None:
    text = "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    axes.set_title(text, parse_math=False, usetex=False, loc="left", fontsize=10)


def _rendered(figure: Figure, file_format: str) -> bytes:
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in a file's name
        figure.savefig(stream, format=file_format, dpi=_DPI, bbox_inches="tight")
    return stream.getvalue()


def _ticks(places: range, pixels: float, apart: int) -> tuple[range, list[str]]:
    """Label places a power of two apart, and at least ``apart`` pixels apart."""
    stride = ceil_power(ceil_divide(apart * len(places), max(1, round(pixels))))
    cells = range(0, len(places), stride)
    return cells, [f"{places[cell]:,}" for cell in cells]


def _draw_grid(axes: Axes, rows: Sequence[str], bits: int, aspect: float, stride: int = 1) -> None:
    """A member has so many ``bits``. Each cell covers ``stride`` members and bits."""
    grid = np.array([np.frombuffer(row.encode(), np.uint8) == ord("1") for row in rows])
    height, width = grid.shape
    axes.imshow(
        grid,
        cmap=ListedColormap([PAPER, INK]),
        vmin=0,
        vmax=1,
        interpolation="nearest",
        origin="upper",
        aspect=aspect,
        extent=(-0.5, (width * stride) - 0.5, (height * stride) - 0.5, -0.5),
    )
    axes.grid(False)
    references = f"references run from b{bits - 1} at the left down to b0"
    axes.set(xlabel=f"bits from the left\n{references}", ylabel="member")


def _side_for(pixels: float) -> int:
    """Return how many cells to draw, so that the screen drops none."""
    return min(FIGURE_SIDE, max(_LEAST_SIDE, int(pixels)))


def draw_on(axes: Axes | None, sequence: Drawable) -> Axes:
    """Draw on a user's axes, whose coordinates become bit offsets and indices."""
    if axes is None:
        from matplotlib import pyplot

        _, axes = pyplot.subplots()
    if not isinstance(axes, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not {type(axes).__name__}")
    raster = fitted(sequence, _side_for(min(axes.bbox.size)))
    _draw_grid(axes, list(raster.rows()), sequence.width, aspect=1, stride=raster.indices.step)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    if not any(axes.get_title(place) for place in ("left", "center", "right")):
        _entitle(axes, *raster.caption().split("; "))
    return axes


def cycle_plot(raster: Raster, rows: Sequence[str], name: str, file_format: str) -> bytes:
    """Draw the rows of a raster, each bit a whole number of pixels."""
    columns = len(raster.offsets)
    cell_width = min(_LARGEST_CELL, _GRID_PIXELS // max(len(rows), columns))
    cell_height = cell_width
    if columns > len(rows):
        cell_height = max(cell_width, ceil_divide(_LEAST_HEIGHT, len(rows)))
    figure = Figure((cell_width * columns / _DPI, cell_height * len(rows) / _DPI), dpi=_DPI)
    axes = figure.add_axes((0, 0, 1, 1), frameon=False)
    _draw_grid(axes, rows, raster.sequence.width, aspect=cell_height / cell_width)
    axes.apply_aspect()
    label_pixels = 40 + (14 * len(f"{raster.offsets[-1]:,}"))
    axes.set_xticks(*_ticks(raster.offsets, axes.bbox.width, label_pixels))
    axes.set_yticks(*_ticks(raster.indices, axes.bbox.height, 60))
    _entitle(axes, name, *raster.caption().split("; ", 1))
    return _rendered(figure, file_format)


def _scale_steps(axes: Axes, steps: Sequence[int]) -> None:
    ends_in_powers_of_two = len(steps) > 2 and steps[-1] - steps[-2] > 8 * (steps[1] - steps[0])
    if ends_in_powers_of_two and steps[-1] > _LINEAR_STEPS:
        axes.set_xscale("symlog", base=2, linthresh=_LINEAR_STEPS, linscale=12)
        powers = (1 << place for place in range(6, steps[-1].bit_length(), 4))
        axes.set_xticks([0, 16, 32, 48, *powers])
        axes.axvline(_LINEAR_STEPS, color="lightgray", linewidth=1, zorder=0)
        axes.set_xlabel(f"steps (linear to {_LINEAR_STEPS}, then logarithmic)")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.set_xlabel("steps")
    axes.xaxis.set_major_formatter("{x:,.0f}")


def scan_plot(
    bands: Sequence[tuple[int, float, float]],
    best: tuple[int, float],
    baseline: float,
    title: str,
    file_format: str,
) -> bytes:
    """Draw size against step. Each band is a first step, and the least and most size in it."""
    figure = Figure((8, 4.5), layout="constrained")
    axes = figure.subplots()
    _entitle(axes, title)
    steps, least, most = zip(*bands, strict=True)
    if least != most:
        axes.vlines(steps, least, most, color=INK, lw=0.5, label="range of nearby members")
    elif len(steps) <= 200:
        axes.plot(steps, least, "o-", color=INK, ms=3, lw=0.6, label="member")
    else:
        axes.plot(steps, least, "o", color=INK, ms=1.5, label="member")
    axes.axhline(baseline, color="gray", linestyle="--", linewidth=1, label="step 0")
    best_steps, best_size = best
    label = f"best: step {best_steps:,}"
    axes.plot(best_steps, best_size, "o", color=_MARK, fillstyle="none", ms=9, mew=1.5, label=label)
    _scale_steps(axes, steps)
    axes.yaxis.set_major_formatter("{x:,.12g}")
    axes.set_ylabel("size in bytes")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return _rendered(figure, file_format)
