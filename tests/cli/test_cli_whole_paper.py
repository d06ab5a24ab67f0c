"""Each part of the paper, from the command."""

import json
import pickle
import shlex
from functools import reduce
from operator import xor
from pathlib import Path

import pytest
from support import TABLE_1, as_text, noise, process, strings

import dunary
from dunary import Cycle, CycleOn, drop_t, reference, simmons
from dunary._bits import checks
from dunary._cli import ranges
from dunary._cycles import sequence
from dunary._paper.claims import CLAIMS


def run(cli, words, status=0):
    return cli(*shlex.split(words), status=status)


def as_json(cli, words):
    return json.loads(run(cli, f"{words} --json"))


def drop_t_walk(bits, terminus, spin=1):
    members = [bits]
    while (following := reference.drop_t_encode(members[-1], terminus=terminus)) != bits:
        members.append(following)
    return [bits, *members[1:][::spin]]


@pytest.mark.parametrize("spin", [1, -1])
@pytest.mark.parametrize("terminus", [0, 1])
def test_drop_ts_cycles_in_either_direction(backend, cli, terminus, spin):
    for bits in strings(4):
        members = drop_t_walk(bits, terminus, spin)
        cycle = drop_t.Cycle(bits, terminus=terminus, spin=spin)
        assert list(cycle) == list(pickle.loads(pickle.dumps(cycle))) == members
        driven = reference.cycle_on("0110", [members])
        assert [CycleOn("0110", cycle)[index] for index in range(len(driven))] == driven
    assert cycle != drop_t.Cycle(bits, terminus=terminus, spin=-spin)
    assert ("spin=-1" in repr(cycle)) == (cycle.spin == -1)
    words = f"cycle --bits 0110 --drop-t --terminus {terminus} {'--reverse' * (spin < 0)}"
    found = as_json(cli, words)
    assert (found["members"], found["spin"]) == (drop_t_walk("0110", terminus, spin), spin)


def test_they_are_counted(cli):
    rows = as_json(cli, "spectrum 1-6 --drop-t")
    for row in rows:
        lengths = [len(drop_t_walk(bits, 1)) for bits in strings(row["width"])]
        assert row["count"] * row["period"] == lengths.count(row["period"])
    assert len(rows) == 12
    assert "(2**8589934592 - 2**2863311530) / 3" in run(cli, "spectrum 2**33 --drop-t")


def test_they_drive(cli):
    drivers = [drop_t_walk("0101100", 0, -1), reference.cycle("0000001")]
    words = "cycle-on --bits 1100101 --with 44,drop-t,terminus=0,reverse --with 1"
    assert as_json(cli, words)["members"] == reference.cycle_on("1100101", drivers)


@pytest.mark.long
@pytest.mark.parametrize("index", [0, 5])
@pytest.mark.parametrize("more", ["", "--with 7,width=8", "--with 7"])
@pytest.mark.parametrize("output", ["-o out", "-o -"])
def test_they_drive_a_file(cli, more, index, output):
    start, key = noise(9), noise(9, 1)
    Path("start").write_bytes(start)
    Path("key").write_bytes(key)
    driver = drop_t.Cycle(key)
    if more:
        driver ^= Cycle(7, width=8 if "width" in more else 72)
    words = f"cycle-on start --with-file key,drop-t {more} --at {index} {output}"
    done = process(*shlex.split(words))
    found = Path("out").read_bytes() if "out" in output else done.stdout
    assert found == CycleOn(start, driver)[index], done.stderr


@pytest.mark.parametrize("steps", [0, 1, 2, 4, -1, 21])
def test_drop_t_and_simmons_take_steps(cli, steps):
    Path("in").write_bytes(b"Hi")
    for name, module, order in [("drop-t", drop_t, 3), ("simmons", simmons, 16)]:
        bits = as_text(b"Hi")
        for _ in range(steps % order):
            bits = module.encode(bits)
        assert run(cli, f"{name} --text Hi --steps {steps}").strip() == bits
        assert run(cli, f"{name} --bits {bits} --steps {steps} -d --as text") == "Hi\n"
        run(cli, f"{name} in --steps {steps} -o out --force")
        assert as_text(Path("out").read_bytes()) == bits


def test_a_cycle_opens_by_its_number(cli):
    found = as_json(cli, "cycle --number 934 --width 16")
    assert (found["number"], found["position"], found["members"][24]) == (934, 0, 2014)
    found = as_json(cli, "cycle --number 3 --width 4 --ref 1 --as bits")
    assert (found["number"], found["members"]) == (3, reference.cycle(found["anchor"], ref=1))


def test_ranges_of_references(cli):
    rows = [line.split() for line in run(cli, "spectrum 2-5 --sums --ref all").splitlines()]
    assert ["3", "1", "4", "14", "2"] in rows
    assert ["5", "1", "8", "124", "4"] in rows
    pairs = [(row["width"], row["ref"]) for row in as_json(cli, "table 3 5 --ref b1-b3")]
    assert pairs == [(3, 1), (3, 2), (5, 1), (5, 2), (5, 3)]
    assert [row["ref"] for row in as_json(cli, "spectrum 33 --sums --ref all")] == [1]
    assert [row["ref"] for row in as_json(cli, "spectrum 9 --ref -1")] == [8]
    assert run(cli, "table 2 --ref 1 --as bits").splitlines()[1:] == ["(01 00)", "(11 10)"]


