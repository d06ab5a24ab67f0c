"""Sets three levels beside FLAC and JPEG XL, on one thread, and charts size against decoding time.

Usage: python benchmarks/specialists.py TYPES.json [CHART.png]

TYPES.json is as for compression.py. It needs the command `flac`. A specialist is given the samples,
and zstd the bytes around them. The time to start `flac` is taken off. Each cell is the mean size,
and the total times to compress and to decompress, as ratios to zstd at level 3.
"""

import json
import lzma
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import imagecodecs
import numpy as np
from compression import SOUND_SUFFIXES, cell, measured
from matplotlib.figure import Figure
from measure import fastest, line
from typed_peers import PEERS, by_zstd, field_size, joined, packed

import dunary

LEVELS = (1, 3, 19)
EFFORTS = (3, 7)
FLAC = "FLAC -8"
LABELS = {  # those that would meet another's, above and to the right
    "dunary -1": ((-5, -3), "right"),
    "dunary -3": ((-5, -3), "right"),
    "dunary -19": ((0, -11), "center"),
    "JPEG XL -e 7": ((0, -11), "center"),
}


def run_flac(words, data):
    command = ["flac", "-s", "-c", "--force-raw-format", "--sign=signed", *words.split(), "-"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def with_the_rest(pack, data, start, unit):
    stop = len(data) - ((len(data) - start) % unit)
    loose = data[:start] + data[stop:]
    return joined([pack(data[start:stop]), *([by_zstd(loose)] if loose else [])])


def by_flac(data, types):
    fields = types["fields"]
    size = field_size(fields[0])
    order = f"--endian={'big' if fields[0].startswith('>') else 'little'}"
    words = f"{order} --channels={len(fields)} --bps={8 * size} --sample-rate=44100"
    there = partial(run_flac, f"{words} --no-padding --no-seektable -8")
    pack = partial(packed, there, partial(run_flac, f"-d {order}"))
    return with_the_rest(pack, data, types["offset"], size * len(fields))


def by_jpeg_xl(effort, data, types):
    channels = len(types["fields"])
    shape = (-1, types["row"], channels)[: 2 if channels == 1 else 3]

    def pack(pixels):
        there = partial(imagecodecs.jpegxl_encode, lossless=True, effort=effort, numthreads=1)
        back = partial(imagecodecs.jpegxl_decode, numthreads=1)
        return packed(there, back, np.frombuffer(pixels, np.uint8).reshape(shape))

    return with_the_rest(pack, data, types["offset"], types["row"] * channels)


def contenders(path, data, types):
    """Return the file's kind, and each compressor that takes it."""
    found = {"zstd": by_zstd(data)}
    for level in LEVELS:
        found[f"dunary -{level}"] = packed(
            partial(dunary.compress, level=level), dunary.decompress, data
        )
    found |= {
        "Pcodec": PEERS["Pcodec"](data, types),
        "xz": packed(lzma.compress, lzma.decompress, data),
    }
    if path.suffix in SOUND_SUFFIXES:
        return "Sounds", found | {FLAC: by_flac(data, types)}
    if types.get("row") and field_size(types["fields"][0]) == 1:
        return "Pictures", found | {f"JPEG XL -e {e}": by_jpeg_xl(e, data, types) for e in EFFORTS}
    return None, found


def overall(results):
    """Return the three ratios for each compressor that took every file."""
    found = {}
    for name in (name for name in results[0] if all(name in each for each in results)):
        size = geometric_mean(each[name].size / each["zstd"].size for each in results)
        totals, units = (np.sum([each[n] for each in results], axis=0) for n in (name, "zstd"))
        found[name] = (size, *(totals / units)[1:])
    return found


def chart(by_kind, path):
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for axes, (kind, found) in zip(
        figure.subplots(1, len(by_kind), squeeze=False)[0], by_kind.items(), strict=True
    ):
        for name, (size, _, time) in found.items():
            axes.plot(time, size, "o", color="C0" if name.startswith("dunary") else "0.4")
            offset, side = LABELS.get(name, ((4, 4), "left"))
            axes.annotate(name, (time, size), offset, textcoords="offset points", ha=side, size=8)
        axes.set(
            title=kind, xscale="log", xlim=(0.25, 300), xlabel="Time to decompress, over zstd's"
        )
        axes.xaxis.set_major_formatter("{x:g}")
        axes.margins(y=0.1)
    figure.axes[0].set_ylabel("Size, over zstd's")
    figure.savefig(path, dpi=90)


def main(types_path, chart_path=None):
    os.environ["DUNARY_THREADS"] = "1"
    [starting] = fastest(lambda: subprocess.run(["flac", "-v"], capture_output=True, check=True))
    results = {"All files": []}
    for name, types in json.loads(types_path.read_text()).items():
        path = types_path.parent / name
        kind, each = contenders(path, path.read_bytes(), types)
        found = measured(each)
        found["Pcodec"] = found["Pcodec"]._replace(
            size=min(found[n].size for n in ("Pcodec", "zstd"))
        )
        if FLAC in found:
            size, *times = found[FLAC]
            found[FLAC] = type(found[FLAC])(size, *(time - starting for time in times))
        for key in filter(None, ("All files", kind)):
            results.setdefault(key, []).append(found)
    by_kind = {f"{kind} ({len(each)})": overall(each) for kind, each in results.items()}
    line("", *by_kind)
    line(*["---"] * (1 + len(by_kind)))
    for name in dict.fromkeys(
        name for found in by_kind.values() for name in found if name != "zstd"
    ):
        line(name, *(cell(*found[name]) if name in found else "" for found in by_kind.values()))
    if chart_path:
        chart(by_kind, chart_path)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
