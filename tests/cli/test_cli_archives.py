"""compress, decompress and inspect."""

import json
import os
import shlex
import stat
from pathlib import Path

import numpy as np
import pytest
from support import (
    COMMAND,
    DUZ,
    FIXTURES,
    channels,
    noise,
    on_terminal,
    process,
    prose,
    pseudo_terminal,
    tar_of,
)

import dunary

DATA = channels(3, 20_000)


@pytest.fixture
def samples(cli):
    Path("a").write_bytes(DATA)
    return Path("a")


def test_there_and_back(cli, samples):
    samples.chmod(0o600)
    cli("compress", "a")
    assert Path("a.duz").read_bytes() == dunary.compress(DATA)
    assert stat.S_IMODE(os.stat("a.duz").st_mode) == stat.S_IMODE(samples.stat().st_mode)
    assert "--force" in cli("decompress", "a.duz", status=1)
    samples.unlink()
    cli("decompress", "--test", "a.duz")
    assert os.listdir() == ["a.duz"]
    cli("decompress", "a.duz")
    assert samples.read_bytes() == DATA


@pytest.mark.long
@pytest.mark.parametrize(
    ("typed", "options"),
    [
        ([], {}),
        (["-l", 9, "--record", 12], {"level": 9, "record": 12}),
        (["-k", -77, "-r", 3], {"steps": -77, "ref": 3}),
    ],
)
def test_a_pipe_to_a_pipe(typed, options):
    archive = process("compress", *typed, input=DATA).stdout
    assert archive == dunary.compress(DATA, **options)
    assert process("decompress", input=archive * 2).stdout == DATA * 2


def test_one_failure_does_not_stop_the_rest(cli, samples):
    assert "missing" in cli("compress", "missing", "a", status=1)
    Path("bad.duz").write_bytes(Path("a.duz").read_bytes()[:-1])
    samples.unlink()
    assert "bad.duz: the archive is cut short" in cli("decompress", "bad.duz", "a.duz", status=1)
    assert sorted(os.listdir()) == ["a", "a.duz", "bad.duz"]
    assert "bad.duz" in cli("decompress", "--test", "a.duz", "bad.duz", status=1)
    assert "cut short" in cli("inspect", "bad.duz", status=1)


def test_a_failure_keeps_the_old_target(cli, samples):
    Path("a.duz").write_bytes(dunary.compress(b"other") + b"junk")
    assert "junk" in cli("decompress", "a.duz", "-f", status=1)
    assert samples.read_bytes() == DATA


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("compress a -o a -f", 1, "is the input"),
        ("compress a a -o b", 2, "one input"),
        ("compress a --level 99", 2, "level"),
        ("compress a --ref 1", 2, "goes with steps"),
        ("compress .", 1, "directory"),
        ("decompress a", 1, "not a dunary archive"),
        ("decompress b", 1, "-o"),
        ("decompress b --test -o c", 2, "no -o"),
    ],
)
def test_what_is_refused(cli, samples, words, status, cause):
    Path("b").write_bytes(dunary.compress(b""))
    assert cause in cli(*words.split(), status=status)
    assert sorted(os.listdir()) == ["a", "b"]
    assert samples.read_bytes() == DATA


def test_no_archive_goes_to_a_terminal(samples):
    assert on_terminal("compress", "a", "-o", "-") == ""


def test_inspect(cli):
    archive = dunary.compress(DATA) + dunary.compress(b"Hello", steps=5) + dunary.compress(b"")
    Path("a.duz").write_bytes(archive)
    found = json.loads(cli("inspect", "a.duz", "--json"))
    assert found["size"] == len(DATA) + 5
    assert found["stored_size"] == len(archive)
    assert [each["steps"] for each in found["archives"]] == [0, 5, 0]
    assert [(each["start"], each["record"]) for each in found["blocks"]] == [(0, 6), (len(DATA), 1)]
    field = found["blocks"][0]["fields"][0]
    shown = cli("inspect", "a.duz")
    assert "records of 6 bytes" in shown
    assert f"0\t16-bit LE\t1 step, contexts\t40,000\t{field['stored_size']:,}\t" in shown
    assert "5 at ref 0" in shown


@pytest.mark.parametrize(
    "path", sorted((FIXTURES / "archives").glob("*.duz")), ids=lambda p: p.name
)
def test_inspect_keeps_its_keys_and_accounts_for_every_byte(cli, path):
    found = json.loads(cli("inspect", path, "--json"))
    kinds = {"steps": int, "ref": int, "method": str, "size": int, "stored_size": int}
    for block in found["blocks"]:
        assert len(block["lanes"]) == block["record"]
        assert sum(lane["size"] for lane in block["lanes"]) == block["size"]
        assert all({key: type(lane[key]) for key in kinds} == kinds for lane in block["lanes"])
        by_lanes, by_fields = (sum(x["stored_size"] for x in block[k]) for k in ("lanes", "fields"))
        assert by_lanes == by_fields < block["stored_size"]
    assert sum(block["size"] for block in found["blocks"]) == found["size"]
    assert {"version", "steps", "ref", "size", "stored_size"} <= found["archives"][0].keys()
    assert "saved" in cli("inspect", path)


def test_inspect_shows_the_regions(cli):
    levels = np.random.default_rng(0).integers(0, 9, (2, 9000, 3)) + np.array([100, 900, 7000])
    members = [bytes(levels[0].astype("<i2")), prose(5000), bytes(levels[1].astype("<i2"))]
    Path("a.duz").write_bytes(dunary.compress(tar_of(members)))
    [block] = json.loads(cli("inspect", "a.duz", "--json"))["blocks"]
    assert [group["record"] for group in block["groups"]] == [1, 6]
    shared = [(each["start"], each["size"]) for each in block["regions"] if each["group"] == 1]
    assert shared == [(512, 54_000), (60_928, 54_000)]
    assert sum(region["size"] for region in block["regions"]) == block["size"]
    shown = cli("inspect", "a.duz")
    assert "108,000 bytes in 2 regions, from bytes 512; 60,928: records of 6 bytes" in shown


def test_inspect_joins_the_blocks_of_one_long_array(cli):
    Path("a.duz").write_bytes(dunary.compress(channels(3, 800_000)))
    assert cli("inspect", "a.duz").startswith("4,800,000 bytes from byte 0: records of 6 bytes")


def test_scan_gives_commands_that_do_what_it_says(cli):
    Path("a b").write_bytes(channels(2, 20_000))
    *_, about_member, member, about_plain, plain = cli("scan", "a b", "-r", 1).splitlines()
    assert "--steps" in member
    assert "does better" in about_plain
    for about, command in [(about_member, member), (about_plain, plain)]:
        cli(*shlex.split(command)[1:], "-f")
        assert f"{os.path.getsize('a b.duz'):,} bytes" in about
    Path("random").write_bytes(noise(5000))
    assert "dunary compress" not in cli("scan", "random")


@pytest.mark.parametrize(("command", "words"), [(COMMAND, ["compress"]), (DUZ, [])])
def test_a_terminal_is_told_the_sizes(tmp_path, command, words):
    (tmp_path / "a").write_bytes(bytes(4100))
    master, terminal = pseudo_terminal()
    process(*words, "a", command=command, cwd=tmp_path, stderr=terminal)
    assert b": a: 4,100 to 41 bytes, ratio 100.000 (a.duz)" in os.read(master, 9999)
    os.close(master), os.close(terminal)
    assert process("compress", "a", "-f", cwd=tmp_path).stderr == b""
