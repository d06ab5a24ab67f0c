"""explain, against section 2 of the paper and the reference."""

import json
import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bit_strings, on_terminal, strings

import dunary
from dunary import reference

RUNS = "0 1 00 1 0000 11 00 1 0 1 0 11 0 11 000 11 0 11 000 11 0 1111"
CODES = "1 1 10 1 1000 10 10 1 1 1 1 10 1 10 100 10 1 10 100 10 1 1000"


def test_the_papers_example(cli):
    there = cli("explain", "--text", "Hello")
    assert f"Same parity segments  {RUNS}\nUnary codes           {CODES}\n" in there
    back = cli("explain", "--hex", "ec57da5a58", "--decode")
    assert f"Unary codes           {CODES}\nSame parity segments  {RUNS}\n" in back
    assert json.loads(cli("explain", "--hex", "ec57da5a58", "--decode", "--json")) == {
        "runs": RUNS.split(),
        "terminus": 1,
        "codes": CODES.split(),
        "result": b"Hello".hex(),
    }


@given(bit_strings(), st.integers())
def test_each_part_is_the_references(text, ref):
    ref %= len(text)
    step = dunary.explain(text, ref=ref)
    assert "".join(step.runs) == text
    assert list(map(len, step.runs)) == reference.runs(text)
    assert step.terminus == int(text[-1 - ref])
    assert step.codes == [reference.unary_encode([len(run)], step.terminus) for run in step.runs]
    assert step.result == reference.encode(text, ref=ref)
    back = dunary.explain(step.result, ref=ref, decode=True)
    assert (back.runs, back.codes, back.result) == (step.runs, step.codes, text)
    shown = [line[22:] for line in str(step).splitlines() if line.startswith("Unary")]
    assert "".join(shown).replace(" ", "") == step.result
    assert str(pickle.loads(pickle.dumps(back))) == str(back)


def test_the_result_has_the_kind_of_the_input():
    assert dunary.explain(0, width=4).result == 7
    assert dunary.explain(b"Hello").result == dunary.encode(b"Hello")


@pytest.mark.parametrize("x", ["", bytes(2**17 + 1)], ids=len)
def test_the_limits(x):
    with pytest.raises(ValueError, match="from 1 bit to the limit"):
        dunary.explain(x)


def test_the_papers_drop_t_round_by_round(cli):
    there = cli("explain", "--bits", "011", "--of", "drop-t")
    assert re.findall(r"(\d+) exports (\d)", there) == [("011", "1"), ("10", "0"), ("1", "1")]
    assert re.findall(r"(\d+) leaves", there) == ["110", "11", "1"]
    back = cli("explain", "--bits", "101", "--of", "drop-t", "--decode")
    assert re.findall(r"gives (\d+)", back) == ["1", "11", "110"]
    assert re.findall(r"(\d+) ends in (\d)", back) == [("1", "1"), ("10", "0"), ("011", "1")]
    assert (there.split()[-1], back.split()[-1]) == ("101", "011")


def test_the_papers_construction_half_by_half(cli):
    there = cli("explain", "--int", 3, "--width", 3, "--of", "construct")
    assert re.findall(r"gives (\d+)", there) == ["0011", "1011"]
    assert re.findall(r"Joined +(\d+)", there) == ["1000", "0010"]
    back = cli("explain", "--hex", "82", "--of", "construct", "--decode")
    assert re.findall(r"(\d+) leaves (\d+)", back) == [("0011", "011"), ("1011", "011")]
    report = json.loads(cli("explain", "--bits", "011", "--of", "construct", "--json"))
    assert report["halves"][0] == {"runs": ["1", "000"], "terminus": 0, "codes": ["0", "011"]}
    assert report["result"] == there.split()[-1] == "10000010"


@given(bit_strings(40), st.integers(0, 1))
def test_each_part_of_section_5_is_the_references(text, bit):
    dropped = dunary.explain(text, of="drop-t", terminus=bit)
    exported = "".join(each.runs[-1][-1] for each in dropped.rounds)
    assert dropped.result == exported == reference.drop_t_encode(text, terminus=bit)
    restored = dunary.explain(dropped.result, of="drop-t", terminus=bit, decode=True)
    assert (restored.result, restored.rounds) == (text, dropped.rounds[::-1])
    built = dunary.explain(text, of="construct", parity=bit)
    assert built.result == reference.construct(text, parity=bit)
    assert ["".join(half.codes) for half in built.halves] == ["0" + text, "1" + text]
    undone = dunary.explain(built.result, of="construct", parity=bit, decode=True)
    assert (undone.result, undone.halves) == (text, built.halves)
    for each in (dropped, restored, built, undone):
        assert str(pickle.loads(pickle.dumps(each))) == str(each)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("--bits 01 --terminus 0", 2, "only for drop-t"),
        ("--bits 01 --of drop-t --parity 0", 2, "only for construct"),
        ("--bits 01 --of drop-t --ref 1", 2, "takes no ref"),
        ("--int 1 --width 1025 --of drop-t", 1, "2**10"),
        ("--bits 1111 --of construct --decode", 1, "does not produce"),
    ],
)
def test_refusals(cli, arguments, status, cause):
    assert cause in cli("explain", *arguments.split(), status=status)


