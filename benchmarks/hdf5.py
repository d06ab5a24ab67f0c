"""Writes and reads arrays through h5py with each filter, in memory and on one thread.

Usage: python benchmarks/hdf5.py TYPES.json

TYPES.json is as for compression.py. Each cell is size, time to write and time to read, as ratios
to hdf5plugin's zstd at level 3: the geometric mean of the sizes, and the total of the times.
"""

import io
import os
import sys
from functools import partial
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
from arrays import arrays_in
from measure import MIB, beside_the_first, fastest, line

import dunary

FILTERS = {
    "zstd": hdf5plugin.Zstd(clevel=3),
    "shuffle, gzip": {"shuffle": True, "compression": "gzip"},
    "shuffle, zstd": {"shuffle": True, **hdf5plugin.Zstd(clevel=3)},
    "Blosc2 with shuffle and zstd": hdf5plugin.Blosc2("zstd", 5, hdf5plugin.Blosc2.SHUFFLE),
    "`dunary.hdf5(1)`": dunary.hdf5(1),
    "`dunary.hdf5()`": dunary.hdf5(),
}


def whole_rows(array):
    return (min(len(array), MIB // array[0].nbytes), *array.shape[1:])


def written(array, chunks, arguments):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        dataset = file.create_dataset("x", data=array, chunks=chunks, **arguments)
        file.flush()
        return stream, dataset.id.get_storage_size()


def read(stream):
    with h5py.File(stream) as file:
        return file["x"][:]


def measured(array, chunks):
    """Returns a size and two times for each filter."""
    writers = [partial(written, array, chunks, arguments) for arguments in FILTERS.values()]
    streams, sizes = zip(*(write() for write in writers), strict=True)
    if any(read(stream).tobytes() != array.tobytes() for stream in streams):
        sys.exit("a filter lost data")
    readers = [partial(read, stream) for stream in streams]
    times = [fastest(*each, budget=0.2, least=3) for each in (writers, readers)]
    return list(zip(sizes, *times, strict=True))


def cells(arrays, chunks_of):
    found = np.array([measured(array, chunks_of(array)) for array in arrays])
    for size, _, write, reading in beside_the_first(found):
        yield f"{size:.3f} / {write:.1f} / {reading:.1f}"


def main(listing):
    os.environ["DUNARY_THREADS"] = "1"
    arrays = list(arrays_in(listing).values())
    line(f"{len(arrays)} arrays", "Chunks of 1 MiB", "`chunks=True`")
    line(*["---"] * 3)
    for row in zip(FILTERS, cells(arrays, whole_rows), cells(arrays, lambda _: True), strict=True):
        line(*row)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
