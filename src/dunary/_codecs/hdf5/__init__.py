"""The HDF5 filter. A stored chunk is an archive of its bytes. docs/hdf5.md has the format."""

from collections.abc import Mapping
from typing import Any

from dunary._archive.streams import options
from dunary._bits import extras
from dunary._bits.kinds import Int
from dunary._codecs.hdf5 import chunks
from dunary._kernels.public import public


def register_filter() -> Any:
    """Return the class of h5py's that names a filter."""
    with extras.needs("hdf5"):
        from dunary._codecs.hdf5 import library

    library.register()
    return library.Filter


@public
def hdf5(level: Int = 3) -> Mapping[str, Any]:
    """Register the HDF5 filter with h5py, and return the arguments that make a dataset use it.

    Each chunk becomes an archive at that ``level``, with its type and shape as first guesses.

    >>> import h5py, numpy as np
    >>> with h5py.File("squares.h5", "w") as file:
    ...     squares = file.create_dataset("x", data=np.arange(9999) ** 2, chunks=True, **hdf5())
    ...     int(squares[100]), squares.id.get_storage_size() < squares.nbytes / 10
    (10000, True)
    """
    settings = options.checked(level).settings
    arguments: Mapping[str, Any] = register_filter()(chunks.first_values(settings.level))
    return arguments
