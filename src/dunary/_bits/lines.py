"""Strings that lie along an axis of an array. Each *line* of elements is one string."""

from collections.abc import Callable
from typing import Any

from dunary._bits import arrays, buffers, integer_arrays, outputs
from dunary._bits.checks import brief, counted, integer
from dunary._bits.sizes import byte_count
from dunary._bits.values import Array, is_array
from dunary._kernels import short

ArrayMap = Callable[[Array], Array]


def are_meant(x: Any, axis: Any) -> bool:
    """Return whether ``x`` is to be read as lines."""
    if is_array(x):
        return axis is not None or x.dtype.kind == "b"
    if axis is not None:
        raise TypeError(f"axis is for a NumPy array, not {type(x).__name__}")
    return False


def _element_width(array: Array, width: Any) -> int:
    if array.dtype.kind == "b":
        allowed = (1, len(array)) if array.ndim == 1 else (1,)  # one row has a width, as a str does
        if width is not None and integer(width, "width") not in allowed:
            raise ValueError(f"a bool is one bit, so width must be 1, not {brief(width)}")
        return 1
    return arrays.element_width(array, width)


def _checked_axis(array: Array, axis: Any) -> int:
    axis = -1 if axis is None else integer(axis, "axis")
    if not -array.ndim <= axis < array.ndim:
        raise ValueError(
            f"axis {brief(axis)} is out of range: the array has {counted(array.ndim, 'dimension')}"
        )
    return int(axis % array.ndim)


def _packed(elements: Array, width: int) -> Array:
    """Turn rows of elements into rows of bytes."""
    import numpy as np

    if width == 1:
        return np.packbits(elements, axis=1)
    rows = len(elements)
    in_order = np.ascontiguousarray(elements, f">u{elements.itemsize}")
    own_bytes = in_order.view(np.uint8).reshape(rows, -1, elements.itemsize)
    own_bytes = own_bytes[..., -byte_count(width) :]
    if width % 8 == 0:
        return own_bytes.reshape(rows, -1)
    own_bits = np.unpackbits(own_bytes, axis=2)[..., -width:]
    return np.packbits(own_bits.reshape(rows, -1), axis=1)


def _unpacked(rows: Array, width: int, length: int, dtype: Any) -> Array:
    """Undo ``_packed``, for rows of ``length`` elements."""
    import numpy as np

    if width == 1:
        bits = np.unpackbits(rows, axis=1, count=length)
        return bits.view(dtype) if dtype.itemsize == 1 else bits
    if width % 8:
        bits = np.unpackbits(rows, axis=1, count=length * width)
        rows = np.packbits(bits.reshape(-1, width), axis=1)
    return _words(rows.reshape(-1, byte_count(width)), width).reshape(-1, length)


def _words(rows: Array, width: int) -> Array:
    """Turn each row of bytes, which starts with ``width`` bits, into a word."""
    import numpy as np

    dtype = np.dtype(">" + integer_arrays.word_dtype(width))
    if rows.shape[1] < dtype.itemsize:
        rows = np.pad(rows, [(0, 0), (0, dtype.itemsize - rows.shape[1])])
    words = np.ascontiguousarray(rows).view(dtype)[:, 0]
    spare_bits = (8 * dtype.itemsize) - width
    return words >> spare_bits if spare_bits else words


def rows_of(words: Array, width: int) -> Array:
    """Undo ``_words``."""
    import numpy as np

    at_the_top = words << ((8 * words.itemsize) - width)
    in_order = np.ascontiguousarray(at_the_top, f">u{words.itemsize}")
    return in_order.view(np.uint8).reshape(-1, words.itemsize)[:, : byte_count(width)]


class Lines:
    """The strings along an axis. ``width`` is each string's, and ``shape`` is their layout."""

    def __init__(self, array: Array, element_width: Any, axis: Any) -> None:
        buffers.check_unmasked(array, "the value")
        self._array = array = arrays.wide_enough(array, element_width)
        self._element_width = _element_width(array, element_width)
        self._axis = _checked_axis(array, axis)
        self._length = array.shape[self._axis]
        self.width = self._length * self._element_width
        self.shape = array.shape[: self._axis] + array.shape[self._axis + 1 :]

    def one_each(self, counts: Array, name: str) -> Array:
        """Return a flat array with a count for each string."""
        import numpy as np

        given_shape = counts.shape
        if counts.ndim == self._array.ndim and given_shape[self._axis] == 1:
            counts = counts.squeeze(self._axis)  # as keepdims=True leaves it
        try:
            return np.broadcast_to(counts, self.shape).ravel()
        except ValueError:
            raise ValueError(
                f"{name} has shape {given_shape}, but it needs one for each string: "
                f"along axis {self._axis} of this array, those have shape {self.shape}"
            ) from None

    def as_rows_with(self, out: Any) -> tuple[Array, Array] | None:
        """Return views of the array and of ``out``, if both are rows of bytes as they lie."""
        array = self._array
        is_packed = array.itemsize == 1 and self._element_width == 8 and self.width > 64
        if out is None or not is_packed or self._axis != array.ndim - 1:
            return None
        result = outputs.array_for(array, out)
        if not short.shared_size(result, array):
            return None
        import numpy as np

        rows, into = (np.asarray(each).reshape(-1, self._length) for each in (array, result))
        return rows, into

    def mapped(self, on_words: ArrayMap, on_rows: ArrayMap, out: Any = None) -> Array:
        """Apply a map: to a flat array of words if the strings fit, or else to rows of bytes."""
        import numpy as np

        result = outputs.array_for(self._array, out)
        if not result.size:
            return result
        elements = np.moveaxis(np.asarray(self._array), self._axis, -1).reshape(-1, self._length)
        rows = _packed(elements, self._element_width)
        if self.width <= 64:
            rows = rows_of(on_words(_words(rows, self.width)), self.width)
        else:
            rows = on_rows(np.ascontiguousarray(rows))
        elements = _unpacked(rows, self._element_width, self._length, result.dtype)
        elements = np.moveaxis(elements.reshape(*self.shape, self._length), -1, self._axis)
        if out is None and elements.dtype == result.dtype:
            return elements
        result[...] = elements
        return result
