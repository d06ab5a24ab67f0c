"""Chooses how to store some bytes."""

from dunary._archive.format.envelope import Method
from dunary._archive.format.numbers import Data
from dunary._archive.format.plans import Payload
from dunary._archive.stages import frames
from dunary._archive.stages.frames import Compressor

_COMPARED = 64 << 10  # bytes at once, in looking for a constant
_SHORTEST_FRAME = 16  # bytes; zstd's headers take most of that
_SPARSE_SHARE = 6  # Huffman codes take a bit a byte at least. Near that, only matches can gain.


def is_constant(data: Data) -> bool:
    if not data[0] == data[-1] == data[len(data) // 2] == data[len(data) // 3]:
        return False
    chunks = (data[start : start + _COMPARED] for start in range(0, len(data), _COMPARED))
    run = bytes(data[:1]) * min(len(data), _COMPARED)
    return all(run.startswith(chunk) for chunk in chunks)


def payload(data: Data, compressor: Compressor, wants_matches: bool = False) -> Payload:
    if data[0] == data[-1] and is_constant(data):
        return Method.CONSTANT, bytes(data[:1])
    if len(data) <= _SHORTEST_FRAME:
        return Method.STORED, data
    if wants_matches:
        frame = compressor.with_matches(data)
    else:
        frame = frames.entropy_only(data)
    if _SPARSE_SHARE * len(frame) < len(data):
        other = frames.entropy_only(data) if wants_matches else compressor.with_matches(data)
        frame = min(frame, other, key=len)
    if len(frame) < len(data):
        return Method.ZSTD, frame
    return Method.STORED, data
