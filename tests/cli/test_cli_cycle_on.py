"""One member of the Cycle-On of a file."""

import json
import os
import stat
from functools import reduce
from operator import xor
from pathlib import Path

import pytest
from support import as_text, noise, process

import dunary
from dunary import Cycle, CycleOn, reference
from dunary._files import cycle_on


@pytest.fixture
def files(cli):
    def make(**contents):
        for name, data in contents.items():
            Path(name).write_bytes(data)

    return make


@pytest.mark.long
@pytest.mark.parametrize("key", [b"\x80\x01", b"\x13\x77", b"\x13\x77\xf0"])
@pytest.mark.parametrize(
    ("settings", "rule"), [("", {}), (",ref=b3,reverse", {"ref": 3, "spin": -1})]
)
def test_each_member_is_the_references(cli, files, backend, monkeypatch, key, settings, rule):
    monkeypatch.setattr(cycle_on, "_SLICE", 1)
    start = noise(len(key))
    files(start=start, key=key)
    members = reference.cycle_on(as_text(start), [reference.cycle(as_text(key), **rule)])
    for index in range(-2, len(members) + 2):
        cli("cycle-on", "start", "--with-file", f"key{settings}", "--at", index, "-fo", "out")
        assert as_text(Path("out").read_bytes()) == members[index % len(members)]


@pytest.mark.long
@pytest.mark.parametrize("size", [4096, 70_001])
@pytest.mark.parametrize("index", [0, 1, -1, 77, 0x5555B, 10**30 + 7])
def test_several_drivers_in_several_passes(
    cli, files, backend, small_tiles, monkeypatch, size, index
):
    monkeypatch.setattr(cycle_on, "_SLICE", 3000)
    start, key, short = noise(size), noise(size, 1), noise(size // 3, 2)
    files(start=start, key=key, short=short)
    drivers = {
        "--with-file short,ref=5": Cycle(short, ref=5),
        "--with-file key,reverse": Cycle(key, spin=-1),
        "--with 99": Cycle(99, width=8 * size),
        "--with 6408,width=13,ref=2": Cycle(6408, width=13, ref=2),
    }
    for chosen in (["--with-file key,reverse"], ["--with 99"], list(drivers)):
        words = " ".join(chosen).split()
        member = CycleOn(start, reduce(xor, map(drivers.get, chosen)))[index]
        cli("cycle-on", "start", *words, "--at", index, "-fo", "member")
        assert Path("member").read_bytes() == member
        cli("cycle-on", "member", *words, "--recover", index, "-fo", "member")
        assert Path("member").read_bytes() == start


@pytest.mark.parametrize("more", [[], ["--with", "5,width=3"]])
def test_between_pipes(files, more):
    start, key = noise(1000), noise(1000, 1)
    files(key=key)
    driver = Cycle(key) ^ Cycle(5, width=3) if more else Cycle(key)
    there = process("cycle-on", "--with-file", "key", *more, "--at", 9, input=start).stdout
    assert there == CycleOn(start, driver)[9]
    assert (
        process("cycle-on", "--with-file", "key", *more, "--recover", 9, input=there).stdout
        == start
    )


def test_literals_digits_and_listings(cli, files):
    files(key=b"\0c", digits=b"0063\r\n", start=b"\x07\xde")
    members = CycleOn(2014, Cycle(99, width=16))
    literal = ["cycle-on", "--int", 2014, "--width", 16]
    assert cli(*literal, "--with-file", "key") == cli(*literal, "--with", 99)
    assert cli(*literal, "--with-file", "digits", "--format", "hex", "--at", 3) == f"{members[3]}\n"
    assert json.loads(cli(*literal, "--with", 99, "--at", 3, "--json")) == {"member": members[3]}
    assert cli("cycle-on", "start", "--with", 99, "--recover", 3) == f"{members[3]:04x}\n"


def test_a_name_may_hold_commas(cli, files):
    files(**{"start": b"ab", "a,b": b"cd", "c": b"ef", "c,reverse": b"gh"})
    cli("cycle-on", "start", "--with-file", "a,b,ref=2", "--at", 5, "-o", "out")
    assert Path("out").read_bytes() == CycleOn(b"ab", Cycle(b"cd", ref=2))[5]
    assert "may mean" in cli("cycle-on", "start", "--with-file", "c,reverse", status=2)


@pytest.mark.needs_modes
def test_the_member_is_as_private_as_its_driver(cli, files):
    files(start=b"ab", key=b"cd")
    os.chmod("key", 0o600)
    cli("cycle-on", "start", "--with-file", "key", "--at", 1, "-o", "out")
    assert stat.S_IMODE(os.stat("out").st_mode) == 0o600


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("--at 1 -o out", 2, "--with or --with-file"),
        ("--with-file long --at 1 -o out", 2, "width of 16 bits, not 24"),
        ("--with-file empty --at 1 -o out", 2, "no cycle"),
        ("--with-file missing,ref=1 --at 1 -o out", 1, "missing: "),
        ("--with-file start,back --at 1 -o out", 2, "is not ref=P"),
        ("--with-file start,width=8 --at 1 -o out", 2, "its own"),
        ("--with-file start,ref=16 --at 1 -o out", 2, "out of range"),
        ("--with 65536 --at 1 -o out", 2, "does not fit"),
        ("--with 1 --at 1 --recover 1", 2, "not both"),
        ("--with 1 -o out", 2, "-o goes with"),
        ("--with 1 --at 1 -o long", 1, "--force"),
    ],
)
def test_a_refusal_writes_nothing(cli, files, arguments, status, cause):
    files(start=b"ab", long=b"abc", empty=b"")
    assert cause in cli("cycle-on", "start", *arguments.split(), status=status)
    assert sorted(os.listdir()) == ["empty", "long", "start"]


def test_explain_has_a_row_for_each_index(cli, tmp_path):
    words = ["cycle-on", "--int", 2014, "--width", 16, "--with", 1, "--with", "9,width=4,reverse"]
    rows = json.loads(cli(*words, "--explain", "--json"))["rows"]
    x, y = dunary.Cycle(1, width=16), dunary.Cycle(9, width=4, spin=-1)
    assert rows == [
        {"index": j, "drivers": [x[j], y[j]], "xor": x[j] ^ y[j] if j else None, "member": member}
        for j, member in enumerate(dunary.CycleOn(2014, x ^ y))
    ]
    (tmp_path / "start").write_bytes(b"Hi")
    assert cli("cycle-on", "start", "--with", 1, "--explain", "--limit", 2).splitlines() == [
        "index\tdriver 1\tXOR\tmember",
        "0\t0001\t-\t4869",
        "1\t8001\t8001\tc868",
    ]
    assert "--limit" in cli(*words, "--explain", "--at", 3, status=2)
