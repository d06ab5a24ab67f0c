"""A reader of archives, written from docs/archive-format.md on ``dunary.reference``."""

import io

import xxhash
import zstandard

from dunary import reference

STORED, ZSTD, CONSTANT, CHAINED = range(4)
CONTEXT = 2**21


def read_number(stream):
    [byte] = stream.read(1)
    if byte < 128:
        return byte
    return (byte - 128) + (128 * read_number(stream))


def read_signed(stream):
    number = read_number(stream)
    return number // 2 if number % 2 == 0 else -(number + 1) // 2


def read_member(stream):
    steps = read_signed(stream)
    ref = read_signed(stream) if steps else 0
    return steps, ref


def decoded(data, steps, ref):
    if steps == 0:
        return data
    bits = "".join(f"{byte:08b}" for byte in data)
    step = reference.decode if steps > 0 else reference.encode
    for _ in range(abs(steps)):
        bits = step(bits, ref=ref % len(bits))
    return int(bits, 2).to_bytes(len(data))


def read_lane(stream, size, earlier):
    method = read_number(stream)
    steps, ref = read_member(stream)
    payload = stream.read(read_number(stream))
    if method == STORED:
        member = payload
    elif method == CONSTANT:
        member = payload * size
    elif method == ZSTD:
        member = zstandard.decompress(payload)
    else:
        context = zstandard.ZstdCompressionDict(earlier[-CONTEXT:], zstandard.DICT_TYPE_RAWCONTENT)
        member = zstandard.ZstdDecompressor(dict_data=context).decompress(payload)
    return decoded(member, steps, ref)


def read_archive(stream):
    assert stream.read(5) == b"\x89DUZ\x01"
    steps, ref = read_member(stream)
    blocks = b""
    while size := read_number(stream):
        record = read_number(stream)
        block = bytearray(size)
        for index in range(record):
            lane_size = len(range(index, size, record))
            block[index::record] = read_lane(stream, lane_size, blocks)
        assert stream.read(8) == xxhash.xxh3_64_digest(block)
        blocks += block
    data = decoded(blocks, steps, ref)
    assert stream.read(8) == xxhash.xxh3_64_digest(data)
    return data


def read(archives):
    stream = io.BytesIO(archives)
    data = read_archive(stream)
    while stream.tell() < len(archives):
        data += read_archive(stream)
    return data
