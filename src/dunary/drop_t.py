"""Drop-T (section 5.1 of the paper).

It exports a string's last bit, writes its runs as unary codes, drops their first bit (the
terminus, T), and repeats until nothing is left. The exported bits are the result. Three
applications give back the input, at every width. Values are as for ``dunary.encode``.
"""

from __future__ import annotations

import functools as _functools
import typing as _typing
from collections.abc import Iterator as _Iterator

from dunary import _kernels
from dunary._algebra import moebius as _moebius
from dunary._algebra import rows as _rows
from dunary._bits import arrays as _arrays
from dunary._bits import checks as _checks
from dunary._bits import lines as _lines
from dunary._bits import outputs as _outputs
from dunary._bits import values as _values
from dunary._bits.buffers import Buffer as _Buffer
from dunary._bits.kinds import Int as _Int
from dunary._bits.kinds import Same as _Same
from dunary._cycles.drop_t_cycle import Cycle

__all__ = ["Cycle", "cycles", "decode", "encode", "spectrum"]

_BATCH = 1 << 12


def _apply(
    x: _typing.Any, terminus: _Int, width: _Int | None, axis: _Int | None, inverse: bool
) -> _typing.Any:
    terminus = _checks.zero_or_one(terminus, "terminus")
    if _lines.are_meant(x, axis):
        strings = _lines.Lines(x, width, axis)
        return strings.mapped(
            lambda words: _apply(words, terminus, strings.width, None, inverse),
            lambda rows: _rows.drop_t(rows, strings.width, terminus, inverse),
        )
    if _values.is_array(x):
        x = _arrays.wide_enough(x, width)
        if x.dtype == object and width is not None:
            return _arrays.map_long_integers(
                lambda n: _apply(n, terminus, width, None, inverse), [x]
            )
        settings = (8 * x.itemsize, _arrays.element_width(x, width), terminus == 0, inverse)
        return _arrays.map_words(
            x, lambda dst, src: _kernels.active.moebius_words(dst, src, *settings)
        )
    bits = _values.read(x, width)
    write = _moebius.write_backward if inverse else _moebius.write_forward
    return _outputs.map_single(bits, _functools.partial(write, width=bits.width, terminus=terminus))


@_typing.overload
def encode(  # type: ignore[overload-overlap]
    x: _Same, *, terminus: _Int = 1, width: _Int | None = None, axis: _Int | None = None
) -> _Same: ...
@_typing.overload
def encode(x: _Buffer, *, terminus: _Int = 1, width: _Int | None = None) -> bytes: ...
@_typing.overload
def encode(x: _Int, *, terminus: _Int = 1, width: _Int | None = None) -> int: ...
def encode(
    x: _typing.Any, *, terminus: _Int = 1, width: _Int | None = None, axis: _Int | None = None
) -> _typing.Any:
    """Return the parities that Drop-T exports, the first on the left.

    >>> encode("011")
    '101'
    """
    return _apply(x, terminus, width, axis, inverse=False)


@_typing.overload
def decode(  # type: ignore[overload-overlap]
    x: _Same, *, terminus: _Int = 1, width: _Int | None = None, axis: _Int | None = None
) -> _Same: ...
@_typing.overload
def decode(x: _Buffer, *, terminus: _Int = 1, width: _Int | None = None) -> bytes: ...
@_typing.overload
def decode(x: _Int, *, terminus: _Int = 1, width: _Int | None = None) -> int: ...
def decode(
    x: _typing.Any, *, terminus: _Int = 1, width: _Int | None = None, axis: _Int | None = None
) -> _typing.Any:
    """Undo ``encode`` with the same terminus.

    >>> decode("101")
    '011'
    """
    return _apply(x, terminus, width, axis, inverse=True)


def _orbits(width: int, terminus: int) -> _Iterator[tuple[int, int, int]]:
    """Yield each string in order, with the two that follow it, if neither of those is smaller."""
    step = _functools.partial(encode, terminus=terminus, width=width)
    if width > 64:
        for first in range(1 << width):
            second = step(first)
            third = step(second)
            if first <= min(second, third):
                yield first, second, third
        return
    import numpy as np

    for start in range(0, 1 << width, _BATCH):
        firsts = np.arange(min(_BATCH, 1 << width), dtype=np.uint64) + np.uint64(start)
        seconds = step(firsts)
        orbits = np.column_stack([firsts, seconds, step(seconds)])
        yield from orbits[orbits.min(axis=1) == firsts].tolist()


def cycles(width: _Int, terminus: _Int = 1) -> _Iterator[tuple[int, ...]]:
    """Yield Drop-T's cycles, each from its smallest member and in the order of those.

    >>> list(cycles(3, terminus=0))
    [(0, 3, 6), (1, 4, 2), (5,), (7,)]
    """
    orbits = _orbits(_checks.checked_width(width), _checks.zero_or_one(terminus, "terminus"))
    return ((a,) if a == b else (a, b, c) for a, b, c in orbits)


def spectrum(width: _Int) -> dict[int, int]:
    """Return how many cycles of each length Drop-T has, with either terminus.

    >>> spectrum(3)
    {1: 2, 3: 2}
    """
    width = _checks.checked_width(width)
    fixed = 1 << _moebius.fixed_dimensions(width)
    return {1: fixed, 3: ((1 << width) - fixed) // 3}
