"""Compresses text files beside other compressors, on one thread.

Usage: python benchmarks/text.py FILE...

Sizes are shares of zstd's at level 3, and times are ratios to zstd's in the same run. Parquet, with
zstd at level 19, takes the files that are tables. It keeps their values and loses their spelling.
"""

import bz2
import io
import json
import lzma
import os
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import brotli
import pyarrow
import pyarrow.csv
import pyarrow.parquet
import pyppmd
import zstandard
from measure import fastest, line

import dunary

PEERS = {
    "zstd -19": partial(zstandard.compress, level=19),
    "xz": lzma.compress,
    "bzip2": bz2.compress,
    "Brotli": brotli.compress,
    "PPMd": partial(pyppmd.compress, max_order=6, mem_size=64 << 20),
}
ENCODINGS = (None, "PLAIN", "DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT", "DELTA_BYTE_ARRAY")


def table_in(path, data):
    if path.suffix == ".csv":
        has_header = any(map(str.isalpha, data.partition(b"\n")[0].decode()))
        options = pyarrow.csv.ReadOptions(autogenerate_column_names=not has_header)
        return pyarrow.csv.read_csv(io.BytesIO(data), options)
    if path.suffix == ".json" and data.startswith(b"[{"):
        return pyarrow.Table.from_pylist(json.loads(data))
    return None


def parquet_size(table, encodings):
    """A column that has no encoding gets a dictionary."""
    file = io.BytesIO()
    pyarrow.parquet.write_table(
        table,
        file,
        compression="zstd",
        compression_level=19,
        use_dictionary=[name for name in table.column_names if not encodings[name]],
        column_encoding={name: each for name, each in encodings.items() if each},
    )
    return file.tell()


def by_parquet(path, data):
    """Each column gets the best encoding that its type allows."""
    if (table := table_in(path, data)) is None:
        return None
    best = {}
    for name in table.column_names:
        sizes = {}
        for encoding in ENCODINGS:
            with suppress(OSError, pyarrow.ArrowException):
                sizes[encoding] = parquet_size(table.select([name]), {name: encoding})
        best[name] = min(sizes, key=sizes.get)
    return parquet_size(table, best)


def times_of(data, archive, frame):
    """Return ours and zstd's to compress, and then to decompress."""
    there = fastest(*(partial(each.compress, data) for each in (dunary, zstandard)), budget=1)
    back = partial(dunary.decompress, archive), partial(zstandard.decompress, frame)
    return *there, *fastest(*back, budget=0.3)


def ratios(ours, theirs, ours_back, theirs_back):
    return f"{ours / theirs:.1f}", f"{ours_back / theirs_back:.1f}"


def cell(share, least):
    return "" if share is None else f"**{share:.3f}**" if share == least else f"{share:.3f}"


def main(paths):
    os.environ["DUNARY_THREADS"] = "1"
    headings = ["File", "dunary", *PEERS, "Parquet", "Compress", "Decompress"]
    line(*headings)
    line(*["---"] * len(headings))
    all_shares, all_times = [], []
    for path in paths:
        data = path.read_bytes()
        archive, frame = dunary.compress(data), zstandard.compress(data)
        if dunary.decompress(archive) != data:
            sys.exit(f"{path} did not come back whole")
        sizes = [
            len(archive),
            *(len(peer(data)) for peer in PEERS.values()),
            by_parquet(path, data),
        ]
        shares = [size and size / len(frame) for size in sizes]
        all_shares.append(shares)
        all_times.append(times_of(data, archive, frame))
        cells = (cell(share, min(filter(None, shares))) for share in shares)
        line(path.name.replace("|", r"\|"), *cells, *ratios(*all_times[-1]))
    means = [all(each) and f"{geometric_mean(each):.3f}" for each in zip(*all_shares, strict=True)]
    totals = map(sum, zip(*all_times, strict=True))
    line("Mean size; total time", *(mean or "" for mean in means), *ratios(*totals))
    best = [min(filter(None, shares[1:])) for shares in all_shares]
    wins = sum(shares[0] < least for shares, least in zip(all_shares, best, strict=True))
    print(f"\nThe best peer for each file: {geometric_mean(best):.3f}")
    print(f"dunary is the smallest on {wins} of {len(paths)}")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not all(map(os.path.isfile, sys.argv[1:])):
        sys.exit(__doc__)
    main([Path(name) for name in sys.argv[1:]])
