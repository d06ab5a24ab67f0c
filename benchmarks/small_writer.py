"""Sets libduz's writer beside dunary at level 1, Pcodec and Blosc2, on typed arrays and one thread.

Usage: python benchmarks/small_writer.py PREFIX TYPES.json

PREFIX is where libduz was installed. TYPES.json is as for compression.py. A cell is the mean size
and the total time to compress, as ratios to zstd at level 3.
"""

import ctypes
import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
import typed_peers
import zstandard
from arrays import arrays_in, chunks_of
from measure import KIB, beside_the_first, fastest, line

import dunary

CHUNK = 32 * KIB


def loaded(prefix):
    library = ctypes.CDLL(str(prefix / "lib" / "libduz.so"))
    buffer = [ctypes.c_void_p, ctypes.c_size_t]
    library.duz_compress.argtypes = [*buffer * 3, ctypes.c_int]  # a type and a row are as a buffer
    library.duz_compress.restype = ctypes.c_int64
    return library


def types_of(array):
    """Returns a record's fields, and the records in a row. A short last axis is channels."""
    dtype = array.dtype
    fields = [dtype[name].str for name in dtype.names] if dtype.names else [dtype.str]
    axes = list(array.shape[1:])
    if axes and axes[-1] < 16:
        fields *= axes.pop()
    return fields, axes[-1] if axes else 0


def by_libduz(library, array):
    fields, row = types_of(array)
    data, out = array.tobytes(), ctypes.create_string_buffer(array.nbytes + KIB)
    record = ",".join(fields).encode()
    compress = partial(library.duz_compress, out, len(out), data, len(data), record, row, 3)
    size = compress()
    if dunary.decompress(out[:size]) != data:
        sys.exit("libduz lost data")
    return size, compress


def in_python(compress, array):
    return len(compress(array)), partial(compress, array)


def by_a_peer(peer, array):
    fields, _ = types_of(array)
    return peer(array.tobytes(), {"offset": 0, "fields": [each.strip("|") for each in fields]})[:2]


def measured(contender, pieces):
    sizes, runs = zip(*map(contender, pieces), strict=True)
    return sum(sizes), *fastest(lambda: [run() for run in runs], budget=0.05, least=3)


def main(prefix, listing):
    os.environ["DUNARY_THREADS"] = "1"
    contenders = {
        "zstd": lambda array: in_python(zstandard.compress, array.tobytes()),
        "libduz": partial(by_libduz, loaded(prefix)),
        "dunary -1": partial(in_python, partial(dunary.compress, level=1)),
        "Pcodec": partial(by_a_peer, typed_peers.PEERS["Pcodec"]),
        "Blosc2": partial(by_a_peer, typed_peers.PEERS["Blosc2"]),
    }
    arrays = arrays_in(listing).values()
    line(f"{len(arrays)} arrays", *list(contenders)[1:])
    line(*["---"] * len(contenders))
    for case, cut in [
        ("Whole", lambda a: [a]),
        ("Chunks of 32 KiB", partial(chunks_of, size=CHUNK)),
    ]:
        found = [[measured(each, cut(array)) for each in contenders.values()] for array in arrays]
        _, *others = beside_the_first(np.array(found))
        line(case, *(f"{mean:.3f} / {time:.1f}" for mean, _, time in others))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
