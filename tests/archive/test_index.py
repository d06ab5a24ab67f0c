"""The index that ends a large archive."""

import io
import os
import random
import struct

import numcodecs
import plain_reader
import pytest
from archive import texts
from support import FIXTURES, channels, noise

import dunary
from dunary._archive.format import stored_index
from dunary._archive.format.stored_index import ENTRY, FOOTER, SIGNATURE, StoredIndex
from dunary._archive.streams import writer
from dunary._cli.duz import command, listing

END = 17
DATA = channels(2, 5 << 20)


class Counted(io.BytesIO):
    def __init__(self, data):
        super().__init__(data)
        self.reads = []

    def read(self, size=-1):
        data = super().read(size)
        self.reads.append(len(data))
        return data


@pytest.fixture(scope="module")
def large():
    return dunary.compress(DATA, level=1)


def split(archive):
    """Returns what is before the index, the index, and the end."""
    length = stored_index.stored_length(archive[-END - FOOTER.size : -END])
    return archive[: -END - length], archive[-END - length : -END], archive[-END:]


def read_at(archive, place, count=100):
    with dunary.open(archive if isinstance(archive, Counted) else io.BytesIO(archive)) as file:
        assert file.seek(place) == place
        return file.read(count)


@pytest.mark.parametrize("padding", [0, 10_240])
@pytest.mark.parametrize("place", [1, 9_000_000, len(DATA) - 100])
def test_a_seek_takes_few_reads_and_fetches_one_block(large, place, padding):
    file = Counted(large + bytes(padding))
    assert read_at(file, place) == DATA[place : place + 100]
    assert len(file.reads) <= 4
    assert sum(file.reads) < len(large) / 8


@pytest.mark.parametrize("size", [100, 2 << 20, 4 << 20, 6 << 20, 8 << 20])
def test_no_size_takes_over_five_reads(size, monkeypatch):
    archive = dunary.compress(DATA[:size], level=1)
    assert (SIGNATURE in archive) == (size > 6 << 20)
    file = Counted(archive)
    assert read_at(file, size - 50, 50) == DATA[size - 50 : size]
    assert len(file.reads) <= 5
    file = Counted(archive)
    monkeypatch.setattr(listing, "open", lambda *args, **named: file, raising=False)
    assert listing.row_for("name")[:4] == (1, -(-size // (2 << 20)), len(archive), size)
    assert len(file.reads) <= 5


def test_a_small_archive_of_many_blocks_is_fetched_whole():
    archive = dunary.compress(bytes(50 << 20) + noise(500_000))
    file = Counted(archive)
    assert read_at(file, 50 << 20) == noise(500_000)[:100]
    assert (SIGNATURE in archive, len(file.reads)) == (False, 1)


def test_a_chunk_has_none(large):
    chunk = numcodecs.get_codec({"id": "duz", "level": 1}).encode(DATA)
    before, _, end = split(large)
    assert chunk == before + end


def test_a_log_has_an_entry_for_each_chain(monkeypatch, restored):
    monkeypatch.setattr(writer, "LONGEST_CHAIN", 50_000)
    monkeypatch.setattr(stored_index, "LEAST_SPACING", 10_000)
    monkeypatch.setattr(stored_index, "SMALL", 0)
    stored = io.BytesIO()
    lines = [line.encode() for line in texts.log(4000)]
    with dunary.open(stored, "wb") as file:
        for line in lines:
            file.write(line)
            file.flush()
    data, archive = b"".join(lines), stored.getvalue()
    starts = [start for start, _ in StoredIndex.from_bytes(split(archive)[1]).places()]
    assert len(starts) >= len(data) // 50_000 > 3
    for place in random.Random(0).sample(range(len(data)), 9):
        restored.clear()
        assert read_at(archive, place, 1) == data[place : place + 1]
        assert restored[0] == max(start for start in starts if start <= place) > place - 50_000
    assert plain_reader.read(archive) == data


def test_no_block_reaches_past_an_entry():
    index = StoredIndex(6)
    for context in (0, 0, 0, (1 << 20) + 1, 0, 1 << 20):
        index = index.with_block(1 << 20, context, index.length + 99)
    assert [start >> 20 for start, _ in index.places()] == [0, 1, 4]


def test_joined_archives_each_use_their_own(large):
    small = dunary.compress(b"small")
    for archives in ([large, large], [small, large], [large, small]):
        data = b"".join(b"small" if each is small else DATA for each in archives)
        file = Counted(b"".join(archives))
        assert read_at(file, len(data) - 200) == data[-200:-100]
        assert len(file.reads) <= 6 or archives[-1] is small


def test_that_of_an_archive_inside_another_is_not_used(large):
    header = b"\x89DUZ\3\0" + struct.pack("<IBI8s", len(large), 0, len(large), bytes(8))
    with pytest.raises(dunary.ArchiveError):
        read_at(header + large, 3_000_000)


def test_a_reader_does_without_one_that_is_damaged(large, tmp_path, capfd):
    before, index, end = split(large)
    for place in range(0, len(index), 5):
        damaged = before + index[:place] + bytes([index[place] ^ 1]) + index[place + 1 :] + end
        assert read_at(damaged, 5_000_000) == DATA[5_000_000:5_000_100]
    assert dunary.decompress(damaged) == DATA
    for archive, status in [(large, 0), (before + end, 0), (damaged, 1)]:
        (tmp_path / "a.duz").write_bytes(archive)
        assert command.run(["-t", os.fspath(tmp_path / "a.duz")]) == status
    assert "--repair" in capfd.readouterr().err


def test_and_without_one_that_lies(large):
    before, stored, end = split(large)
    index = StoredIndex.from_bytes(stored)
    for shift in [(9, 0), (0, 9)]:
        moved = [(a + shift[0], b + shift[1]) if a else (a, b) for a, b in index.places()]
        lie = index._replace(entries=b"".join(ENTRY.pack(*each) for each in moved))
        assert read_at(before + lie.to_bytes() + end, 5_000_000) == DATA[5_000_000:5_000_100]


def test_it_leads_past_a_damaged_header(large):
    damaged = large[:6] + bytes(17) + large[23:]
    with dunary.open(io.BytesIO(damaged)) as file:
        file.seek(5)
        with pytest.raises(dunary.ArchiveError, match="damaged"):
            file.read(1)
        file.seek(5_000_000)
        assert file.read(100) == DATA[5_000_000:5_000_100]


def test_max_size_holds(large):
    with dunary.open(io.BytesIO(large), max_size=9_000_000) as file:
        assert file.seek(5_000_000) == 5_000_000
        with pytest.raises(dunary.ArchiveError, match="max_size"):
            file.seek(10_000_000)


def test_the_frozen_one_still_leads_to_its_blocks(restored):
    archive = (FIXTURES / "archives" / "indexed-3.duz").read_bytes()
    data = dunary.decompress(archive)
    index = StoredIndex.from_bytes(split(archive)[1])
    assert (index.size, [start >> 20 for start, _ in index.places()]) == (len(data), [0, 8, 16])
    damaged = archive[:6] + bytes(17) + archive[23:]
    assert read_at(damaged, len(data) - 100) == data[-100:]
