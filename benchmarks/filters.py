"""Prints what files take up as one Zarr chunk: after each filter and zstd level 3, and under duz.

Usage: python benchmarks/filters.py FILE:DTYPE...
"""

import sys
from pathlib import Path

import numcodecs
import numpy as np
import zarr
from measure import line

import dunary

ZSTD = numcodecs.Zstd(level=3)


def stored_size(data, filters, compressor=ZSTD):
    store = {}
    array = zarr.create_array(
        store,
        data=data,
        chunks=data.shape,
        zarr_format=2,
        filters=filters,
        compressors=compressor,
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
    sizes = [stored_size(data, filters) for filters in choices]
    sizes.append(stored_size(data, [], numcodecs.get_codec({"id": "duz"})))
    cells = (f"**{size:,}**" if size == min(sizes) else f"{size:,}" for size in sizes)
    line(f"`{path.name}`", f"`{dtype}`", steps, *cells)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not all(":" in argument for argument in sys.argv[1:]):
        sys.exit(__doc__)
    filters = ["No filter", "dunary", "Delta", "Shuffle", "dunary, Shuffle", "Delta, Shuffle"]
    line("File", "dtype", "Steps", *filters, "duz")
    line(*["---"] * 10)
    for argument in sys.argv[1:]:
        name, _, dtype = argument.rpartition(":")
        compare(Path(name), dtype)
