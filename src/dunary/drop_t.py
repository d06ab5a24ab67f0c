"""Drop-T (section 5.1 of the paper).

It exports a string's last bit, writes its runs as unary codes, drops their first bit (the
terminus, T), and repeats until nothing is left. The exported bits are the result. Three
applications give back the input, at every width. Values are as for ``dunary.encode``.
"""

from __future__ import annotations

import functools as _functools
import typing as _typing

from dunary import _kernels
from dunary._algebra import moebius as _moebius
from dunary._bits import arrays as _arrays
from dunary._bits import checks as _checks
from dunary._bits import outputs as _outputs
from dunary._bits import values as _values
from dunary._bits.buffers import Buffer as _Buffer
from dunary._bits.kinds import Int as _Int
from dunary._bits.kinds import Same as _Same

__all__ = ["decode", "encode", "spectrum"]


def _apply(x: _typing.Any, terminus: _Int, width: _Int | None, inverse: bool) -> _typing.Any:
    terminus = _checks.zero_or_one(terminus, "terminus")
    if _values.is_array(x):
        settings = (8 * x.itemsize, _arrays.element_width(x, width), terminus == 0, inverse)
        return _arrays.map_words(
            x, lambda dst, src: _kernels.active.moebius_words(dst, src, *settings)
        )
    bits = _values.read(x, width)
    write = _moebius.write_backward if inverse else _moebius.write_forward
    return _outputs.map_single(bits, _functools.partial(write, width=bits.width, terminus=terminus))


@_typing.overload
def encode(x: _Same, *, terminus: _Int = 1, width: _Int | None = None) -> _Same: ...  # type: ignore[overload-overlap]
@_typing.overload
def encode(x: _Buffer, *, terminus: _Int = 1, width: _Int | None = None) -> bytes: ...
@_typing.overload
def encode(x: _Int, *, terminus: _Int = 1, width: _Int | None = None) -> int: ...
def encode(x: _typing.Any, *, terminus: _Int = 1, width: _Int | None = None) -> _typing.Any:
    """Return the parities that Drop-T exports, the first on the left.

    >>> encode("011")
    '101'
    """
    return _apply(x, terminus, width, inverse=False)


@_typing.overload
def decode(x: _Same, *, terminus: _Int = 1, width: _Int | None = None) -> _Same: ...  # type: ignore[overload-overlap]
@_typing.overload
def decode(x: _Buffer, *, terminus: _Int = 1, width: _Int | None = None) -> bytes: ...
@_typing.overload
def decode(x: _Int, *, terminus: _Int = 1, width: _Int | None = None) -> int: ...
def decode(x: _typing.Any, *, terminus: _Int = 1, width: _Int | None = None) -> _typing.Any:
    """Undo ``encode`` with the same terminus.

    >>> decode("101")
    '011'
    """
    return _apply(x, terminus, width, inverse=True)


def spectrum(width: _Int) -> dict[int, int]:
    """Return how many cycles of each length Drop-T has, with either terminus.

    >>> spectrum(3)
    {1: 2, 3: 2}
    """
    width = _checks.checked_width(width)
    # The eigenvalue w**(d - 2j) is 1 when 2j = d mod 3, that is when j = 2d mod 3.
    degree = width - 1
    fixed_dimensions = len(range((2 * degree) % 3, width, 3))
    fixed = 1 << fixed_dimensions
    return {1: fixed, 3: ((1 << width) - fixed) // 3}
