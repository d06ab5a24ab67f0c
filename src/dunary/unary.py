"""Unary codes and runs (sections 1.2 and 1.3).

A code is a terminus bit and then a body of the opposite bit. It stands for its own length.
"""

import collections.abc as _abc
import typing as _typing
from itertools import chain as _chain

from dunary._bits import checks as _checks
from dunary._bits import runs as _runs
from dunary._bits import values as _values

__all__ = ["decode", "encode", "runs"]

_LIMIT = 1 << 28  # bits; each takes a byte in a string, and up to eight in a list


def _check_size(width: int) -> None:
    if width > _LIMIT:
        raise ValueError(f"{_checks.brief(width)} bits are past the limit of 2**28 for unary codes")


def encode(
    lengths: _abc.Iterable[_typing.SupportsIndex], terminus: _typing.SupportsIndex = 0
) -> str:
    """Return the codes for ``lengths``, each of which is 1 or more.

    >>> encode([4, 5, 3], terminus=0)
    '011101111011'
    """
    terminus = _checks.zero_or_one(terminus, "terminus")
    mark = str(terminus)
    body = str(1 - terminus)
    codes = []
    width = 0
    for index, item in enumerate(lengths):
        length = _checks.integer(item, "a length")
        if length < 1:
            raise ValueError(
                f"a unary code stands for 1 or more, not {_checks.brief(length)} (at index {index})"
            )
        width += length
        _check_size(width)
        codes.append(mark.ljust(length, body))
    return "".join(codes)


def _lengths(bits: "_values.BitsLike", of_runs: bool) -> list[int]:
    given = _values.read_sized(bits)
    _check_size(given.width)
    return list(_chain.from_iterable(_runs.lengths(given, of_runs)))


def decode(bits: "_values.BitsLike") -> list[int]:
    """Return the lengths of the codes. The terminus is the first bit.

    >>> decode("011101111011")
    [4, 5, 3]
    """
    return _lengths(bits, of_runs=False)


def runs(bits: "_values.BitsLike") -> list[int]:
    """Return the lengths of the runs of equal bits.

    >>> runs("0111011")
    [1, 3, 1, 2]
    """
    return _lengths(bits, of_runs=True)
