"""Gustavus Simmons' parity encoding: a running XOR from the left, the inverse Gray code.

On a string that starts with 1 it equals ``dunary.decode`` with ``ref=-1``. Values are as for
``dunary.encode``.
"""

import typing as _typing

from dunary import _kernels
from dunary._algebra import polynomial as _polynomial
from dunary._bits import values as _values

__all__ = ["decode", "encode"]


def _multiply(x: _typing.Any, width: _typing.Any, exponent: int) -> _typing.Any:
    if _values.is_array(x):
        width, bits = _values.array_width(x, width), 8 * x.itemsize
        terms = (bits, width, exponent % bits, 0, 0, 0)
        return _values.map_array(x, lambda dst, src: _kernels.active.affine_words(dst, src, *terms))
    return _values.map_single(
        _values.read(x, width), lambda dst, src: _polynomial.multiply(dst, src, exponent)
    )


def encode(x: _typing.Any, *, width: _typing.SupportsIndex | None = None) -> _typing.Any:
    """Replace each bit with the XOR of it and all the bits to its left.

    >>> encode("1011")
    '1101'
    """
    return _multiply(x, width, -1)


def decode(x: _typing.Any, *, width: _typing.SupportsIndex | None = None) -> _typing.Any:
    """Undo ``encode``. This is the Gray code.

    >>> decode(0b1101, width=4)
    11
    """
    return _multiply(x, width, 1)
