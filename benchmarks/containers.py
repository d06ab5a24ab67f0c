"""Compresses containers that are built from a folder of files, on one thread.

Usage: python benchmarks/containers.py TYPES.json

TYPES.json lists the files, as for compression.py. The table of most fields among them gives the
columns. Sizes are shares of zstd's at level 3, and times are ratios to zstd's in the same run.
"Over its parts" is the archive's size over the sum of the archives of the parts, each by itself.
"""

import io
import json
import lzma
import os
import pickle
import random
import sys
import tarfile
from pathlib import Path

import numpy as np
import pyarrow.feather
import zstandard
from measure import fastest, line

import dunary

PIECES = 300
PIECE_SIZES = (4 << 10, 64 << 10)
ROWS = 12_000
JOINED_BYTES = 100_001


def tar_of(parts):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as tar:
        for index, part in enumerate(parts):
            info = tarfile.TarInfo(f"data/{index}")
            info.size = len(part)
            tar.addfile(info, io.BytesIO(part))
    return file.getvalue()


def pieces_of(files, seed=0):
    """Each is from any place in any file."""
    generator = random.Random(seed)
    pieces = []
    for data in generator.choices(files, k=PIECES):
        size = min(generator.randint(*PIECE_SIZES), len(data))
        pieces.append(data[generator.randint(0, len(data) - size) :][:size])
    return pieces


def columns_of(data, types):
    records = np.frombuffer(data, ",".join(types["fields"]), ROWS, types["offset"])
    numeric = [name for name in records.dtype.names if records.dtype[name].kind in "iuf"]
    return {name: np.ascontiguousarray(records[name]) for name in numeric}


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def containers(files, columns):
    """Yields the name, the bytes and the parts of each."""
    yield f"tar of the {len(files)} files", tar_of(files), files
    pieces = pieces_of(files)
    yield f"tar of {PIECES} pieces of 4 to 64 KiB", tar_of(pieces), pieces
    arrays = list(columns.values())
    yield f"`.npz` of {len(arrays)} columns", written(lambda f: np.savez(f, **columns)), arrays
    yield "the same as a pickle", pickle.dumps(columns), arrays
    table = pyarrow.table(columns)
    feather = written(lambda f: pyarrow.feather.write_feather(table, f, "uncompressed"))
    yield "the same as Feather", feather, arrays
    starts = [data[:JOINED_BYTES] for data in files]
    yield f"the first {JOINED_BYTES:,} bytes of each file, joined", b"".join(starts), starts


def source_code():
    sources = [path.read_bytes() for path in sorted(Path(np.__file__).parent.rglob("*.py"))]
    return "tar of NumPy's source code", tar_of(sources), sources


def inputs(types_path):
    all_types = json.loads(types_path.read_text())
    files = {name: (types_path.parent / name).read_bytes() for name in all_types}
    table = max(
        (name for name in files if name.endswith(".npy")),
        key=lambda name: len(all_types[name]["fields"]),
    )
    return containers(list(files.values()), columns_of(files[table], all_types[table]))


def measure(name, data, parts):
    archive, frame = dunary.compress(data), zstandard.compress(data)
    if dunary.decompress(archive) != data:
        sys.exit(f"{name} did not come back whole")
    there = fastest(lambda: dunary.compress(data), lambda: zstandard.compress(data))
    back = fastest(lambda: dunary.decompress(archive), lambda: zstandard.decompress(frame))
    line(
        name,
        f"{len(archive) / len(frame):.3f}",
        f"{len(lzma.compress(data)) / len(frame):.3f}",
        f"{len(archive) / sum(len(dunary.compress(part)) for part in parts):.3f}",
        f"{there[0] / there[1]:.1f}",
        f"{back[0] / back[1]:.1f}",
    )


def main(types_path):
    os.environ["DUNARY_THREADS"] = "1"
    line("Input", "dunary", "xz", "Over its parts", "Compress", "Decompress")
    line(*["---"] * 6)
    for container in [*inputs(types_path), source_code()]:
        measure(*container)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
