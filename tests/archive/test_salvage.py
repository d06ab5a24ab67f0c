"""Salvage, swept over bits, sectors and cuts."""

import errno
import random
import struct
import tracemalloc

import pytest
from archive import texts
from archive.damage import (
    SECTOR,
    flipped,
    flushed,
    layout,
    salvaged,
    size_of,
    touched,
    zeroed,
)
from archive.test_format import DIGESTS, FROZEN
from support import channels, noise, prose, tar_of

import dunary
from dunary._archive.format import stored_index
from dunary._archive.recovery import damaged as damaged_module
from dunary._archive.stages import blocks as block_stage
from dunary._archive.streams import writer
from dunary._files.file import File

END = 17
MIB = 1 << 20


def frozen(name):
    return (FROZEN / name).read_bytes()


def small(name):
    return {
        "stored blocks": lambda: flushed(noise(32, seed) for seed in range(4)),
        "each method": lambda: flushed([b"ab" * 40, bytes(64), b"ab" * 40, b"xyz", noise(9)]),
        "joined": lambda: b"".join(
            map(dunary.compress, [noise(16), b"", b"ab" * 32, noise(16, 1)])
        ),
        "version 2": lambda: frozen("plain-2.duz") + frozen("empty-2.duz") + frozen("plain-2.duz"),
        "planned": lambda: dunary.compress(bytes(range(200))) + dunary.compress(b"end"),
    }[name]()


def check_costs_only_what_it_touches(folder, archive, damaged, *ranges, blocks=None, data=None):
    data = data or dunary.decompress(archive)
    lost = salvaged(folder, damaged, data)
    assert size_of(lost, data) <= sum(
        each.size for each in touched(blocks or layout(archive), *ranges)
    ), (ranges, lost)
    return lost


