"""Reads what is looked for among members. ``in``, ``index`` and ``count`` all read alike."""

from contextlib import suppress
from numbers import Number
from typing import Any

from dunary._bits import values
from dunary._bits.buffers import check_unmasked, is_instance
from dunary._bits.values import Array, Bits


class _NoString(TypeError, ValueError):
    """It is of the wrong type, and so it is not among the members: a caller may expect either."""


def _of_array(array: Array, width: int) -> Any:
    """Return the one string that an array can stand for: its bits, its bytes or its one element."""
    check_unmasked(array, "the value")
    if array.ndim == 1 and array.dtype.kind in "biuf":
        if len(array) == width and ((array == 0) | (array == 1)).all():
            return array.astype(bool)
        if array.dtype == "uint8" and 8 * len(array) == width:
            return array.tobytes()
    return array.item() if array.size == 1 else array


def _whole(number: Any) -> Any:
    """Return the integer that a number is equal to, if there is one."""
    with suppress(TypeError, ValueError, OverflowError):
        if int(number) == number:
            return int(number)
    return number


def read(value: Any, width: int) -> Bits:
    """Raise ``ValueError`` for what cannot be a member."""
    try:
        if values.is_array(value):
            value = _of_array(value, width)
        if isinstance(value, Number) or is_instance(value, "numpy", "bool"):
            value = _whole(value)
        return values.read(value, width)
    except TypeError as error:
        raise _NoString(*error.args) from None


def read_if_possible(value: Any, width: int) -> Bits | None:
    with suppress(ValueError):
        return read(value, width)
    return None
