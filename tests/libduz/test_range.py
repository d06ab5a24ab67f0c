"""duz_decompress_range."""

import ctypes
import io
import random

import pytest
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


def flushed(pieces):
    file = io.BytesIO()
    with dunary.open(file, "wb") as writer:
        for piece in pieces:
            writer.write(piece)
            writer.flush()
    return file.getvalue()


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


def test_more_blocks_than_it_keeps_in_its_list(part):
    pieces = [noise(17_000, n) for n in range(1100)]
    archive = flushed([*pieces, pieces[-3], pieces[-400]])
    data = dunary.decompress(archive)
    for offset in (5, len(data) // 2, len(data) - 20_000, len(data) - 9):
        assert part(archive, offset, 999) == data[offset : offset + 999]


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