def test_the_default_rows_do_not_count_against_the_limit_on_pairs(cli, monkeypatch):
    monkeypatch.setattr(ranges, "MOST", 8)
    assert len(as_json(cli, "spectrum 1-8")) == 8 + 3  # widths 2, 4 and 8 have two rows
    assert "limit is 8 pairs" in run(cli, "spectrum 1-4 --ref all", status=2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("cycle --number 2 --width 4", "out of range"),
        ("cycle --number 1", "--width"),
        ("cycle --number 1 --width 4 --bits 0000", "--bits"),
        ("cycle --number 1 --width 4 --drop-t", "no numbers"),
        ("cycle --bits 01 --drop-t --ref 1", "no --ref"),
        ("cycle --bits 01 --terminus 0", "goes with --drop-t"),
        ("cycle-on --bits 01 --with 1,drop-t,ref=1", "no ref"),
        ("cycle-on --bits 01 --with 1,terminus=0", "goes with drop-t"),
        ("table 4 --ref 3-1", "goes down"),
        ("table 2 --ref 2-4", "ref"),
        ("table 3 --as hex", "multiple of 4"),
        ("spectrum 2**30 --ref all", "limit"),
        ("spectrum 4 --drop-t --sums", "Drop-T"),
        ("paper 9", "they are in 1.2"),
    ],
)
def test_wrong_usage(cli, words, cause):
    assert cause in run(cli, words, status=2)


def test_the_table_of_a_cycle_on(cli):
    words = "cycle-on --bits 0110 --with 5 --with 1,width=2 --explain"
    rows = [line.split("\t") for line in run(cli, words).splitlines()]
    assert [row[2] for row in rows[1:5]] == reference.cycle("01")
    assert (rows[-1][0], rows[-1][-1]) == ("8", "0110")
    assert len(run(cli, f"{words} --limit 8").splitlines()) == 1 + 8
    stored = as_json(cli, words)["rows"]
    assert (len(stored), stored[0]["drivers"]) == (8, ["0101", "0001"])

    table = dunary.explain(CycleOn("0110", Cycle("0101") ^ Cycle("01")))
    assert repr(table).split() == run(cli, words).split()
    assert pickle.loads(pickle.dumps(table)).rows == table.rows
    with pytest.raises(ValueError, match="no others"):
        dunary.explain(CycleOn(0, Cycle("01")), ref=1)
    with pytest.raises(ValueError, match="limit"):
        dunary.explain(CycleOn(0, Cycle(1, width=2000)))


def test_a_refused_search_gives_the_true_length(monkeypatch):
    for module in (checks, sequence):
        monkeypatch.setattr(module, "MAX_WALK", 64 * 64)
    driven = CycleOn(0, Cycle(1, width=64))
    with pytest.raises(ValueError, match=f"walks {len(driven)} members"):
        driven.index(12345)
    for module in (checks, sequence):
        monkeypatch.setattr(module, "MAX_WALK", 128 * 64)
    assert 12345 not in driven


@pytest.mark.parametrize("width", range(2, 18))
def test_just_when_a_cycle_on_takes_two_orbits(width):
    for ref in range(width):
        members = reference.cycle(as_text(noise(3, ref))[:width], ref=ref)
        total = reduce(xor, [int(member, 2) for member in members])
        expected = 0
        if ref and width in (2, 4, 8, 16):
            expected = 2**width - 2 if ref == 1 and width > 2 else 1
        elif not ref and width in (3, 7, 15):
            expected = 2**width - 1
        assert total == expected
        cycles = [Cycle(start, ref=ref, width=width) for start in (1, 2, 3)]
        orbits = [len(CycleOn(0, reduce(xor, cycles[:n]))) // len(members) for n in (1, 2, 3)]
        assert orbits == ([2, 1, 2] if expected else [1, 1, 1])


# What each claim's command must print, with its white space made single.
SHOWN = [
    *("001011", "1000", "4 5 3 2 1 1", "1 3 1 4 1 2 1 1 2"),
    *("1110110001010111110110100101101001011000", "0100100001100101011011000110110001101111"),
    *("256", "4294967296", "0 7 12 5 15 8 3 10", "0 10 3 8 15 5 12 7", "Result 0000", "(0) (1)"),
    *("8 0 16 16", "8 1 8 32", "27168 28158", "16 1 99 6408", "8 1 1 127", "first_return 7"),
    *("0111 1100 0101 1111 1000 0011 1010 0000", "31694", "2014"),
    *("137438953440", "274877906912", "5 1 8 124 4", "(1100 1010 1111 1000)", "6 1 8", "6 2 8"),
    *("Result 101", "Result 011", "period 1", "(000 011 110) (001 100 010)", "10000010"),
    *("a step back at ref -1", "a step on at ref -1", "6506", "4194304", "41"),
]


def test_each_claims_command_shows_it(cli):
    of_the_table = [each for each in CLAIMS if each.section == "Table 1"]
    for claim, shown in zip(CLAIMS[: -len(of_the_table)], SHOWN, strict=True):
        assert shown in " ".join(run(cli, claim.command.removeprefix("dunary")).split()), claim
    for claim, row in zip(of_the_table, TABLE_1, strict=True):
        [found] = as_json(cli, claim.command.removeprefix("dunary"))
        assert found == row


def test_a_section_has_its_own_claims(cli):
    assert {each["section"] for each in as_json(cli, "paper 5")} == {"5.1", "5.2"}
    assert len(as_json(cli, "paper 'table 1'")) == 36
    lines = run(cli, "paper 4.1").splitlines()[:-2]
    commands = [each.command for each in CLAIMS if each.section == "4.1"]
    assert [line.strip() for line in lines[1::2]] == [f"$ {each}" for each in commands]
