"""Compresses your own files beside zstd and xz, on one thread. It needs no extra.

Usage: python benchmarks/folder.py FILE_OR_FOLDER...

Each figure is a ratio to zstd at level 3 in the same run. The mean size is a geometric mean, in
which each file counts alike. The others are totals, in which large files count for more.
"""

import lzma
import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
import zstandard
from measure import MIB, beside_the_first, fastest, line

import dunary

MOST_READ = 32 * MIB  # of each file; xz takes many seconds over that much
CONTENDERS = {
    "zstd": (zstandard.compress, zstandard.decompress),
    "xz": (lzma.compress, lzma.decompress),
    "dunary, level 1": (partial(dunary.compress, level=1), dunary.decompress),
    "dunary": (dunary.compress, dunary.decompress),
}


def measured(data):
    """Returns a size and two times for each contender."""
    found = []
    for compress, decompress in CONTENDERS.values():
        packed = compress(data)
        if decompress(packed) != data:
            sys.exit("a compressor lost data")
        times = fastest(partial(compress, data), budget=0.2, least=1)
        times += fastest(partial(decompress, packed), budget=0.1, least=1)
        found.append([len(packed), *times])
    return found


def contents(paths):
    for path in paths:
        if not path.exists():
            sys.exit(f"{path} does not exist")
    for path in paths:
        for name in sorted(path.rglob("*")) if path.is_dir() else [path]:
            try:
                if name.is_file() and name.stat().st_size:
                    with name.open("rb") as file:
                        yield file.read(MOST_READ)
            except OSError as error:
                print(f"{name} is left out: {error.strerror}", file=sys.stderr)


def main(paths):
    os.environ["DUNARY_THREADS"] = "1"
    found = np.array([measured(data) for data in contents(paths)])
    if not len(found):
        sys.exit(__doc__)
    line(f"{len(found)} files", "Mean size", "Total size", "Time to compress", "Time to restore")
    line(*["---"] * 5)
    for name, (mean, size, there, back) in zip(CONTENDERS, beside_the_first(found), strict=True):
        line(name, f"{mean:.3f}", f"{size:.3f}", f"{there:.1f}", f"{back:.1f}")
    print(f"\nEach file was read as far as {MOST_READ // MIB} MiB.")


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
