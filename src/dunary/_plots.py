"""Figures, drawn with Matplotlib."""

import io
import warnings
from collections.abc import Sequence

from dunary._extras import needs

with needs("plot"):
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

_INK, _MARK = "#1f3a5f", "#c2410c"


def _axes(title: str, size: tuple[float, float]) -> tuple[Figure, Axes]:
    figure = Figure(size, dpi=150, layout="constrained")
    axes = figure.subplots()
    text = "".join(c if c.isprintable() else "?" for c in title)
    axes.set_title(text, parse_math=False, usetex=False, loc="left", fontsize=10)
    return figure, axes


def _rendered(figure: Figure, file_format: str) -> bytes:
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in a file's name
        figure.savefig(stream, format=file_format)
    return stream.getvalue()


def scan_plot(
    bands: Sequence[tuple[int, float, float]],
    best: tuple[int, float],
    baseline: float,
    title: str,
    file_format: str,
) -> bytes:
    """Draw size against step. Each band is a first step, and the least and most size in it."""
    figure, axes = _axes(title, (8, 4.5))
    steps, least, most = zip(*bands, strict=True)
    if least == most:
        few = len(steps) <= 200
        axes.plot(
            steps, least, "o-", color=_INK, ms=3 if few else 1.5, lw=0.6 * few, label="member"
        )
    else:
        axes.vlines(steps, least, most, color=_INK, lw=0.5, label="range of nearby members")
    axes.axhline(baseline, color="gray", linestyle="--", linewidth=1, label="step 0")
    axes.plot(
        *best, "o", color=_MARK, fillstyle="none", ms=9, mew=1.5, label=f"best: step {best[0]:,}"
    )
    if len(steps) > 2 and steps[-1] - steps[-2] > 8 * (steps[1] - steps[0]):  # powers of two
        axes.set_xscale("symlog", base=2, linthresh=64, linscale=12)
        axes.set_xticks([0, 16, 32, 48, *(1 << j for j in range(6, steps[-1].bit_length(), 4))])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    axes.set(xlabel="steps", ylabel="size in bytes")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return _rendered(figure, file_format)