@pytest.mark.long
@pytest.mark.long
@pytest.mark.parametrize("name", ["stored blocks", "each method", "joined", "version 2", "planned"])
def test_every_bit(tmp_path, name):
    archive = small(name)
    known = {"blocks": layout(archive), "data": dunary.decompress(archive)}
    for bit in range(8 * len(archive)):
        place = (bit // 8, (bit // 8) + 1)
        lost = check_costs_only_what_it_touches(
            tmp_path, archive, flipped(archive, bit), place, **known
        )
        if any(0 <= (bit // 8) - each.position < 9 for each in known["blocks"]):
            assert lost == []  # a header is mended


def test_every_bit_of_an_archive_with_steps(tmp_path):
    data = noise(24) + b"after"
    archive = dunary.compress(data[:24], steps=1) + dunary.compress(b"after")
    for bit in range(8 * len(archive)):
        assert salvaged(tmp_path, flipped(archive, bit), data) in ([], [(0, 24)], [(24, 29)]), bit


@pytest.mark.long
@pytest.mark.parametrize("name", ["stored blocks", "each method", "joined"])
def test_every_cut(tmp_path, name):
    archive = small(name)
    data, blocks = dunary.decompress(archive), layout(archive)
    for size in range(4, len(archive)):
        kept = sum(each.size for each in blocks if each.stop <= size)
        is_between = archive[size:].startswith(b"\x89DUZ")
        lost = salvaged(tmp_path, archive[:size], data[:kept] if is_between else data)
        assert lost == ([] if is_between else [(kept, None)]), size


@pytest.mark.parametrize("name", DIGESTS)
def test_a_sound_archive_loses_nothing(tmp_path, name):
    archive = frozen(name) * 2
    assert salvaged(tmp_path, archive + bytes(99), dunary.decompress(archive)) == []


@pytest.fixture(params=["old", "new"])
def scaled(request, monkeypatch):
    """Spans of 100 kB. An old archive has no index."""
    monkeypatch.setattr(writer, "SPAN", 100_000)
    monkeypatch.setattr(writer, "LONGEST_CHAIN", 100_000)
    monkeypatch.setattr(writer, "MOST_LOST", 200_000)
    monkeypatch.setattr(stored_index, "LEAST_SPACING", 1)
    monkeypatch.setattr(stored_index, "SMALL", 0)
    if request.param == "old":
        request.getfixturevalue("old_writer")
    return request.param


def mixed(seed=0):
    return channels(2, 60_000, seed=seed) + noise(150_000, seed) + prose(170_000, seed)


def sectors_around(*positions):
    return [
        position - back for position in positions for back in (4095, 4090, 4086, 2000, 1, 0, -3, -7)
    ]


def test_a_sector_at_each_header_and_at_both_ends(tmp_path, scaled):
    data = mixed()
    archive = dunary.compress(data)
    blocks = layout(archive)
    for position in sectors_around(0, *[each.position for each in blocks], len(archive) - END):
        damaged, place = zeroed(archive, position), (position, position + SECTOR)
        check_costs_only_what_it_touches(
            tmp_path, archive, damaged, place, blocks=blocks, data=data
        )


def test_seeded_damage_in_several_places(tmp_path, scaled):
    data = mixed()
    archive = dunary.compress(data)
    blocks = layout(archive)
    generator = random.Random(0)
    for _ in range(60):
        damaged, places = archive, []
        for block in generator.sample(blocks[:-1], 2):
            position = generator.choice([block.position, generator.randrange(block.stop)])
            count = generator.choice([1, 9, 512])
            damaged = damaged[:position] + generator.randbytes(count) + damaged[position + count :]
            places.append((position, position + count))
        check_costs_only_what_it_touches(
            tmp_path, archive, damaged, *places, blocks=blocks, data=data
        )


def test_a_lost_header_and_no_end(tmp_path, scaled):
    data = noise(600_000)
    archive = dunary.compress(data)
    blocks = layout(archive)
    damaged = zeroed(archive, blocks[1].position)[: blocks[5].position + 99]
    assert salvaged(tmp_path, damaged, data) == [(100_000, 200_000), (500_000, None)]


@pytest.mark.long
@pytest.mark.parametrize("first_size", [30_000, 100_000, 560_000])
def test_a_sector_where_two_archives_meet_never_moves_the_second(tmp_path, scaled, first_size):
    data = mixed()[:first_size] + mixed(1)
    first = dunary.compress(data[:first_size])
    archive = first + dunary.compress(data[first_size:])
    for position in sectors_around(len(first) - END, len(first), len(first) + 6):
        lost = salvaged(tmp_path, zeroed(archive, position), data)
        if scaled == "new":
            assert size_of(lost, data) <= 200_000, position


def test_the_total_of_a_shorter_archive_is_not_taken_for_one_that_has_wrapped(tmp_path):
    first = dunary.compress(noise(60_000))
    archive = first + dunary.compress(noise(30_000, 1))
    damaged = zeroed(archive, len(first) - 2000)
    assert salvaged(tmp_path, damaged, noise(60_000) + noise(30_000, 1)) == [(0, None)]


@pytest.mark.long
def test_a_sector_in_a_log_of_appends_never_moves_the_rest(tmp_path):
    pieces = [noise(200, seed) for seed in range(60)]
    archive = b"".join(map(dunary.compress, pieces))
    for position in range(2400, 2400 + 250):
        lost = salvaged(tmp_path, zeroed(archive, position), b"".join(pieces))
        assert lost[0][0] >= 2000


def test_a_flushed_log_loses_one_chain_at_most(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "LONGEST_CHAIN", 30_000)
    monkeypatch.setattr(writer, "MOST_LOST", 60_000)
    lines = [line.encode() for line in texts.log(2000)]
    archive, data = flushed(lines), b"".join(lines)
    for position in range(0, len(archive), 2 * SECTOR):
        assert size_of(salvaged(tmp_path, zeroed(archive, position), data), data) <= 60_000


def test_a_sector_costs_16_mib_at_most_of_data_that_repeats(tmp_path):
    data = noise(MIB // 2) * 80
    archive = dunary.compress(data, level=1)
    for block in layout(archive)[1:3]:
        lost = salvaged(tmp_path, zeroed(archive, block.position - 2000), data)
        assert size_of(lost, data) == 16 * MIB


def test_the_blocks_of_an_archive_with_steps_are_not_passed_as_data(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "SPAN", 10_000)
    data = noise(50_000)
    assert salvaged(tmp_path, zeroed(dunary.compress(data, steps=9), 0), data) == [(0, 50_000)]


def test_nor_are_those_of_an_archive_inside_a_block(tmp_path, scaled):
    inner = flushed(noise(20_000, seed) for seed in range(3))
    for data in (tar_of([inner] * 6), dunary.compress(noise(550_000))):
        archive = dunary.compress(data)
        blocks = layout(archive)
        for position in [0, *[each.position for each in blocks]]:
            for count in (12, SECTOR):
                damaged, place = zeroed(archive, position, count), (position, position + count)
                check_costs_only_what_it_touches(tmp_path, archive, damaged, place, data=data)


def test_an_archive_that_was_appended_after_a_cut(tmp_path):
    cut = flushed([noise(50), noise(60, 1)])
    second = layout(cut)[1]
    for size in range(second.position, len(cut)):
        kept = noise(50) + (noise(60, 1) if size >= second.position + 4 else b"")
        lost = salvaged(tmp_path, cut[:size] + dunary.compress(b"more"), kept + b"more")
        assert lost == ([(50, 110)] if second.position + 4 <= size < second.stop else []), size


def test_a_sector_that_the_disk_cannot_read(tmp_path, monkeypatch):
    read_into = File.read_into

    def failing(self, view, offset):
        if offset < 3 * SECTOR and offset + len(view) > 2 * SECTOR:
            raise OSError(errno.EIO, "Input/output error")
        read_into(self, view, offset)

    pieces = [noise(7000, seed) for seed in range(3)]
    archive = flushed(pieces)
    monkeypatch.setattr(File, "read_into", failing)
    assert salvaged(tmp_path, archive, b"".join(pieces)) == [(7000, 14_000)]


def header(size, method, length):
    return struct.pack("<IBI8s", size, method, length, b"checksum")


HOSTILE = {
    "constant blocks": header(8 * MIB, 2, 1) + b"x",
    "overlapping blocks": header(17 * 900, 0, 17 * 900),
    "broken trails": header(30_000, 0, 30_000) + b"xx",
    "long contexts": header(9, 3, 9) + struct.pack("<I", 8 * MIB) + noise(9),
    "magics": b"\x89DUZ\3\0" + header(30_000, 1, 30_000),
    "steps": b"\x89DUZ\3\2\0" + header(8 * MIB, 2, 1) + b"x" + header(0, 0, 8 * MIB),
    "footers": stored_index.FOOTER.pack(9, 9, 9, 2000, stored_index.SIGNATURE),
}


@pytest.mark.long
@pytest.mark.parametrize("name", HOSTILE)
def test_work_and_memory_are_bounded_on_bytes_that_mislead(tmp_path, monkeypatch, name):
    work = []
    read = damaged_module.DamagedFile._read
    monkeypatch.setattr(
        damaged_module.DamagedFile, "_read", lambda *all: work.append(all[2]) or read(*all)
    )

    def fill(dst, block, version, context, allowance=None):
        work.append(len(dst) + len(context))

    monkeypatch.setattr(block_stage, "fill", fill)
    content = b"\x89DUZ\3\0" + (HOSTILE[name] * (60_000 // len(HOSTILE[name])))
    (tmp_path / "in").write_bytes(content)
    tracemalloc.start()
    lost = dunary.salvage(tmp_path / "in", tmp_path / "out")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert [start for start, _ in lost] == [0]
    assert sum(work) < 1200 * MIB
    assert peak < 64 * MIB


def test_what_is_refused(tmp_path):
    source, target = tmp_path / "in", tmp_path / "out"
    for content, options, cause in [
        (prose(9000), {}, "not a dunary archive"),
        (b"", {}, "empty"),
        (dunary.compress(noise(99)), {"max_size": 98}, "max_size"),
        (dunary.compress(noise(99), steps=1), {"max_size": 98}, "max_size"),
        (flipped(dunary.compress(noise(99)), 400), {"max_size": 98}, "max_size"),
    ]:
        source.write_bytes(content)
        with pytest.raises(dunary.ArchiveError, match=cause):
            dunary.salvage(source, target, **options)
        assert not target.exists()
    with pytest.raises(ValueError, match="must be kept"):
        dunary.salvage(source, source, overwrite=True)
    target.touch()
    with pytest.raises(FileExistsError):
        dunary.salvage(source, target)
