"""The chart of a scan."""

from collections.abc import Sequence

from dunary._pictures import figures
from dunary._pictures.figures import MARK, Axes, Figure
from dunary._pictures.raster import INK

_LINEAR_STEPS = 64  # a default scan tries every step up to here, and then powers of two


def _scale_steps(axes: Axes, steps: Sequence[int]) -> None:
    ends_in_powers_of_two = len(steps) > 2 and steps[-1] - steps[-2] > 8 * (steps[1] - steps[0])
    if ends_in_powers_of_two and steps[-1] > _LINEAR_STEPS:
        axes.set_xscale("symlog", base=2, linthresh=_LINEAR_STEPS, linscale=12)
        powers = (1 << place for place in range(6, steps[-1].bit_length(), 4))
        axes.set_xticks([0, 16, 32, 48, *powers])
        axes.axvline(_LINEAR_STEPS, color="lightgray", linewidth=1, zorder=0)
        axes.set_xlabel(f"steps (linear to {_LINEAR_STEPS}, then logarithmic)")
    else:
        axes.locator_params("x", nbins=6, integer=True)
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
    figures.entitle(axes, title)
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
    axes.plot(best_steps, best_size, "o", color=MARK, fillstyle="none", ms=9, mew=1.5, label=label)
    _scale_steps(axes, steps)
    axes.yaxis.set_major_formatter("{x:,.12g}")
    axes.set_ylabel("size in bytes")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figures.rendered(figure, file_format)
