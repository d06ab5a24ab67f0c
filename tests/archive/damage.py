"""Archives to damage, and what salvage must give for them."""

import io
from typing import NamedTuple

import dunary
from dunary._archive.format import archives
from dunary._archive.format.sources import MemorySource

SECTOR = 4096


class Block(NamedTuple):
    position: int
    stop: int
    start: int  # in the joined data
    size: int
    context: int


def layout(archive):
    source, found, earlier = MemorySource(archive), [], 0
    for each in archives.archives(source):
        for position, start, block, _ in each.blocks():
            found.append(
                Block(position, source.position, earlier + start, block.size, block.context)
            )
        earlier += each.size
    return found


def flushed(pieces):
    stored = io.BytesIO()
    with dunary.open(stored, "wb") as file:
        for piece in pieces:
            file.write(piece)
            file.flush()
    return stored.getvalue()


def flipped(archive, bit):
    damaged = bytearray(archive)
    damaged[bit // 8] ^= 1 << (bit % 8)
    return bytes(damaged)


def zeroed(archive, position, count=SECTOR):
    stop = min(position + count, len(archive))
    position = max(position, 0)
    return archive[:position] + bytes(stop - position) + archive[stop:]


def touched(blocks, *ranges):
    """Returns the blocks that damage to those ranges may cost: its own, and their chains."""
    found = []
    for block in blocks:
        is_hit = any(start < block.stop and block.position < stop for start, stop in ranges)
        if is_hit or (found and found[-1].start + found[-1].size > block.start - block.context):
            found.append(block)
    return found


def salvaged(folder, damaged, data):
    """Returns the lost ranges, once all else is seen to be right and those to be zeros."""
    (folder / "damaged").write_bytes(damaged)
    lost = dunary.salvage(folder / "damaged", folder / "saved", overwrite=True)
    expected = bytearray(data)
    for start, stop in lost:
        assert stop is None or start < stop <= len(data)
        expected[start:stop] = b"" if stop is None else bytes(stop - start)
    edges = [edge for each in lost for edge in each if edge is not None]
    assert edges == sorted(set(edges))
    is_right = (folder / "saved").read_bytes() == expected
    assert is_right, lost
    return lost


def size_of(lost, data):
    return sum((len(data) if stop is None else stop) - start for start, stop in lost)
