"""Measures what a kept recipe saves: on long streams, on chunks and on a flushed log.

Usage: python benchmarks/recipes.py FOLDER

FOLDER holds corpus.json, as compression.py describes it, and text/nab_temperature.csv. All is at
level 3 on one thread. Each time is a total, over that of zstd at level 3 doing the same work in the
same run. Each size is a geometric mean. "Searching always" is dunary with no recipe kept.
"""

import io
import os
import sys
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from unittest import mock

import hdf5
import numpy as np
import zstandard
from arrays import arrays_in, chunks_of
from measure import KIB, MIB, fastest, line

import dunary
from dunary._archive.planning.keeping import Keeper
from dunary._archive.streams import options

LONG_STREAM = 48 * MIB
CSV_ROWS = 850_000  # which make about 40 MB
CHUNK = 32 * KIB
FLUSHED = 2000  # bytes
ONE_KIND = 10 * MIB


def repeated(array, size):
    """Each value gets fresh noise in its low two bits, so that zstd finds no long repeats."""
    generator = np.random.default_rng(0)
    long = np.resize(array, (size // array[0].nbytes, *array.shape[1:])).astype(array.dtype)
    for field in [long[name] for name in long.dtype.names] if long.dtype.names else [long]:
        if field.dtype.kind in "iuf":
            bits = field.view(field.dtype.str.replace(field.dtype.kind, "u"))
            bits ^= generator.integers(0, 4, bits.shape, np.uint8)
    return long


def table():
    generator = np.random.default_rng(0)
    names = generator.choice(["north", "river", "old mill", "depot", "harbour"], CSV_ROWS)
    heat, pressure = generator.normal(0, 0.1, (2, CSV_ROWS)).cumsum(axis=1).tolist()
    rows = zip(names, heat, pressure, generator.poisson(40, CSV_ROWS).tolist(), strict=True)
    start = datetime(2024, 1, 1)
    return "".join(
        f"{start + timedelta(seconds=10 * n)},{name},{20 + a:.2f},{1000 + b:.1f},{count}\n"
        for n, (name, a, b, count) in enumerate(rows)
    ).encode()


def whole(data):
    return lambda: len(dunary.compress(data)), lambda: len(zstandard.compress(data))


def of_an_array(array):
    long = repeated(array, LONG_STREAM)
    return lambda: len(dunary.compress(long)), partial(by_zstd, [long.tobytes()])


def by_zstd(pieces):
    return sum(map(len, map(zstandard.ZstdCompressor(3).compress, pieces)))


def as_a_dataset(array):
    filters = (dunary.hdf5(), hdf5.FILTERS["zstd"])
    return [lambda each=each: hdf5.written(array, True, each)[1] for each in filters]


def in_chunks(array):
    chunks = chunks_of(array, CHUNK)
    recipe = dunary.find_recipe(chunks[len(chunks) // 2])

    def ours():
        return sum(len(dunary.compress(chunk, recipe=recipe)) for chunk in chunks)

    return ours, partial(by_zstd, [chunk.tobytes() for chunk in chunks])


def flushed(data):
    def write(opened):
        stream = io.BytesIO()
        with opened(stream) as file:
            for start in range(0, len(data), FLUSHED):
                file.write(data[start : start + FLUSHED])
                file.flush()
        return stream.tell()

    theirs = partial(zstandard.ZstdCompressor(3).stream_writer, closefd=False)
    return partial(write, partial(dunary.open, mode="wb")), partial(write, theirs)


def searching_always(function):
    with (
        mock.patch.object(Keeper, "tree", lambda *given: given[-1]()),
        mock.patch.object(options, "checked_recipe", return_value=None),
    ):
        return function()


def row(name, cases):
    """Each case is our work and zstd's, and each of those returns a size."""
    sizes, times = [], []
    for ours, theirs in cases:
        always = partial(searching_always, ours)
        sizes.append([ours(), always(), theirs()])
        times.append(fastest(ours, always, theirs, budget=0, least=3))
    own, always, unit = np.sum(times, axis=0)
    of_zstd, of_always = (geometric_mean(each[0] / each[n] for each in sizes) for n in (2, 1))
    line(name, f"{own / unit:.1f}", f"{always / unit:.1f}", f"{of_zstd:.3f}", f"{of_always:.3f}")


def changing_kinds(arrays):
    parts = [repeated(array, ONE_KIND).tobytes() for array in arrays]
    over = len(dunary.compress(b"".join(parts))) / sum(len(dunary.compress(each)) for each in parts)
    print(f"\nA stream whose kind changes every 10 MiB is {over:.3f} of its parts.")


def main(folder):
    os.environ["DUNARY_THREADS"] = "1"
    arrays = list(arrays_in(folder / "corpus.json").values())
    log = (folder / "text" / "nab_temperature.csv").read_bytes()
    line("Input", "Time", "Time, searching always", "Size", "Size over searching always")
    line(*["---"] * 5)
    row(f"{len(arrays)} arrays, each repeated to 48 MiB", map(of_an_array, arrays))
    row("40 MB of CSV", [whole(table())])
    row("HDF5 with `chunks=True`", map(as_a_dataset, arrays))
    row("Arrays of 32 KiB, with a recipe from one of them", map(in_chunks, arrays))
    row("A log that is flushed every 2 kB", [flushed(log)])
    changing_kinds(arrays)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
