"""``register``."""

import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

from dunary._archive.streams import opening
from dunary._codecs import hdf5
from dunary._codecs.hdf5 import callbacks
from dunary._kernels.public import public


def _teach_fsspec() -> None:
    from fsspec.compression import register_compression

    register_compression("duz", opening.beneath_text, "duz", force=True)


def _teach_smart_open() -> None:
    from smart_open import compression

    if ".duz" not in compression.get_supported_extensions():  # or it would log a warning
        compression.register_compressor(".duz", opening.beneath_text)


def _teach_if_it_works(extension: str) -> None:
    """A broken library that the caller may never use is no reason to stop."""
    try:
        callbacks.teach(extension)
    except (ImportError, OSError, AttributeError, ValueError) as cause:
        name, _ = extension.split(".")
        warnings.warn(
            f"{name} cannot read dunary's datasets: {cause}", RuntimeWarning, stacklevel=3
        )


# h5py comes after those that may share its HDF5, as only its filter can describe a new dataset.
_TEACHERS: dict[str, Callable[[], object]] = {
    "netCDF4": partial(_teach_if_it_works, "netCDF4._netCDF4"),
    "tables": partial(_teach_if_it_works, "tables.utilsextension"),
    "h5py": hdf5.register_filter,
    "fsspec": _teach_fsspec,
    "smart_open": _teach_smart_open,
}


@public
def register() -> None:
    """Teach archives to each of h5py, netCDF4, PyTables, fsspec and smart_open that is installed.

    The first three can then read datasets that were made with ``hdf5``, and the other two open any
    name that ends in ``.duz``. It imports them all, and is safe to repeat.

    >>> import fsspec
    >>> register()
    >>> with fsspec.open("hello.duz", "wt", compression="infer") as file:
    ...     _ = file.write("Hello")
    >>> open("hello.duz").read()
    b'Hello'
    """
    for name, teach in _TEACHERS.items():
        if find_spec(name):
            teach()
