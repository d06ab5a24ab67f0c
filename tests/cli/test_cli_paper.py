"""The commands for cycles, widths and constructs, and the check of the paper."""

import json
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, TABLE_1, formula, noise

import dunary


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        ("distance --bits 0000 --bits 1111", "4"),
        ("distance --int 1830 --hex 07de --width 16", "24"),
        ("distance --hex 07de --int 1830 --width 16", "8"),
        ("drop-t --bits 011", "101"),
        ("drop-t --decode --terminus 0 --int 3 --width 3", "0"),
        ("simmons --hex b", "d"),
        ("simmons --decode --hex d", "b"),
        ("construct --bits 011", "10000010"),
        ("deconstruct --hex 7d --parity 1", "011"),
        ("unary 4 5,3", "011101111011"),
        ("unary 2 --terminus 1 --json", '{"bits": "10"}'),
        ("unary --bits 011101111011", "4 5 3"),
        ("unary --runs --bits 0111 --json", '{"lengths": [1, 3]}'),
        ("table 2 --ref -1", "width 2, ref 1: 2 cycles of 2\n(1 0)\n(3 2)"),
        ("spectrum 4 5", "width\tref\tperiod\tcount\n4\t0\t8\t2\n4\t1\t4\t4\n5\t0\t8\t4"),
        ("spectrum 5 --ref 1 --sums", "width\tref\tperiod\tsum\tcount\n5\t1\t8\t124\t4"),
    ],
)
def test_answers(cli, arguments, answer):
    assert cli(*arguments.split()) == answer + "\n"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("distance --bits 0000 --bits 0001", 1, "different cycles"),
        ("distance --bits 0000 --bits 000", 1, "4 and 3 bits"),
        ("distance - -", 2, "only one"),
        ("cycle --bits _", 1, "no cycle"),
        ("cycle --int 1 --width 100000", 2, "--limit"),
        ("cycle-on --bits 00 --with 4", 2, "does not fit"),
        ("cycle-on --bits 00000000 --with 00000011", 2, "0b00000011"),
        ("cycle-on --hex 0000 --with 0099", 2, "0x0099"),
        ("cycle --int 00000011 --width 8", 2, "0b00000011"),
        ("table 65", 2, "limit of 64"),
        ("spectrum 4 60 --sums", 2, "limit of 28"),
        ("deconstruct --bits 10000011", 1, "second half"),
        ("construct --int 1 --width 200000000", 1, "limit"),
        ("unary 3 0", 2, "1 or more"),
        ("drop-t --bits 1 --terminus 2", 2, "at most 1"),
    ],
)
def test_refusals(cli, arguments, status, cause):
    assert cause in cli(*arguments.split(), status=status)


def test_cycle(cli):
    listing, facts = cli("cycle", "--bits", "0000", "--reverse", "--limit", 3).split("\n\n")
    assert listing.split() == ["0000", "1010", "0011"]
    assert dict(line.split() for line in facts.splitlines())["sum"] == "60"
    report = json.loads(cli("cycle", "--int", 2014, "--width", 16, "--json"))
    assert [report[key] for key in ("anchor", "number", "position")] == [1830, 934, 24]
    assert report["members"] == list(dunary.Cycle(2014, width=16))


def test_cycle_of_a_large_file(cli):
    Path("a").write_bytes(data := noise(50_000))
    report = json.loads(cli("cycle", "a", "--limit", 2, "--json"))
    assert report["members"] == [data.hex(), formula(data, 1).hex()]
    assert (int(report["number"], 0), report["sum"]) == (dunary.Cycle(data).number, None)


def test_cycle_on(cli):
    arguments = "cycle-on --int 2014 --width 16 --with 1 --with 99 --with 6408 --json"
    report = json.loads(cli(*arguments.split()))
    assert report["members"][:3] == [2014, 28158, 19761]
    assert report["period"] == report["first_return"] == len(report["members"]) == 32


@pytest.mark.parametrize("size", [1, 4096, 70_001])
def test_distance_between_files(cli, small_tiles, size):
    Path("a").write_bytes(data := noise(size))
    for ref in (0, 3):
        steps = 987_654_321 % dunary.period(8 * size, ref)
        Path("b").write_bytes(there := formula(data, steps, ref))
        assert cli("distance", "a", "b", "--ref", ref) == f"{steps}\n"
    Path("b").write_bytes(there[:-1] + bytes([there[-1] ^ 1]))
    assert "different cycles" in cli("distance", "a", "b", "--ref", 3, status=1)


