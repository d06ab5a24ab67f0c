"""Fails if any archive has grown by 1% over its recorded size.

Usage: python benchmarks/sizes.py FOLDER [--record]

FOLDER holds corpus.json, text.json and sample.json, and the files that they list. The files are not
ours to ship, so without that folder it says that it is skipped. --record writes the sizes anew: do
that when a change makes them smaller, so that the gain is guarded too.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import containers
from arrays import arrays_in, chunks_of

import dunary

TABLE = Path(__file__).with_suffix(".json")
LISTINGS = ("corpus.json", "text.json", "sample.json")
LEVELS = (1, 3, 19)
CHUNK = 32 << 10  # bytes
MOST_GROWTH = 0.01  # another version of zstd moves a size by less


def archive_size(data, level=3):
    archive = dunary.compress(data, level=level)
    if dunary.decompress(archive) != bytes(data):
        sys.exit("some data did not come back whole")
    return len(archive)


def of_a_file(path):
    data = path.read_bytes()
    return {f"level {level}": archive_size(data, level) for level in LEVELS}


def of_an_array(array):
    return {"array": archive_size(array), "chunks": sum(map(archive_size, chunks_of(array, CHUNK)))}


def measured(folder):
    """Returns the sizes of each input, by the way in which it was given."""
    names = [name for listing in LISTINGS for name in json.loads((folder / listing).read_text())]
    with ProcessPoolExecutor() as pool:
        sizes = dict(zip(names, pool.map(of_a_file, map(folder.joinpath, names)), strict=True))
    for name, array in arrays_in(folder / LISTINGS[0]).items():
        sizes[name] |= of_an_array(array)
    for name, data, _ in containers.inputs(folder / LISTINGS[0]):
        sizes[name] = {"level 3": archive_size(data)}
    return sizes


def record(sizes):
    lines = (f" {json.dumps(name)}: {json.dumps(ways)}" for name, ways in sizes.items())
    TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def check(sizes):
    recorded = json.loads(TABLE.read_text())
    cases = [(name, way, size) for name, ways in recorded.items() for way, size in ways.items()]
    grown = [
        f"{name}, {way}, grew from {size:,} to {sizes[name][way]:,} bytes"
        for name, way, size in cases
        if sizes[name][way] >= (1 + MOST_GROWTH) * size
    ]
    if grown:
        sys.exit("\n".join(grown))
    print(f"None of {len(cases)} sizes has grown.")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--record"]):
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    if folder.is_dir():
        (record if sys.argv[2:] else check)(measured(folder))
    else:
        print(f"The check of sizes is SKIPPED: there is no folder {folder}.")
