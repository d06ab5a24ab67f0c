"""duz_decompress_range."""

import ctypes
import random

import pytest
import zstandard
from archive import building
from archive.damage import flushed
from archive.test_format import DIGESTS, FROZEN, SMALL
from libduz.test_library import CODES
from support import channels, noise, prose

import dunary


@pytest.fixture
def part(library):
    def run(archive, offset, count):
        """Returns the data, or a code."""
        out = ctypes.create_string_buffer(count)
        size = library.duz_decompress_range(out, count, archive, len(archive), offset)
        return size if size < 0 else out.raw[:size]

    return run


def check_some_ranges(part, archive, count=9):
    data, generator = dunary.decompress(archive), random.Random(0)
    ends = [0, 1, len(data) - 1, len(data), len(data) + 1, 2**64 - 1]
    for offset in [*ends, *(generator.randrange(len(data) + 1) for _ in range(count))]:
        size = generator.choice([1, 99, 70_000])
        assert part(archive, offset % 2**64, size) == data[offset % 2**64 :][:size]


@pytest.mark.parametrize("name", DIGESTS)
def test_each_frozen_archive(part, name):
    check_some_ranges(part, (FROZEN / name).read_bytes(), count=2)


def test_joined_archives_of_every_kind(part):
    empty, log = dunary.compress(b""), flushed(prose(9000, n % 3) for n in range(30))
    member = dunary.compress(noise(99_000), steps=77)
    check_some_ranges(part, empty + log + empty + member + SMALL + log + empty + bytes(9), 99)


@pytest.mark.parametrize("count", [4, 1026])  # the second just overflows its list of places
def test_a_block_that_reaches_back_over_others(part, count):
    size = 17_000
    pieces = [noise(size, n) for n in range(count)]
    whole, last = b"".join(pieces), pieces[-3]
    context = zstandard.ZstdCompressionDict(whole[-3 * size :], zstandard.DICT_TYPE_RAWCONTENT)
    frame = zstandard.ZstdCompressor(dict_data=context).compress(last)
    blocks = [
        building.block(size, building.STORED, piece, gives=piece, start=n * size)
        for n, piece in enumerate(pieces)
    ]
    blocks.append(building.block(size, building.CHAINED, frame, 3 * size, last, len(whole)))
    archive = building.archive(*blocks, gives=whole + last)
    for offset in (5, len(whole) // 2, len(whole) - 9, len(whole) + 9):
        assert part(archive, offset, 999) == (whole + last)[offset : offset + 999]


def test_only_the_blocks_that_it_needs_are_restored(part):
    data = channels(2, 2_000_000)
    archive = bytearray(dunary.compress(data, record=4))
    archive[999] ^= 1
    archive[-9999] ^= 1
    middle = len(data) // 2
    assert part(bytes(archive), middle, 99) == data[middle : middle + 99]
    assert part(bytes(archive[:-9999]), middle, 99) == data[middle : middle + 99]
    assert part(bytes(archive), 0, 99) in CODES.values()
    assert part(bytes(archive), middle, middle) in CODES.values()
    assert part(bytes(archive[:-9999]), len(data) - 9, 9) == CODES["CUT_SHORT"]


def test_what_is_no_archive(part):
    assert part(b"", 0, 9) == part(b"PK", 0, 9) == CODES["NOT_AN_ARCHIVE"]
