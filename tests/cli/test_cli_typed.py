"""Bits as a class types them, and as its spreadsheets and programs save them."""

import json
from pathlib import Path

import numpy as np
import pytest

from dunary import reference

ROWS = np.random.default_rng(0).integers(0, 2, (3, 50))
STRINGS = ["".join(map(str, row)) for row in ROWS]
HELLO = "1 1 10 1 1000 10 10 1 1 1 1 10 1 10 100 10 1 10 100 10 1 1000"


def by_lines(cli, text, status=0, notation="bits"):
    Path("in").write_text(text)
    return cli("encode", "in", "--format", notation, "--lines", "--steps", 0, status=status)


def test_unary_codes_are_joined_when_they_are_decoded(cli):
    assert cli("decode", "--bits", "1 100 1 10") == "0111011\n"
    assert cli("encode", "--bits", "1 100 1 10", "--steps", -1) == "0111011\n"
    assert cli("decode", "--bits", "0 011 0 01") == reference.decode("0011001") + "\n"
    assert cli("decode", "--bits", HELLO, "--as", "text") == "Hello\n"
    assert "0 111 0 11" in cli("explain", "--decode", "--bits", "1 100 1 10")
    assert cli("unary", "--bits", "1 100 1 10") == "1 3 1 2\n"
    Path("in").write_text("1 100 1 10\n10 1000 1\n")
    assert cli("decode", "in", "--format", "bits", "--lines").split()[0] == "0111011"


@pytest.mark.parametrize(
    "words",
    [
        ("encode", "--bits", "1 100 1 10"),
        ("decode", "--bits", "1 101 1 10"),
        ("decode", "--bits", "0b1 0b100 0b10"),
        ("decode", "--hex", "1 100 1 10"),
    ],
)
def test_other_groups_may_still_be_numbers(cli, words):
    assert "lost their leading zeros" in cli(*words, status=2)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("1\t\t1\t0\n", "line 1, column 3"),
        ("1\t0\t1\n\t0\t1\n", "line 2, column 1"),
        ("1\t0\t1\n1\t0\t\n", "line 2, column 5"),
    ],
)
def test_an_empty_cell_between_tabs_is_refused(cli, text, place):
    assert f"{place}: this cell is empty" in by_lines(cli, text, status=1)
    assert "cell is empty" in cli("encode", "in", "--format", "bits", status=1)


@pytest.mark.parametrize(
    "text", ["\t1\t0\t1\n\t0\t0\t1\n", "1\t0\t1\t\n0\t0\t1\t\n", "1,0\t0,0\t1,0\n0,00\t0\t1,0\n"]
)
def test_tabs_that_indent_or_end_each_line_and_decimal_commas(cli, text):
    assert by_lines(cli, text).split() == ["101", "001"]


def test_decimal_commas_between_spaces_are_ambiguous(cli):
    assert "decimal comma" in by_lines(cli, "1,0 0,0 1,0\n", status=1)
    assert by_lines(cli, "1,0\n0,0\n").split() == ["10", "00"]


@pytest.mark.parametrize("kind", [int, float, bool, "u1"])
@pytest.mark.parametrize(
    "write",
    [
        str,
        repr,
        lambda rows: json.dumps(rows.tolist()),
        lambda rows: json.dumps(rows.tolist(), indent=2),
    ],
)
def test_rows_as_programs_write_them(cli, write, kind):
    assert by_lines(cli, write(ROWS.astype(kind))).split() == STRINGS
    assert cli("encode", "in", "--format", "bits", "--steps", 0).strip() == "".join(STRINGS)


@pytest.mark.parametrize("indent", [None, 2])
def test_a_list_of_strings(cli, indent):
    assert by_lines(cli, json.dumps(STRINGS, indent=indent)).split() == STRINGS


def test_a_flat_list_is_one_row(cli):
    for text in ("[1, 0, 1]", '["1", "0", "1"]', "array([1, 0, 1])", "[ True False  True]"):
        assert by_lines(cli, text) == "101\n"
    assert by_lines(cli, "[1, 0]\n[0, 1]\n").split() == ["10", "01"]


@pytest.mark.parametrize(
    ("text", "notation", "cause"),
    [
        (str(np.ones((40, 40), int)), "bits", "NumPy has left out"),
        ("[[[1, 0]], [[0, 1]]]", "bits", "hold no list"),
        ("[[1, 0], [0, 2]]", "bits", "row 2: '2' is not 0 or 1"),
        ("[[1, 0], [0, null]]", "bits", "row 2"),
        ("[[72 69]\n [10 11]]", "hex", "decimal numbers"),
    ],
)
def test_lists_that_are_refused(cli, text, notation, cause):
    assert cause in by_lines(cli, text, status=1, notation=notation)