@pytest.mark.long
@pytest.mark.parametrize("columns", [40, 60, 80])
@pytest.mark.parametrize("of", ["step", "drop-t", "construct"])
def test_it_fits_the_terminal_with_each_run_above_its_code(columns, of):
    lines = on_terminal("explain", "--text", "Hello", "--of", of, COLUMNS=str(columns)).splitlines()
    assert max(map(len, lines)) <= columns
    runs, codes = ([x[22:] for x in lines if x.startswith(label)] for label in ("Same", "Unary"))
    assert [re.sub("[01]", "x", x) for x in runs] == [re.sub("[01]", "x", x) for x in codes]
    if of == "step":
        assert " ".join(runs) == RUNS


def test_a_run_longer_than_a_line_is_all_shown(monkeypatch):
    monkeypatch.setenv("COLUMNS", "32")
    lines = str(dunary.explain("1" + "0" * 25 + "11")).splitlines()
    runs = [line[22:] for line in lines if line.startswith("Same")]
    assert runs == ["1", "0" * 10, "0" * 10, "00000 11"]


def test_a_row_of_bools_comes_back_as_one():
    row = dunary.Cycle("011").to_bits()[0]
    for result, text in [
        (dunary.explain(row).result, reference.encode("011")),
        (dunary.explain(row, of="drop-t").result, "101"),
        (dunary.explain(row, of="construct").result, "10000010"),
        (dunary.construct(row), "10000010"),
        (dunary.deconstruct(dunary.construct(row)), "011"),
        (dunary.Cycle(row).anchor, reference.anchor("011")),
        (dunary.CycleOn.recover(row, 0, dunary.Cycle(row)), "011"),
    ]:
        assert result.dtype == bool
        assert np.array_equal(result, [digit == "1" for digit in text])
    assert dunary.Partition(3).locate(row) == dunary.Partition(3).locate("011")
    assert dunary.unary.runs(row) == [1, 2]
    assert str(dunary.explain(row)) == str(dunary.explain("011"))


@pytest.mark.parametrize(
    ("of", "setting", "forward", "back"),
    [
        ("step", {"ref": 2}, reference.encode, reference.decode),
        ("drop-t", {"terminus": 0}, reference.drop_t_encode, reference.drop_t_decode),
        ("simmons", {}, reference.simmons_encode, reference.simmons_decode),
    ],
)
def test_each_of_several_steps(of, setting, forward, back):
    for steps, decode in [(5, False), (-5, False), (2, True), (-1, True), (0, False)]:
        members = ["0110100"]
        for _ in range(abs(steps)):
            members.append((back if decode != (steps < 0) else forward)(members[-1], **setting))
        found = dunary.explain(0b0110100, width=7, of=of, steps=steps, decode=decode, **setting)
        assert [f"{step.result:07b}" for step in found.steps] == members[1:]
        assert re.findall(r"^(?:Step \d+|Result) +(\d+)$", str(found), re.MULTILINE) == members
        assert str(pickle.loads(pickle.dumps(found))) == str(found)


@pytest.mark.parametrize("decode", [False, True])
def test_simmons_working_adds_up(decode):
    for bits in strings(5):
        found = dunary.explain(bits, of="simmons", decode=decode)
        assert int(bits, 2) ^ int(found.before, 2) == int(found.result, 2)
        assert ("As DUE" in str(found)) == bits.startswith("1")
        way = "step on" if decode else "step back"
        as_due = (dunary.encode if decode else dunary.decode)(bits, ref=-1)
        assert bits.startswith("0") or (way in str(found) and found.result == as_due)


def test_the_limits_on_steps_and_their_json(cli):
    for settings, cause in [
        ({"steps": 10**100}, "4,096"),
        ({"steps": 1025}, "2..20"),
        ({"steps": 2, "of": "drop-t"}, "2..20"),
        ({"steps": 2, "of": "construct"}, "takes no steps"),
        ({"ref": 1, "of": "simmons"}, "no reference"),
    ]:
        with pytest.raises(ValueError, match=cause):
            dunary.explain(bytes(128), **settings)
    found = json.loads(cli("explain", "--bits", "1011", "--of", "simmons", "-k", 2, "--json"))
    steps = [{"before": "0110", "result": "1101"}, {"before": "0100", "result": "1001"}]
    assert found == {"steps": steps, "result": "1001"}
