"""What all the figures share. They are drawn with Matplotlib."""

import io
import warnings

from dunary._bits.extras import needs

with needs("plot"):
    import matplotlib
    from matplotlib.axes import Axes as Axes
    from matplotlib.colors import Colormap, ListedColormap
    from matplotlib.figure import Figure as Figure

MARK = "#c2410c"
DPI = 150
POINTS_PER_INCH = 72
_PALENESS = 0.6  # parts of white, to one of a colour

# Text stays text, which can be searched and copied.
_SETTINGS = {"svg.fonttype": "none", "pdf.fonttype": 42}


def entitle(axes: Axes, *lines: str) -> None:
    text = "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    axes.set_title(text, parse_math=False, usetex=False, loc="left", fontsize=10)


def entitle_unless_titled(axes: Axes, *lines: str) -> None:
    if not any(axes.get_title(place) for place in ("left", "center", "right")):
        entitle(axes, *lines)


def axes_to_draw_on(axes: Axes | None, inches: tuple[float, float] | None = None) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        _, axes = pyplot.subplots(figsize=inches)
    if not isinstance(axes, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not {type(axes).__name__}")
    return axes


def points_per_unit(axes: Axes, width: float, height: float) -> float:
    """Return the scale at which so many units fit the axes."""
    pixels = min(axes.bbox.width / width, axes.bbox.height / height)
    return float(pixels * POINTS_PER_INCH / axes.figure.dpi)


def two_colours(first: str, second: str) -> Colormap:
    return ListedColormap([first, second])


def tints(count: int) -> list[tuple[float, ...]]:
    """Return colours in order, each pale enough for dark text."""
    scale = matplotlib.colormaps["Spectral_r"]
    shades = (scale((index + 0.5) / count)[:3] for index in range(count))
    return [tuple((part + _PALENESS) / (1 + _PALENESS) for part in shade) for shade in shades]


def rendered(figure: Figure, file_format: str) -> bytes:
    stream = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in a file's name
        figure.savefig(stream, format=file_format, dpi=DPI, bbox_inches="tight")
    return stream.getvalue()
