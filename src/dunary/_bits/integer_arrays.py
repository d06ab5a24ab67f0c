"""Arrays of integers that are not strings: step counts, indices, and cycles' numbers."""

from typing import Any

from dunary._bits import buffers
from dunary._bits.checks import integer
from dunary._bits.sizes import all_ones, ceil_power
from dunary._bits.values import Array, is_array


def is_many(x: object) -> bool:
    """Return whether ``x`` stands for many integers, and not for one."""
    if type(x) is int:
        return False
    if is_array(x):
        return x.ndim > 0
    return isinstance(x, list | tuple | range) or (
        hasattr(x, "__array__") and hasattr(x, "__len__")
    )


def word_dtype(width: int) -> str:
    """Return the smallest unsigned dtype that holds ``width`` bits, up to 64."""
    return f"u{max(8, ceil_power(width)) // 8}"


def read(x: Any, name: str) -> Array:
    """Return an exact array: of an integer dtype, or else of Python's integers."""
    import numpy as np

    buffers.check_unmasked(x, name)
    try:
        array = np.asarray(x)
    except ValueError:
        raise ValueError(f"{name} must be an array, but its rows differ in length") from None
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind == "b":
        raise TypeError(
            f"{name} must be integers, not bools; np.flatnonzero turns a mask to indices"
        )
    if is_array(x) and array.dtype != object:
        raise TypeError(f"{name} must be integers, not {array.dtype}")
    # NumPy makes floats of a list that no integer dtype holds.
    checked = np.frompyfunc(lambda each: integer(each, f"each of {name}"), 1, 1)
    return np.asarray(checked(np.array(x, object)), object)


def wrapped(array: Array, dtype: Any) -> Array:
    """Return the integers modulo the size of an unsigned dtype, which every period divides."""
    import numpy as np

    if array.dtype == object:
        array = np.asarray(array & all_ones(64), np.uint64)
    return array.astype(dtype, copy=False)


def modulo(array: Array, period: int) -> Array:
    """Return the integers modulo any period, in an unsigned dtype."""
    import numpy as np

    if period.bit_count() == 1:
        return np.asarray(wrapped(array, word_dtype(period.bit_length() - 1)) & (period - 1))
    wide = {"i": np.int64, "u": np.uint64}.get(array.dtype.kind, object)
    return np.asarray(array.astype(wide) % period, np.uint64)


def broadcast_shape(first: Array, second: Array, names: tuple[str, str]) -> tuple[int, ...]:
    import numpy as np

    try:
        return np.broadcast_shapes(first.shape, second.shape)
    except ValueError:
        raise ValueError(
            f"{names[0]} of shape {first.shape} and {names[1]} of shape {second.shape} "
            "do not broadcast together"
        ) from None
