"""Gustavus Simmons' parity encoding: a running XOR from the left, the inverse Gray code.

It divides by ``1 + z``. On a string that starts with 1 it equals ``dunary.decode`` with
``ref=-1``. Values are as for ``dunary.encode``.
"""

from __future__ import annotations

import functools as _functools
import typing as _typing

from dunary._algebra import rows as _rows
from dunary._algebra import trips as _trips
from dunary._algebra import words as _words
from dunary._bits import arrays as _arrays
from dunary._bits import lines as _lines
from dunary._bits import outputs as _outputs
from dunary._bits import values as _values
from dunary._bits.buffers import Buffer as _Buffer
from dunary._bits.kinds import Int as _Int
from dunary._bits.kinds import Same as _Same

__all__ = ["decode", "encode"]


def _multiply(x: _typing.Any, width: _Int | None, axis: _Int | None, exponent: int) -> _typing.Any:
    if _lines.are_meant(x, axis):
        strings = _lines.Lines(x, width, axis)
        return strings.mapped(
            lambda words: _multiply(words, strings.width, None, exponent),
            lambda rows: _rows.multiplied(rows, strings.width, exponent),
        )
    if _values.is_array(x):
        x = _arrays.wide_enough(x, width)
        if x.dtype == object and width is not None:
            return _arrays.map_long_integers(lambda n: _multiply(n, width, None, exponent), [x])
        write = _words.product_writer(8 * x.itemsize, _arrays.element_width(x, width), exponent)
        return _arrays.map_words(x, write)
    write = _functools.partial(_trips.multiply, exponent=exponent)
    return _outputs.map_single(_values.read(x, width), write)


@_typing.overload
def encode(  # type: ignore[overload-overlap]
    x: _Same, *, width: _Int | None = None, axis: _Int | None = None
) -> _Same: ...
@_typing.overload
def encode(x: _Buffer, *, width: _Int | None = None) -> bytes: ...
@_typing.overload
def encode(x: _Int, *, width: _Int | None = None) -> int: ...
def encode(x: _typing.Any, *, width: _Int | None = None, axis: _Int | None = None) -> _typing.Any:
    """Replace each bit with the XOR of it and all the bits to its left.

    >>> encode("1011")
    '1101'
    """
    return _multiply(x, width, axis, -1)


@_typing.overload
def decode(  # type: ignore[overload-overlap]
    x: _Same, *, width: _Int | None = None, axis: _Int | None = None
) -> _Same: ...
@_typing.overload
def decode(x: _Buffer, *, width: _Int | None = None) -> bytes: ...
@_typing.overload
def decode(x: _Int, *, width: _Int | None = None) -> int: ...
def decode(x: _typing.Any, *, width: _Int | None = None, axis: _Int | None = None) -> _typing.Any:
    """Undo ``encode``. This is the Gray code.

    >>> decode(0b1101, width=4)
    11
    """
    return _multiply(x, width, axis, 1)
