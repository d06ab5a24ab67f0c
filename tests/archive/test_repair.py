"""Repair, at every cut; and the command's flags for it and for salvage."""

# ruff: noqa: F811 (the fixtures are imported)

import os
from pathlib import Path

import pytest
from archive.damage import flipped, flushed, layout, zeroed
from archive.test_format import FROZEN
from cli.test_duz import duz, folder  # noqa: F401
from support import DUZ, channels, noise, process, tar_of

import dunary
from dunary._archive.format import stored_index
from dunary._files.file import File

PIECES = [b"ab" * 40, bytes(64), b"ab" * 40, channels(1, 100), noise(30)]
LOG = flushed(PIECES)
PATH = Path("log.duz")


def repaired(content):
    PATH.write_bytes(content)
    size = dunary.repair(PATH)
    data = dunary.decompress(PATH.read_bytes())
    assert size == len(data)
    return data


@pytest.mark.long
@pytest.mark.parametrize("zeros", [0, 600], ids=["a cut", "a crash"])
@pytest.mark.parametrize("name", ["log", "joined", "chained-2.duz"])
def test_every_cut_keeps_every_whole_block(name, zeros):
    archive = {"log": LOG, "joined": LOG + LOG}.get(name) or (FROZEN / name).read_bytes()
    data, blocks = dunary.decompress(archive), layout(archive)
    for size in [*range(1 if zeros else 0, 30), *range(max(30, len(archive) - 450), len(archive))]:
        content = archive[:size] + bytes(zeros)
        whole = [each for each in blocks if content.startswith(archive[: each.stop])]
        assert repaired(content) == data[: sum(each.size for each in whole)], size


def test_it_needs_no_reads_at_an_offset(monkeypatch):
    """Windows has none, so there each read moves the file's position."""
    monkeypatch.delattr(os, "preadv", raising=False)
    monkeypatch.delattr(os, "pwrite", raising=False)
    assert repaired(LOG[:-20]) == b"".join(PIECES[:-1])
    assert repaired(LOG) == b"".join(PIECES)


def test_version_1():
    archive = (FROZEN / "chained-1.duz").read_bytes()
    assert repaired(archive[:-4]) == dunary.decompress(archive)
    assert PATH.read_bytes() == archive


def test_a_whole_archive_is_not_written_to():
    archive = LOG + dunary.compress(b"member", steps=2)
    PATH.write_bytes(archive)
    os.utime(PATH, (9, 9))
    assert dunary.repair(PATH) == len(dunary.decompress(archive))
    assert (PATH.read_bytes(), PATH.stat().st_mtime) == (archive, 9)


def test_an_index_is_written_again(monkeypatch):
    monkeypatch.setattr(stored_index, "SMALL", 0)
    archive = flushed(PIECES)
    for content in (
        archive[:-30],
        archive[: len(LOG) - 17],
        flipped(archive, 8 * (len(archive) - 40)),
    ):
        repaired(content)
        assert PATH.read_bytes() == archive


def test_no_flipped_bit_makes_it_lose_data():
    data = b"".join(PIECES)
    for content in (LOG, LOG[:-17]):
        for bit in range(0, 8 * len(content), 3):
            damaged = flipped(content, bit)
            try:
                found = repaired(damaged)
            except dunary.ArchiveError:
                found = None
            assert found == data or (found is None and PATH.read_bytes() == damaged), bit


@pytest.mark.parametrize(
    "content",
    [
        LOG[:-17] + LOG,
        LOG[:-30] + LOG,
        LOG[:-30] + LOG[:-30],
        zeroed(LOG, 6, 30)[:-20],
        zeroed(LOG, layout(LOG)[-1].position, 20),
        dunary.compress(b"member", steps=2)[:-1],
        LOG + b"junk",
        b"some text",
        bytes(99),
    ],
    ids=len,
)
def test_what_it_refuses_is_not_changed(content):
    with pytest.raises(dunary.ArchiveError, match="--salvage"):
        repaired(content)
    assert PATH.read_bytes() == content


def test_an_archive_inside_the_torn_block_does_not_stop_it():
    member = tar_of([dunary.compress(noise(9000)), noise(9000, 1)])
    archive = flushed([b"kept", member])
    assert repaired(archive[:-2000]) == b"kept"


def test_it_can_be_interrupted_and_run_again(monkeypatch):
    write = File.write

    def torn(self, data, offset):
        write(self, data[:9], offset)
        raise KeyboardInterrupt

    with monkeypatch.context() as patched:
        patched.setattr(File, "write", torn)
        with pytest.raises(KeyboardInterrupt):
            repaired(LOG[:-30])
    assert repaired(PATH.read_bytes()) == b"".join(PIECES[:-1])


def test_it_leaves_a_file_that_is_being_written():
    with dunary.open(PATH, "wb") as file:
        file.write(b"data")
        file.flush()
        with pytest.raises(BlockingIOError):
            dunary.repair(PATH)
    assert dunary.decompress(PATH.read_bytes()) == b"data"


def test_the_command_repairs(duz):
    PATH.write_bytes(LOG[:-20])
    assert "duz --repair" in duz("-t log.duz", status=1)[1]
    assert "repaired, by dropping its last 44 bytes" in duz("--repair log.duz")[1]
    assert "it was whole" in duz("--repair log.duz")[1]
    assert duz("-dc log.duz")[0] == b"".join(PIECES[:-1])
    assert "in place" in duz("--repair -c log.duz", status=1)[1]


def test_the_command_salvages(duz):
    PATH.write_bytes(LOG)
    assert duz("-qc --salvage log.duz") == (b"".join(PIECES), "")
    damaged = flipped(LOG, 8 * (layout(LOG)[1].stop - 1))[:-20]
    PATH.write_bytes(damaged)
    assert "duz --salvage" in duz("-t log.duz", status=1)[1]
    for words in ("-q --salvage -t log.duz", "-q --salvage -d --rm log.duz"):
        assert duz(words, status=1)[1].splitlines() == [
            "duz: log.duz: lost: bytes 80 to 144, which are now 64 zeros",
            "duz: log.duz: lost: all from byte 424 on",
        ]
    assert (Path("log").read_bytes(), PATH.read_bytes()) == (b"".join(PIECES[:-1]), damaged)
    piped = process("--salvage", command=DUZ, input=damaged)
    assert (piped.returncode, piped.stdout) == (1, b"".join(PIECES[:-1]))


def test_it_says_how_to_get_what_it_cannot_place(duz):
    archive = b"".join(dunary.compress(noise(200, seed)) for seed in range(9))
    PATH.write_bytes(zeroed(archive, 100, 1000))
    assert f"tail -c +{(5 * 240) + 1} " in duz("--salvage log.duz", status=1)[1]
