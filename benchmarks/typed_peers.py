"""The compressors that must be told the types, each at its best of a few settings.

A file's types are its `offset`, and the NumPy type of each of its `fields`; `i3` is 24 bits. The
bytes outside the whole records go to zstd. So does a whole file that has no types.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import blosc2
import numpy as np
import openzl.ext as zl
import zstandard
from pcodec import ChunkConfig, standalone


class Packed(NamedTuple):
    """A size, and how to compress and decompress again, for the clock."""

    size: int
    compress: Callable
    decompress: Callable


def packed(compress, decompress, data):
    result = compress(data)
    if bytes(memoryview(decompress(result))) != bytes(memoryview(data)):
        raise SystemExit("a compressor lost data")
    return Packed(len(result), partial(compress, data), partial(decompress, result))


def joined(parts):
    return Packed(
        sum(part.size for part in parts),
        lambda: [part.compress() for part in parts],
        lambda: [part.decompress() for part in parts],
    )


def smallest(choices):
    return min(choices, key=lambda choice: choice.size)


def by_zstd(data):
    return packed(zstandard.compress, zstandard.decompress, data)


def field_size(field):
    return 3 if field == "i3" else np.dtype(field).itemsize


def column_of(field_bytes, field):
    """Return the field in the machine's order. Short text becomes an integer."""
    if field == "i3" or field.startswith("S"):
        width = next(size for size in (1, 2, 4, 8) if size >= field_bytes.shape[1])
        padded = np.zeros((len(field_bytes), width), np.uint8)
        padded[:, : field_bytes.shape[1]] = field_bytes
        column = padded.view(f"<u{width}").ravel()
        return (column << 8).view("i4") >> 8 if field == "i3" else column
    column = np.ascontiguousarray(field_bytes).view(field).ravel()
    return column.astype(column.dtype.newbyteorder("="))


def by_column(pack_column, data, types):
    """The time to split the columns is not counted."""
    if not types.get("fields"):
        return by_zstd(data)
    sizes = [field_size(field) for field in types["fields"]]
    start = types["offset"]
    stop = len(data) - ((len(data) - start) % sum(sizes))
    records = np.frombuffer(data[start:stop], np.uint8).reshape(-1, sum(sizes))
    pieces = np.split(records, np.cumsum(sizes)[:-1], axis=1)
    parts = [pack_column(each) for each in map(column_of, pieces, types["fields"])]
    if loose := data[:start] + data[stop:]:
        parts.append(by_zstd(loose))
    return joined(parts)


def pcodec_column(column):
    compress = partial(standalone.simple_compress, config=ChunkConfig(enable_8_bit=True))
    return packed(compress, standalone.simple_decompress, column)


def openzl_graphs(compressor, column):
    """Field LZ: alone, after a delta, on a table's indices, and on floats' parts."""
    nodes, graphs = zl.nodes, zl.graphs
    field_lz = graphs.FieldLz()(compressor)
    of_deltas = nodes.DeltaInt()(compressor, field_lz)
    yield field_lz
    yield of_deltas
    yield nodes.DeltaInt()(compressor, nodes.Zigzag()(compressor, field_lz))
    yield nodes.Tokenize(type=zl.Type.Numeric, sort=True)(compressor, of_deltas, field_lz)
    if column.dtype == np.float32:
        yield nodes.Float32Deconstruct()(compressor, graphs.Store(), graphs.Fse())


def openzl_column(column):
    compressor = zl.Compressor()

    def compress(graph, values):
        compressor.select_starting_graph(graph)
        context = zl.CCtx()
        context.ref_compressor(compressor)
        context.set_parameter(zl.CParam.FormatVersion, zl.MAX_FORMAT_VERSION)
        return context.compress([zl.Input(zl.Type.Numeric, values)])

    def decompress(frame):
        return zl.DCtx().decompress(frame)[0].content.as_nparray()

    unsigned = column.view(f"u{column.itemsize}")
    graphs = openzl_graphs(compressor, column)
    return smallest(packed(partial(compress, graph), decompress, unsigned) for graph in graphs)


def by_blosc(data, types):
    """It is told the record alone."""
    record = sum(map(field_size, types.get("fields") or [])) or types.get("record", 1)
    shuffle, bitshuffle, delta = (
        blosc2.Filter.SHUFFLE,
        blosc2.Filter.BITSHUFFLE,
        blosc2.Filter.BYTEDELTA,
    )

    def with_filters(filters):
        compress = partial(
            blosc2.compress2,
            codec=blosc2.Codec.ZSTD,
            clevel=2,  # which is zstd's level 3
            typesize=record if record < 256 else 1,
            blocksize=min(len(data), 2 << 20),  # as ours
            filters=filters,
            filters_meta=[0] * len(filters),
            nthreads=1,
        )
        return packed(compress, partial(blosc2.decompress2, nthreads=1), data)

    return smallest(
        map(with_filters, ([blosc2.Filter.NOFILTER], [shuffle], [bitshuffle], [shuffle, delta]))
    )


PEERS = {
    "Pcodec": partial(by_column, pcodec_column),
    "OpenZL": partial(by_column, openzl_column),
    "Blosc2": by_blosc,
}
