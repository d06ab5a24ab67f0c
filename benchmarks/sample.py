"""Compresses files that nobody picked, beside general compressors, on one thread.

Usage: python benchmarks/sample.py LISTING

LISTING is a JSON file. Each key is a path from its folder, and each value has the file's "kind",
and "compressed": true if it is so already. Each figure is a ratio to zstd at level 3.
"""

import bz2
import io
import json
import lzma
import os
import sys
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
import zstandard
from measure import MIB, beside_the_first, fastest, line, noise

import dunary

CONTENDERS = {
    "zstd": (zstandard.compress, zstandard.decompress),
    "dunary": (dunary.compress, dunary.decompress),
    "dunary -19": (partial(dunary.compress, level=19), dunary.decompress),
    "xz": (lzma.compress, lzma.decompress),
    "bzip2": (bz2.compress, bz2.decompress),
    "zstd -19": (partial(zstandard.compress, level=19), zstandard.decompress),
}
USUAL, HIGHEST, XZ, BZIP2, ZSTD_19 = range(1, 6)
FAMILIES = {
    "tables, as text": "csv json",
    "other text": "numeric-text genomics-text",
    "tables and databases": "stata/sas/xls/dbf sqlite/gpkg parquet/orc/avro npy/arrow",
    "sound and instruments": "wav instrument-binary can-mf4",
    "pictures and grids": "tiff fits dicom grib netcdf3 hdf5/netcdf4",
    "maps, meshes and molecules": "shapefile point-cloud mesh-binary gltf md-binary",
}
FAMILY_OF = {kind: family for family, kinds in FAMILIES.items() for kind in kinds.split()}
LOSS = 1.03
ALLOWANCE = 64  # bytes, for an archive's headers


def measured(data, contenders):
    found = []
    for compress, decompress in contenders:
        packed = compress(data)
        if decompress(packed) != data:
            sys.exit("a compressor lost data")
        times = fastest(partial(compress, data), budget=0.1, least=1)
        times += fastest(partial(decompress, packed), budget=0.03, least=1)
        found.append([len(packed), *times])
    return found


def loss(found):
    return found[USUAL][0] / min(found[XZ][0], found[BZIP2][0])


def row(name, files):
    _, *others = beside_the_first(np.array(files))
    cells = [f"{mean:.3f} / {there:.1f} / {back:.1f}" for mean, _, there, back in others]
    line(f"{name} ({len(files)})", *cells, str(sum(loss(each) > LOSS for each in files)))


def hard_inputs():
    yield "1 MiB of random bytes", noise(MIB)
    yield "32 MiB of random bytes", noise(32 * MIB)
    file = io.BytesIO()
    for seed in range(12):
        walks = np.random.default_rng(seed).normal(size=(64, 1024)).cumsum(axis=0)
        np.save(file, walks.astype("f4").view("V4096"))
    yield "joined .npy files of 4,096-byte records", file.getvalue()


def main(listing):
    os.environ["DUNARY_THREADS"] = "1"
    by_name, by_family = {}, defaultdict(list)
    for name, entry in json.loads(listing.read_text()).items():
        found = by_name[name] = measured((listing.parent / name).read_bytes(), CONTENDERS.values())
        family = FAMILY_OF.get(entry["kind"], "the rest")
        by_family["compressed already" if entry.get("compressed") else family].append(found)
    line("Files", *list(CONTENDERS)[1:], "Losses")
    line(*["---"] * (len(CONTENDERS) + 1))
    for family in sorted(by_family):
        row(family, by_family[family])
    row("All", list(by_name.values()))

    losses = sorted([(loss(found), Path(name).name) for name, found in by_name.items()])
    print("\nLosses:", ", ".join(f"{name} {n:.2f}" for n, name in reversed(losses) if n > LOSS))
    worst = max(
        (found[HIGHEST][0] - ALLOWANCE) / min(found[n][0] for n in (USUAL, XZ, BZIP2, ZSTD_19))
        for found in by_name.values()
    )
    print(f"Level 19, less {ALLOWANCE} bytes, is at worst {worst:.3f} of the best of the others.")
    for name, data in hard_inputs():
        by_zstd, ours = measured(data, list(CONTENDERS.values())[: USUAL + 1])
        print(f"{name}: {ours[1] / by_zstd[1]:.1f}, or {1e9 * ours[1] / len(data):.0f} ms a MB")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
