"""Drop-T (section 5.1), computed as a bit reversal and a binary Moebius transform.

Three applications give back the input, at every width. Values are as for ``dunary.encode``.
"""

import typing as _typing

from dunary import _kernels
from dunary._algebra import polynomial as _polynomial
from dunary._bits import checks as _checks
from dunary._bits import values as _values
from dunary._kernels import threads as _threads

__all__ = ["decode", "encode", "spectrum"]

_Int: _typing.TypeAlias = _typing.SupportsIndex


def _reverse(dst: memoryview, src: memoryview, width: int) -> None:
    parts = _threads.split(len(dst), _threads.count(len(dst)), _kernels.GRAIN)
    _threads.each(lambda p: _kernels.active.reverse(dst[p], src, width - 8 * p.start), parts)


def _moebius(work: memoryview, flip: bool) -> None:
    """Transform in place. Flipping the first bit on both sides complements on both sides."""
    size, fold = len(work), _kernels.active.fold
    stride = _polynomial.ceil_power(size // _threads.count(size))
    work[0] ^= 0x80 * flip
    _threads.each(
        lambda at: _kernels.active.moebius(work[at : at + stride]), range(0, size, stride)
    )
    while stride < size:  # the levels that join the threads' parts
        for at in range(stride, size, 2 * stride):
            later = work[at : at + stride]
            fold(later, work, at - stride + len(later), 0)
        stride *= 2
    work[0] ^= 0x80 * flip


def _apply(x: _typing.Any, terminus: _Int, width: _Int | None, inverse: bool) -> _typing.Any:
    flip = not _checks.zero_or_one(terminus, "terminus")
    if _values.is_array(x):
        terms = (8 * x.itemsize, _values.array_width(x, width), flip, inverse)
        return _values.map_array(
            x, lambda dst, src: _kernels.active.moebius_words(dst, src, *terms)
        )
    bits = _values.read(x, width)

    def forward(dst: memoryview, src: memoryview) -> None:
        _reverse(dst, src, bits.width)
        _moebius(dst, flip)

    def transformed(dst: memoryview, src: memoryview) -> None:
        dst[:] = src
        _moebius(dst, flip)

    def backward(dst: memoryview, src: memoryview) -> None:
        _reverse(dst, memoryview(bits.mapped(transformed).data), bits.width)

    return _values.map_single(bits, backward if inverse else forward)


def encode(x: _typing.Any, *, terminus: _Int = 1, width: _Int | None = None) -> _typing.Any:
    """Return the parities that Drop-T exports, the first on the left.

    >>> encode("011")
    '101'
    """
    return _apply(x, terminus, width, inverse=False)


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
    fixed = 1 << len(range(2 * (width - 1) % 3, width, 3))
    return {1: fixed, 3: ((1 << width) - fixed) // 3}
