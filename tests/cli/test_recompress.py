"""duz --recompress."""

# ruff: noqa: F811 (the fixtures are imported)

import bz2
import gzip
import lzma
import os
import stat
import sys
import tracemalloc
from pathlib import Path

import pytest
import zstandard
from cli.test_duz import DATA, PAST, TEXT, duz, folder, held  # noqa: F401
from support import DUZ, noise, process

from dunary._files import system

FORMATS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstandard.compress}
each_format = pytest.mark.parametrize(("suffix", "pack"), FORMATS.items(), ids=FORMATS)


def saved(name, data):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(data)
    return Path(name)


@each_format
def test_joined_members_become_one_archive_with_the_same_time_and_mode(duz, suffix, pack):
    long = noise(200_000) + bytes(3 << 20)
    old = saved(f"x.{suffix}", pack(DATA) + pack(b"") + bytes(4) + pack(long) + bytes(512))
    old.chmod(0o640)
    os.utime(old, ns=(PAST, PAST))
    before = old.stat()
    duz(f"--recompress {old}")
    assert held("x.duz") == DATA + long
    after = os.stat("x.duz")
    assert after.st_mtime_ns == before.st_mtime_ns
    assert stat.S_IMODE(after.st_mode) == stat.S_IMODE(before.st_mode)
    assert old.exists()


@each_format
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-3], "cut short"),
        (lambda data: data[:8] + bytes(90) + data[98:], "cannot be read|cut short"),
        (lambda data: data + b"a note", "on are not"),
        (lambda data: b"", "not a file of gzip"),
    ],
    ids=["short", "changed", "trailed", "empty"],
)
def test_a_damaged_input_is_left_alone(duz, suffix, pack, damage, cause):
    damaged = damage(pack(TEXT))
    old = saved(f"x.{suffix}", damaged)
    _, said = duz(f"--recompress --rm {old}", status=1)
    assert old.name in said
    assert any(each in said for each in cause.split("|"))
    assert old.read_bytes() == damaged
    assert sorted(os.listdir()) == ["a", "b", old.name]


@pytest.mark.long
@each_format
def test_a_bomb_is_refused_at_the_limit_in_little_memory(duz, suffix, pack):
    old = saved(f"x.{suffix}", pack(bytes(48 << 20)))
    tracemalloc.start()
    _, said = duz(f"--recompress --max-size 1000 {old}", status=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "limit of 1,000 bytes" in said
    assert peak < 40 << 20
    assert not Path("x.duz").exists()


def test_the_limit_itself_is_allowed(duz):
    saved("x.gz", gzip.compress(DATA))
    duz(f"--recompress --max-size {len(DATA)} x.gz")
    assert held("x.duz") == DATA


def test_a_skippable_frame_of_zstd_is_skipped(duz):
    saved("x.zst", b"\x50\x2a\x4d\x18\3\0\0\0abc" + zstandard.compress(DATA))
    duz("--recompress x.zst")
    assert held("x.duz") == DATA


def test_a_folder(duz):
    saved("d/one.TGZ", gzip.compress(DATA))
    saved("d/two.csv.xz", lzma.compress(TEXT))
    saved("d/three.csv", TEXT)
    duz("--recompress -r --rm d")
    assert sorted(os.listdir("d")) == ["one.tar.duz", "three.csv", "two.csv.duz"]
    assert (held("d/one.tar.duz"), held("d/two.csv.duz")) == (DATA, TEXT)


def test_one_output_never_replaces_another(duz):
    saved("x.gz", gzip.compress(DATA))
    second = saved("x.xz", lzma.compress(TEXT))
    _, said = duz("--recompress -f --rm x.gz x.xz", status=1)
    assert "has the output x.duz too" in said
    assert held("x.duz") == DATA
    assert second.exists()


def test_another_name_needs_an_output(duz):
    saved("x.rda", gzip.compress(DATA))
    assert "give one with -o" in duz("--recompress x.rda", status=1)[1]
    duz("--recompress x.rda -o y")
    assert held("y") == DATA


def test_a_pipe():
    done = process("--recompress", command=DUZ, input=bz2.compress(DATA))
    assert held(saved("x.duz", done.stdout)) == DATA


def test_a_python_without_the_module_says_so(duz, monkeypatch):
    saved("x.xz", lzma.compress(DATA))
    monkeypatch.setitem(sys.modules, "lzma", None)
    assert "without its module lzma" in duz("--recompress x.xz", status=1)[1]


def test_only_a_terminal_is_told_that_it_would_help(duz, monkeypatch):
    saved("x.gz", gzip.compress(DATA))
    assert "--recompress" not in duz("x.gz")[1]
    monkeypatch.setattr(system, "is_terminal", lambda descriptor: descriptor == 2)
    assert "--recompress would help" in duz("-f --no-progress x.gz")[1]
    assert "--recompress" not in duz("-f --no-progress a")[1]


def test_max_size_is_exact(duz):
    saved("x.gz", gzip.compress(DATA))
    assert "limit" in duz(f"--recompress --max-size {len(DATA) - 1} x.gz", status=1)[1]
    duz(f"--recompress --max-size {len(DATA)} x.gz")
