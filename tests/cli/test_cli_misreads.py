"""Text that could be misread is read rightly, or refused with its cause."""

from pathlib import Path

import pytest
from support import process


def same(cli, text, notation="bits", *more, status=0):
    Path("in").write_text(text, newline="")
    return cli("encode", "in", "--steps", 0, "--format", notation, *more, status=status)


@pytest.mark.parametrize(
    "dump",
    [
        "0000000 48 69\n0000002 21 0a\n0000004\n",
        "00000000  48 69  |Hi|\n00000002  21 0a  |!.|\n00000004\n",
        "00000000: 4869  Hi\n00000002: 210a  !.\n",
    ],
)
def test_the_lines_of_a_dump_have_no_offsets(cli, dump):
    assert same(cli, dump, "hex", "--lines") == "4869\n210a\n"


def test_lines_that_a_dump_leaves_out_are_refused(cli):
    assert "line 2: *" in same(
        cli, "000000 48 69\n*\n000006 21\n000007\n", "hex", "--lines", status=1
    )


@pytest.mark.parametrize("how", [["--lines"], []])
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0,,0,1", "line 2, column 3: this cell is empty"),
        (",1,0,1", "line 2, column 1: this cell is empty"),
        ("1,0,1,", "line 2, column 7: this cell is empty"),
        ('1,"",0,1', "empty"),
        ("#N/A,1,0,1", "line 2, column 1: #N/A may be"),
        ("1,0,#DIV/0!,1", "#DIV/0! may be"),
        ("1,0,1,#WERT!", "#WERT! may be"),
        ("#N/A", "#N/A may be"),
        ("1;0,0;1", "semicolons"),
        ("1,0.5,0,1", "'.' is not 0 or 1"),
    ],
)
def test_a_cell_with_no_bit_is_refused(cli, how, row, cause):
    assert cause in same(cli, f"1,1,0,0\n{row}\n", "bits", *how, status=1)


@pytest.mark.parametrize(
    "text",
    [
        "1;0;1\n0;0;1\n",
        '"1","0","1"\r\n"0","0","1"\r\n',
        "1.0,0.0,1.0\n0.0,0.0,1.0\n",
        "1,0;0,0;1,0\n0,0;0,0;1,0\n",
        '"1.0";"0.0";"1.0"\n"0";"0";"1"\n',
        "1.000000000000000000e+00 0.000000000000000000e+00 1.\n0. 0. 1.\n",
        "1E+00,0E+00,1E+00\n0e+0,0e-0,1e+0\n",
        "1,0,1, #TODO mend, perhaps\n0,0,1,\n#END\n",
    ],
)
def test_a_table_of_bits_as_people_save_it(cli, text):
    assert same(cli, text, "bits", "--lines") == "101\n001\n"
    assert same(cli, text) == "101001\n"


@pytest.mark.parametrize(
    "words",
    [
        ("--hex", "[72, 101, 108]"),
        ("--hex", "[72, 69]"),
        ("--hex", "101, 108"),
        ("--bits", "101, 110, 1"),
    ],
)
def test_a_list_of_numbers_is_not_joined(cli, words):
    assert "--group" in cli("encode", *words, status=2)


def test_a_driver_that_could_be_bits_gets_a_note():
    words = ["cycle-on", "--bits", "01100110101", "--with"]
    noted, plain = process(*words, "1010"), process(*words, "0x3f2")
    assert (noted.stdout, plain.stderr) == (plain.stdout, b"")
    assert b"taken as decimal; for bits, write 0b1010" in noted.stderr


@pytest.mark.long
@pytest.mark.parametrize(
    ("data", "hint"), [(b"0101\n", b"bits"), (b"48ff\n", b"hex"), (b"face", b"")]
)
def test_raw_input_that_looks_like_digits_gets_a_hint(data, hint):
    hinted, asked = process("explain", input=data), process("explain", "--format=raw", input=data)
    assert (hinted.stdout, asked.stderr) == (asked.stdout, b"")
    assert hinted.stderr.partition(b"--format ")[2].strip() == hint
