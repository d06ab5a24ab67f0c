"""What counts as data: any buffer, an array, or something that has one."""

from typing import Any

import numpy as np

from dunary._archive.layouts import hints
from dunary._archive.layouts.hints import Hint
from dunary._bits import buffers


def _check_pandas(x: Any, name: str) -> None:
    """NumPy would turn mixed columns, or integers with gaps, into floats without a word."""
    dtypes = set(x.dtypes) if buffers.is_instance(x, "pandas", "DataFrame") else {x.dtype}
    if len(dtypes) > 1:
        raise TypeError(f"{name} has columns of several types; pass its to_records()")
    for dtype in dtypes:
        if not isinstance(dtype, np.dtype):
            raise TypeError(f"{name} has pandas' own type {dtype}; pass its to_numpy(dtype)")


def array_or_buffer(x: Any, name: str) -> Any:
    if isinstance(x, bytes | np.ndarray) or not hasattr(x, "__array__"):
        return x
    if type(x).__module__.partition(".")[0] == "pandas" or hasattr(x, "iloc"):
        _check_pandas(x, name)
    return np.asanyarray(x)


def hint_of(x: Any) -> Hint | None:
    return hints.of_array(x.dtype, x.shape) if isinstance(x, np.ndarray) else None


def bytes_of(x: Any, name: str) -> memoryview:
    """Return the bytes in C order, or for a pickle's buffer in the order of its memory."""
    if type(x) is bytes:
        return memoryview(x)
    if type(x) is np.ndarray and x.dtype.kind in "iuf" and x.flags.c_contiguous and x.size:
        return x.data.cast("B")  # which is quick, for a short one
    if buffers.is_instance(x, "_pickle", "PickleBuffer") and buffers.view_of(x, name).f_contiguous:
        return memoryview(x.raw())  # a pickle has said which order its bytes are in
    x = array_or_buffer(x, name)
    buffers.check_unmasked(x, name)
    if isinstance(x, np.ndarray) and not x.dtype.hasobject:
        if not x.nbytes:
            return memoryview(b"")
        # As bytes, since NumPy lends no view of dates.
        return np.ascontiguousarray(x).reshape(-1).view(np.uint8).data
    return buffers.flat(buffers.view_of(x, name))
