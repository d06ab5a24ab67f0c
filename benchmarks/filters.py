"""Prints what files take up in Zarr, as one chunk under zstd level 3, after each filter.

Usage: python benchmarks/filters.py FILE:DTYPE...
"""

import sys
from pathlib import Path

import numcodecs
import numpy as np
import zarr
from measure import line

import dunary


def stored_size(data, filters):
    store = {}
    array = zarr.create_array(
        store,
        data=data,
        chunks=data.shape,
        zarr_format=2,
        filters=filters,
        compressors=numcodecs.Zstd(level=3),
    )
    if array[:].tobytes() != data.tobytes():
        sys.exit(f"{filters} lost data")
    return len(store["0"])


def compare(path, dtype):
    data = np.fromfile(path, dtype)
    steps = dunary.scan(data.data).best[0].steps
    ours = numcodecs.get_codec({"id": "dunary", "steps": steps})
    delta, shuffle = numcodecs.Delta(dtype), numcodecs.Shuffle(data.itemsize)
    choices = ([], [ours], [delta], [shuffle], [ours, shuffle], [delta, shuffle])
    line(f"`{path.name}`", f"`{dtype}`", steps, *(f"{stored_size(data, f):,}" for f in choices))


if __name__ == "__main__":
    if len(sys.argv) < 2 or not all(":" in argument for argument in sys.argv[1:]):
        sys.exit(__doc__)
    filters = ["No filter", "dunary", "Delta", "Shuffle", "dunary, Shuffle", "Delta, Shuffle"]
    line("File", "dtype", "Steps", *filters)
    line(*["---"] * 9)
    for argument in sys.argv[1:]:
        name, _, dtype = argument.rpartition(":")
        compare(Path(name), dtype)
