"""Compresses each file in some folders, beside other compressors, on one thread.

Usage: python benchmarks/compression.py FOLDER_OR_FILE...

Each cell is size, time to compress and time to decompress, as ratios to zstd at level 3. Blosc2
is told the record size that dunary found. FLAC joins in on WAV files if `flac` is installed, and
PNG on files with a name like name_600x400.rgb8 or .gray8.
"""

import io
import lzma
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import blosc2
import numpy as np
import zstandard
from measure import fastest, line
from PIL import Image

import dunary
from dunary._archive.format import parsing
from dunary._archive.stages import frames, lanes
from dunary._archive.streams import compressing, memory, summary

BLOSC_FILTERS = {
    "shuffle": [blosc2.Filter.SHUFFLE],
    "bitshuffle": [blosc2.Filter.BITSHUFFLE],
    "bytedelta": [blosc2.Filter.SHUFFLE, blosc2.Filter.BYTEDELTA],
}


class Compressor(NamedTuple):
    compress: Callable
    decompress: Callable


class Ratios(NamedTuple):
    size: float
    compress: float
    decompress: float


def zstd(level):
    return Compressor(lambda data: zstandard.compress(data, level), zstandard.decompress)


def blosc(filters, record):
    settings = {
        "codec": blosc2.Codec.ZSTD,
        "clevel": 2,  # which is zstd's level 3
        "typesize": record if record < 256 else 1,
        "filters": filters,
        "filters_meta": [0] * len(filters),
        "nthreads": 1,
    }
    return Compressor(
        lambda data: blosc2.compress2(data, **settings),
        lambda packed: blosc2.decompress2(packed, nthreads=1),
    )


def lanes_without_steps(data):
    options = compressing.checked(level=3)
    settings = options.settings._replace(steps_lanes=False)
    return memory.compress_with(data, options._replace(settings=settings))


def compressors(record):
    return {
        "dunary": Compressor(dunary.compress, dunary.decompress),
        "lanes, no DUE": Compressor(lanes_without_steps, dunary.decompress),
        **{f"Blosc2 {name}": blosc(filters, record) for name, filters in BLOSC_FILTERS.items()},
        "zstd 19": zstd(19),
        "xz": Compressor(lzma.compress, lzma.decompress),
    }


def measured(compressor, data):
    unit = zstd(3)
    packed = compressor.compress(data)
    unit_packed = unit.compress(data)
    if compressor.decompress(packed) != data:
        sys.exit("a compressor lost data")
    timing = {"budget": 0.2, "least": 2}
    there = fastest(lambda: compressor.compress(data), lambda: unit.compress(data), **timing)
    back = fastest(
        lambda: compressor.decompress(packed), lambda: unit.decompress(unit_packed), **timing
    )
    return Ratios(len(packed) / len(unit_packed), there[0] / there[1], back[0] / back[1])


def cell(ratios, is_smallest):
    size = f"**{ratios.size:.3f}**" if is_smallest else f"{ratios.size:.3f}"
    times = (f"{time:.1f}" if time < 10 else f"{time:.0f}" for time in ratios[1:])
    return " / ".join([size, *times])


def report(name, record, results):
    smallest = min(ratios.size for ratios in results)
    line(name, record, *(cell(ratios, ratios.size == smallest) for ratios in results))


def blocks_of(archive):
    return list(summary.blocks(parsing.MemorySource(memoryview(archive)), []))


def size_with_subtraction(data):
    """Return the size if each lane that takes 8 steps could take differences in their place."""
    archive = dunary.compress(data)
    packer = frames.Packer(3)
    size = len(archive)
    for block in blocks_of(archive):
        views = lanes.split(data[block.start : block.start + block.size], block.record)
        for lane, view in zip(block.lanes, views, strict=True):
            if lane.steps == 8:
                differences = np.diff(np.frombuffer(view, np.uint8), prepend=np.uint8(0))
                tries = (packer.with_matches(differences), packer.entropy_only(differences))
                size -= max(0, lane.stored_size - min(map(len, tries)))
    return size


def specialist(path):
    """Return the name and the size of a format that is made for this kind of file, or None."""
    if path.suffix == ".wav" and shutil.which("flac"):
        words = ["flac", "--silent", "--no-padding", "--no-seektable", "--stdout", path.resolve()]
        done = subprocess.run(words, capture_output=True, check=False)
        return ("FLAC", len(done.stdout)) if done.returncode == 0 else None  # not if cut short
    if match := re.search(r"(\d+)x(\d+)\.(rgb|gray)8$", path.name):
        mode = "RGB" if match[3] == "rgb" else "L"
        picture = io.BytesIO()
        Image.frombytes(mode, (int(match[1]), int(match[2])), path.read_bytes()).save(
            picture, "png"
        )
        return "PNG", picture.tell()
    return None


def main(paths):
    os.environ["DUNARY_THREADS"] = "1"
    names = list(compressors(1))
    line("File", "Record", *names)
    line(*["---"] * (len(names) + 2))
    table = []
    subtracted = []
    notes = []
    for path in paths:
        data = path.read_bytes()
        archive = dunary.compress(data)
        record = max(blocks_of(archive), key=lambda block: block.size).record
        table.append([measured(each, data) for each in compressors(record).values()])
        report(path.name.replace("|", r"\|"), record, table[-1])
        unit_size = len(zstandard.compress(data, 3))
        subtracted.append(size_with_subtraction(data) / unit_size)
        if found := specialist(path):
            name, size = found
            ours = len(archive) / unit_size
            notes.append(f"{name} on {path.name}: {size / unit_size:.3f}, against {ours:.3f}")
    columns = zip(*table, strict=True)
    means = [Ratios(*map(geometric_mean, zip(*column, strict=True))) for column in columns]
    report("Geometric mean", "", means)
    print(f"\nWith subtraction in place of XOR where it helps: {geometric_mean(subtracted):.3f}")
    for note in notes:
        print(note)


if __name__ == "__main__":
    given = [Path(name) for name in sys.argv[1:]]
    found = [
        file for path in given for file in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]
    files = [path for path in found if path.is_file() and path.stat().st_size]
    if not files or not all(path.exists() for path in given):
        sys.exit(__doc__)
    main(files)
