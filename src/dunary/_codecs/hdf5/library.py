"""Registers the filter with the copy of HDF5 that h5py has loaded."""

import atexit
import ctypes
from contextlib import suppress
from ctypes import byref, c_int64, c_size_t, c_uint, c_uint64
from typing import Any

import h5py
import numpy as np

from dunary._codecs.hdf5 import callbacks, chunks

_MOST_RANK = 32

_hdf5 = callbacks.hdf5_of(h5py.h5z)
_hdf5.H5Tcopy.restype = c_int64


class Filter(h5py.filters.FilterRefBase):  # type: ignore[misc]
    """It serves both as ``**arguments`` and as ``compression=``."""

    filter_id = chunks.FILTER

    def __init__(self, values: tuple[int, ...]) -> None:
        self.filter_options = values


def _dtype_of(type_id: int) -> np.dtype[Any] | None:
    """Return NumPy's name for a type, if its items have the same size in the file."""
    kind = h5py.h5t.typewrap(_hdf5.H5Tcopy(c_int64(type_id)))
    with suppress(TypeError, ValueError):
        dtype: np.dtype[Any] = kind.dtype
        if dtype.itemsize == kind.get_size() and not dtype.hasobject:
            return dtype
    return None


def _filter_at(properties: c_int64, place: int) -> tuple[int, int, list[int]]:
    """Return its number, its flags and its values."""
    flags, count, values = c_uint(), c_size_t(chunks.MOST_VALUES), (c_uint * chunks.MOST_VALUES)()
    found = (byref(flags), byref(count), values)
    number = _hdf5.H5Pget_filter2(properties, place, *found, c_size_t(0), None, None)
    return number, flags.value, values[: count.value]


def describe(properties_id: int, type_id: int) -> None:
    """Add a new dataset's type and shape to the filter's values."""
    properties = c_int64(properties_id)
    lengths = (c_uint64 * _MOST_RANK)()
    rank = _hdf5.H5Pget_chunk(properties, _MOST_RANK, lengths)
    filters = [_filter_at(properties, place) for place in range(_hdf5.H5Pget_nfilters(properties))]
    place = [number for number, _, _ in filters].index(chunks.FILTER)
    _, flags, given = filters[place]
    values = chunks.all_values(given, _dtype_of(type_id), tuple(lengths[:rank]), place)
    chunks.start_afresh(values)
    packed = (c_uint * len(values))(*values)
    if _hdf5.H5Pmodify_filter(properties, chunks.FILTER, flags, c_size_t(len(values)), packed) < 0:
        raise ValueError("HDF5 did not take the filter's values")


def _flush_datasets() -> None:
    """Compress the chunks that are still in HDF5's cache, while there is a Python to do it."""
    for dataset in h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_DATASET):
        with suppress(OSError, RuntimeError, ValueError):  # as for one that is open to read
            dataset.flush()


atexit.register(_flush_datasets)


def register() -> None:
    """It takes the place of the plugin, if HDF5 has loaded that."""
    filter_class = callbacks.filter_class(_hdf5, is_for_h5py=True)
    h5py.h5z.register_filter(ctypes.addressof(filter_class))
