"""``register``."""

from importlib.util import find_spec

from dunary._archive.streams import opening
from dunary._codecs import hdf5
from dunary._kernels.public import public


def _teach_fsspec() -> None:
    from fsspec.compression import register_compression

    register_compression("duz", opening.beneath_text, "duz", force=True)


def _teach_smart_open() -> None:
    from smart_open import compression

    if ".duz" not in compression.get_supported_extensions():  # or it would log a warning
        compression.register_compressor(".duz", opening.beneath_text)


_TEACHERS = {"h5py": hdf5.register_filter, "fsspec": _teach_fsspec, "smart_open": _teach_smart_open}


@public
def register() -> None:
    """Teach archives to each of h5py, fsspec and smart_open that is installed.

    h5py can then read datasets that were made with ``hdf5``, and the other two open any name that
    ends in ``.duz``. It imports all three, and is safe to repeat.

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
