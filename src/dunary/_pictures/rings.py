"""All the cycles of a width as rings, which is the paper's Table 1 as a picture."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from dunary._bits.sizes import ceil_divide
from dunary._bits.values import Array
from dunary._pictures import figures
from dunary._pictures.figures import Axes, Figure
from dunary._pictures.raster import INK

Cycles: TypeAlias = Sequence[Sequence[int]]

# Lengths are in radii of a member's disc.
_APART = 3.6  # from one member's centre to the next, which leaves room for an arrow
_LEAST_RADIUS = 3.2  # of a ring, which leaves room for its sum
_MARGIN = 1.8  # from a ring to the edge of its square
_HEAD = 0.45  # of an arrow
_TEXT = 0.85
_INCHES = 0.16  # in a figure of our own
_AXES_SHARE = 0.77  # of each side of a figure, as pyplot lays it out
_SLIDE = 16 / 9  # its width, over its height
_ARC_POINTS = 64


def _ring_radius(cycles: Cycles) -> float:
    return max(_LEAST_RADIUS, max(map(len, cycles)) * _APART / math.tau)


def _columns(count: int, shape: float) -> int:
    """Return the count that lets the rings be largest. ``shape`` is a width over a height."""
    return min(
        range(1, count + 1), key=lambda n: (max(n / shape, ceil_divide(count, n)), -count % n)
    )


def _on_circle(centre: complex, radius: float, turns: "float | Array") -> Array:
    """Turns count clockwise from the top. A point is a complex number."""
    return np.asarray(centre + (1j * radius * np.exp(-1j * math.tau * turns)))


def _draw_arrow(axes: Axes, centre: complex, radius: float, start: float, stop: float) -> None:
    clear = 1.1 / (math.tau * radius)  # turns, from a disc's centre to just past its edge
    head = _HEAD / (math.tau * radius)
    arc = _on_circle(centre, radius, np.linspace(start + clear, stop - clear - head, _ARC_POINTS))
    axes.plot(arc.real, arc.imag, color=INK, linewidth=0.8)
    tip = complex(_on_circle(centre, radius, stop - clear))
    aside = 0.5j * (tip - arc[-1])
    corners = np.array([tip, arc[-1] + aside, arc[-1] - aside])
    axes.fill(corners.real, corners.imag, color=INK, linewidth=0)


def _draw_ring(
    axes: Axes, members: Sequence[int], centre: complex, radius: float, colour: object, size: float
) -> None:
    centred = {"ha": "center", "va": "center_baseline", "color": INK, "size": size}
    for index, member in enumerate(members):
        turns = index / len(members)
        place = complex(_on_circle(centre, radius, turns))
        disc = _on_circle(place, 1, np.linspace(0, 1, _ARC_POINTS))
        axes.fill(disc.real, disc.imag, facecolor=colour, edgecolor=INK, linewidth=0.6)
        axes.text(place.real, place.imag, str(member), centred)
        _draw_arrow(axes, centre, radius, turns, (index + 1) / len(members))
    axes.text(centre.real, centre.imag, f"sum {sum(members)}", centred)


def _inches(cycles: Cycles) -> tuple[float, float]:
    side = 2 * (_ring_radius(cycles) + _MARGIN) * _INCHES
    columns = _columns(len(cycles), _SLIDE)
    return side * columns, side * ceil_divide(len(cycles), columns)


def _draw(axes: Axes, cycles: Cycles, shape: float) -> None:
    radius = _ring_radius(cycles)
    side = 2 * (radius + _MARGIN)
    columns = _columns(len(cycles), shape)
    width, height = side * columns, side * ceil_divide(len(cycles), columns)
    size = _TEXT * figures.points_per_unit(axes, width, height)
    sums = sorted({sum(cycle) for cycle in cycles})
    colours = dict(zip(sums, figures.tints(len(sums)), strict=True))
    for index, cycle in enumerate(cycles):
        row, column = divmod(index, columns)
        centre = side * complex(column + 0.5, -row - 0.5)
        _draw_ring(axes, cycle, centre, radius, colours[sum(cycle)], size)
    axes.set(xlim=(0, width), ylim=(-height, 0), aspect="equal")
    axes.set_axis_off()


def draw_on(axes: Axes | None, cycles: Cycles, titles: Sequence[str]) -> Axes:
    is_ours = axes is None
    width, height = _inches(cycles)
    axes = figures.axes_to_draw_on(axes, (width / _AXES_SHARE, height / _AXES_SHARE))
    _draw(axes, cycles, _SLIDE if is_ours else axes.bbox.width / axes.bbox.height)
    figures.entitle_unless_titled(axes, *titles)
    return axes


def picture(cycles: Cycles, titles: Sequence[str], file_format: str) -> bytes:
    figure = Figure(_inches(cycles), dpi=figures.DPI)
    axes = figure.add_axes((0, 0, 1, 1))
    _draw(axes, cycles, _SLIDE)
    figures.entitle(axes, *titles)
    return figures.rendered(figure, file_format)
