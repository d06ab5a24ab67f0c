"""The filter as HDF5 calls it. One pair of callbacks serves each copy of HDF5 in the process."""

import ctypes
import gc
import sys
import threading
import warnings
from ctypes import c_char_p, c_int, c_uint, c_void_p
from functools import cache
from importlib import import_module
from types import ModuleType

from dunary import _kernels
from dunary._archive.format.errors import ArchiveError
from dunary._codecs.hdf5 import chunks


class FilterClass(ctypes.Structure):
    """H5Z_class2_t."""

    _fields_ = (
        ("version", c_int),
        ("id", c_int),
        ("encoder_present", c_uint),
        ("decoder_present", c_uint),
        ("name", c_char_p),
        ("can_apply", c_void_p),
        ("set_local", c_void_p),
        ("filter", c_void_p),
    )


def hdf5_of(extension: ModuleType) -> ctypes.CDLL:
    """A library's handle also finds the names in those that it loaded, except on Windows."""
    return ctypes.CDLL("hdf5" if sys.platform == "win32" else extension.__file__)


def _may_be_from_a_signal(exception: Exception) -> bool:
    is_ours = isinstance(exception, ArchiveError | MemoryError)
    return not is_ours and threading.current_thread() is threading.main_thread()


def _convert(
    is_reading: bool, address: int, stored: bytes, chunk: bytes
) -> tuple[bytes, int] | None:
    # The collector might close one of h5py's objects, and so enter HDF5 while it is at work.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        values = memoryview(stored).cast("I").tolist()
        if is_reading:
            return chunks.restored(values, chunk)
        archive = chunks.compressed(values, chunk, dataset=address)
        return archive, len(archive)
    except Exception as cause:
        if _may_be_from_a_signal(cause):
            raise
        # h5py will say only that a filter failed, and HDF5 2 drops what a filter adds to that.
        outcome = "a chunk cannot be read" if is_reading else "a chunk was not compressed"
        reason = str(cause) or "there is not enough memory"
        warnings.warn(f"duz: {outcome}: {reason}", RuntimeWarning, stacklevel=2)
        return None
    finally:
        if was_collecting:
            gc.enable()


def _describe(properties: int, type: int) -> None:
    """Only h5py's copy of HDF5 calls this, so the module is loaded by then."""
    import_module("dunary._codecs.hdf5.library").describe(properties, type)


@cache
def _addresses(allocate: int, release: int) -> tuple[int, int, int]:
    found: tuple[int, int, int] = _kernels.active.hdf5_callbacks(
        _convert, _describe, allocate, release
    )
    return found


def filter_class(hdf5: ctypes.CDLL, is_for_h5py: bool) -> FilterClass:
    """HDF5 copies it. The allocator of any copy will do, as each is the C library's."""
    allocator = (hdf5.H5allocate_memory, hdf5.H5free_memory)
    filter, set_local, deferring = _addresses(
        *(ctypes.cast(function, c_void_p).value for function in allocator)
    )
    callbacks = (set_local, filter) if is_for_h5py else (None, deferring)
    return FilterClass(1, chunks.FILTER, True, True, b"duz", None, *callbacks)


def teach(extension: str) -> None:
    """Register the filter with the copy of HDF5 that another library than h5py has loaded."""
    hdf5 = hdf5_of(import_module(extension))
    if hdf5.H5Zregister(ctypes.byref(filter_class(hdf5, is_for_h5py=False))) < 0:
        raise OSError("its HDF5 did not take the filter")
