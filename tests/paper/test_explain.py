"""explain, against section 2 of the paper and the reference."""

import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bit_strings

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
