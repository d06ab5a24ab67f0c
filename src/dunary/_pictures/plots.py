"""Figures, drawn with Matplotlib."""

import io
import warnings
from collections.abc import Sequence

import numpy as np

from dunary._algebra.polynomial import ceil_power
from dunary._bits.extras import needs
from dunary._pictures.raster import INK, PAPER, Raster

with needs("plot"):
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

_MARK = "#c2410c"
_DPI = 150
_GRID_PIXELS = 1024


def _entitle(axes: Axes, *lines: str) -> None:
    text = "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    axes.set_title(text, parse_math=False, usetex=False, loc="left", fontsize=10)


def _rendered(figure: Figure, file_format: str) -> bytes:
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in a file's name
        figure.savefig(stream, format=file_format, dpi=_DPI, bbox_inches="tight")
    return stream.getvalue()


def _ticks(places: range, cell: int, apart: int) -> tuple[range, list[str]]:
    """Label cells a power of two and at least ``apart`` pixels apart."""
    cells = range(0, len(places), ceil_power(-(-apart // cell)))
    return cells, [f"{places[at]:,}" for at in cells]


def cycle_plot(raster: Raster, rows: Sequence[str], name: str, file_format: str) -> bytes:
    """Draw the rows of a raster, each bit a whole number of pixels."""
    grid = np.array([list(map(int, row)) for row in rows], np.uint8)
    cell = min(48, _GRID_PIXELS // max(grid.shape))
    figure = Figure((cell * grid.shape[1] / _DPI, cell * grid.shape[0] / _DPI), dpi=_DPI)
    axes = figure.add_axes((0, 0, 1, 1), frameon=False)
    axes.imshow(grid, cmap=ListedColormap([PAPER, INK]), vmin=0, vmax=1, interpolation="nearest")
    axes.set_xticks(*_ticks(raster.offsets, cell, 40 + 14 * len(f"{raster.offsets[-1]:,}")))
    axes.set_yticks(*_ticks(raster.indices, cell, 80))
    axes.set(xlabel="bits from the left", ylabel="member")
    _entitle(axes, name, raster.caption())
    return _rendered(figure, file_format)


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
    if least == most:
        few = len(steps) <= 200
        axes.plot(steps, least, "o-", color=INK, ms=3 if few else 1.5, lw=0.6 * few, label="member")
    else:
        axes.vlines(steps, least, most, color=INK, lw=0.5, label="range of nearby members")
    axes.axhline(baseline, color="gray", linestyle="--", linewidth=1, label="step 0")
    axes.plot(
        *best, "o", color=_MARK, fillstyle="none", ms=9, mew=1.5, label=f"best: step {best[0]:,}"
    )
    if len(steps) > 2 and steps[-1] - steps[-2] > 8 * (steps[1] - steps[0]):  # powers of two
        axes.set_xscale("symlog", base=2, linthresh=64, linscale=12)
        axes.set_xticks([0, 16, 32, 48, *(1 << j for j in range(6, steps[-1].bit_length(), 4))])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:,.12g}")
    axes.set(xlabel="steps", ylabel="size in bytes")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return _rendered(figure, file_format)
