"""Python functions as the callbacks of an HDF5 filter."""

import ctypes
import traceback
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, c_bool, c_int, c_int64, c_size_t, c_uint, c_void_p
from typing import Any

_IS_READING = 0x100  # H5Z_FLAG_REVERSE
_FILTER = CFUNCTYPE(
    c_size_t, c_uint, c_size_t, c_void_p, c_size_t, POINTER(c_size_t), POINTER(c_void_p)
)
_SET_LOCAL = CFUNCTYPE(c_int, c_int64, c_int64, c_int64)

_kept: list[Any] = []  # for as long as HDF5 may call them


def hdf5_callbacks(
    convert: Callable[[bool, int, bytes, bytes], tuple[bytes, int] | None],
    describe: Callable[[int, int], None],
    allocate_address: int,
    release_address: int,
) -> tuple[int, int, int]:
    """Return the addresses of ``filter``, ``set_local``, and a ``filter`` that defers exceptions.

    Only C can pass an exception on. Here it is printed, so the two filters are the same.

    ``convert`` takes whether HDF5 is reading, the address of the stored values, those values and a
    chunk. It returns a buffer and how many of its bytes count, or None to fail. ``describe`` takes
    the identifiers of a new dataset's properties and type.
    """
    allocate = CFUNCTYPE(c_void_p, c_size_t, c_bool)(allocate_address)
    release = CFUNCTYPE(c_int, c_void_p)(release_address)

    def filter(flags: int, count: int, values: int, size: int, capacity: Any, buffer: Any) -> int:
        try:
            stored = ctypes.string_at(values, count * ctypes.sizeof(c_uint)) if count else b""
            converted = convert(
                bool(flags & _IS_READING), values or 0, stored, ctypes.string_at(buffer[0], size)
            )
            if converted is None or not (memory := allocate(len(converted[0]), False)):
                return 0
            ctypes.memmove(memory, converted[0], len(converted[0]))
        except BaseException:  # none can pass through HDF5
            traceback.print_exc()
            return 0
        release(buffer[0])
        buffer[0], capacity[0] = memory, len(converted[0])
        return converted[1]

    def set_local(properties: int, type: int, space: int) -> int:
        try:
            describe(properties, type)
        except BaseException:
            traceback.print_exc()
            return -1
        return 0

    callbacks = (_FILTER(filter), _SET_LOCAL(set_local))
    _kept.append(callbacks)
    first, second = (ctypes.cast(callback, c_void_p).value or 0 for callback in callbacks)
    return first, second, first
