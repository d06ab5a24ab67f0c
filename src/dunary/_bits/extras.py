"""Optional dependencies."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from dunary._bits import shell

# The advice names the packages, never "dunary[extra]": that name on PyPI is not ours.
PACKAGES = {
    "plot": ["matplotlib>=3.8.4"],
    "cluster": ["distributed>=2025.4"],
    "hdf5": ["h5py>=3.11"],
    "zarr": ["numcodecs>=0.14", "zarr>=3.1"],
}


@contextmanager
def needs(extra: str) -> Iterator[None]:
    """Surround imports, so that a missing package gives the command that installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        # Every shell takes double quotes, which keep ">" from being a redirection.
        packages = " ".join(f'"{package}"' for package in PACKAGES[extra])
        command = f"{shell.joined([sys.executable])} -m pip install {packages}"
        raise ModuleNotFoundError(
            f"this needs the {extra} extra ({error.name} is missing): {command}", name=error.name
        ) from None