def test_table_is_table_1(cli):
    assert [row for n in range(1, 9) for row in json.loads(cli("table", n, "--json"))] == TABLE_1


def test_the_widest_table_streams():
    with subprocess.Popen([*COMMAND, "table", "64"], stdout=subprocess.PIPE) as running:
        assert running.stdout.readline().startswith(b"width 64, ref 0")
        assert running.stdout.readline().rstrip().endswith(b" 0)")
        running.stdout.close()
        assert running.wait(60) == 0


def test_the_widest_spectrum(cli):
    assert json.loads(cli("spectrum", 2**33, "--json"))[0]["count"] == f"2**{2**33 - 34}"


def test_the_paper_holds_but_for_its_corrections(cli):
    findings = json.loads(cli("paper", "--json"))
    others = [(f["section"], f["verdict"]) for f in findings if f["verdict"] != "holds"]
    assert others == [(s, "corrected") for s in ("1.2", "3", "Conclusion")]
    assert [f["section"] for f in findings if f["detail"].startswith("note: ")] == ["3", "4.1"]
    assert sum(f["section"] == "Table 1" for f in findings) == 36


@pytest.mark.parametrize("fault", [{"ref": -1}, {"steps": 0}, {"steps": 3}])
def test_a_broken_encoder_fails_the_paper(cli, monkeypatch, fault):
    encode = dunary.encode

    def broken(x, steps=1, **options):
        return encode(x, **{"steps": steps, **options, **fault})

    monkeypatch.setattr("dunary._paper.claims.encode", broken)
    assert "claims fail" in cli("paper", status=1)


def test_drop_ts_table_is_section_5_1s(cli):
    lines = cli("table", 3, "--drop-t", "--terminus", 0).splitlines()
    assert lines[1:] == ["(000 011 110)", "(001 100 010)", "(101)", "(111)"]
    assert json.loads(cli("table", 2, "--drop-t", "--json"))["cycles"] == [[0], [1, 3, 2]]
    assert "--drop-t" in cli("table", 3, "--terminus", 0, status=2)
    assert "--ref" in cli("table", 3, "--drop-t", "--ref", 0, status=2)


def test_the_cycles_under_each_sum(cli):
    p = dunary.Partition(6, 1)
    [found] = json.loads(cli("spectrum", 6, "-r", 1, "--sums", "--list", "--json"))
    assert {row["sum"]: row["numbers"] for row in found["sums"]} == {
        total: [number for number in range(p.count) if sum(p[number]) == total]
        for total in p.sums()
    }
    assert cli("spectrum", 4, "-r", 0, "--sums", "--list").splitlines()[1] == "4\t0\t8\t60\t2\t0 1"
    assert "--sums" in cli("spectrum", 4, "--list", status=2)


def test_a_driver_has_settings_of_its_own(cli):
    drivers = ["--width", 16, "--ref", 1, "--with", 1, "--with", "99, ref=3,width=8,reverse"]
    d = dunary.Cycle(1, width=16, ref=1) ^ dunary.Cycle(99, ref=3, width=8, spin=-1)
    members = json.loads(cli("cycle-on", "--int", 2014, *drivers, "--json"))["members"]
    assert members == list(dunary.CycleOn(2014, d))
    assert cli("cycle-on", "--int", members[5], *drivers, "--recover", 5) == "2014\n"


@pytest.mark.parametrize(
    ("driver", "cause"),
    [
        ("1,000", "'000' is not ref=P"),
        ("1,reverse=0", "is not ref=P"),
        ("1,ref=1,ref=2", "repeats"),
        ("1,ref=x", "'x' is not an integer"),
        ("1,ref=8", "ref 8 is out of range"),
        ("99,width=4", "does not fit"),
        ("1,width=4", "widest driver"),
    ],
)
def test_a_bad_driver(cli, driver, cause):
    assert cause in cli("cycle-on", "--hex", "ff", "--with", driver, status=2)
