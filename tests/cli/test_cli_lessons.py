"""What a teacher does in a first lesson."""

import json
import re
from pathlib import Path

import pytest
from support import on_terminal

import dunary
from dunary import reference
from dunary._cli import _COMMANDS

SHEET = ["0110", "1", "000111"]


def test_hello_there_and_back(cli):
    bits = cli("encode", "--text", "Hello").strip()
    assert cli("decode", "--bits", bits, "--as", "text") == "Hello\n"
    assert cli("encode", "--text", "Hello", "--as", "hex") == "ec57da5a58\n"
    assert cli("encode", "--text", "é€", "--steps", 0, "--as", "text") == "é€\n"
    assert cli("encode", "--bits", "0000", "--as", "int") == "7\n"
    assert cli("drop-t", "--int", 3, "--width", 3, "--as", "bits") == "101\n"
    assert cli("construct", "--bits", "011", "--as", "hex") == "82\n"
    assert cli("cycle", "--bits", "0000", "--as", "int").split()[:3] == ["0", "7", "12"]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("encode --text Hello --as text", 1, "not UTF-8"),
        ("encode --hex 1b -k 0 --as text", 1, "control character"),
        ("encode --bits 0101 --as text", 1, "multiple of 8 bits"),
        ("encode --bits 010 --as hex", 1, "multiple of 4 bits"),
        ("cycle --text a --as text", 2, "no --as text"),
        ("encode sheet --as hex", 2, "raw file"),
        ("encode sheet --lines", 2, "--lines goes with --format"),
        ("encode sheet --lines --format bits --ref 2", 1, "sheet: line 2: ref 2 is out of range"),
        ("encode typo --lines --format bits", 1, "typo: line 3, column 2: '2'"),
        ("encode list --lines --format hex", 1, "list: line 2: these groups"),
        ("deconstruct sheet --lines --format bits", 1, "sheet: line 1: construct does not"),
        ("encode --bits 01 --ref b-1", 2, "not an integer"),
        ("table 3 1 --ref 1", 2, "out of range"),
    ],
)
def test_refusals(cli, arguments, status, cause):
    Path("sheet").write_text("\n".join(SHEET))
    Path("typo").write_text("01\n\n02\n")
    Path("list").write_text("48\n48 69 a\n")
    assert cause in cli(*arguments.split(), status=status)


@pytest.mark.parametrize(
    ("command", "truth"),
    [
        ("encode", reference.encode),
        ("decode", reference.decode),
        ("drop-t", reference.drop_t_encode),
        ("simmons", reference.simmons_encode),
        ("construct", reference.construct),
        ("unary", lambda bits: " ".join(map(str, reference.unary_decode(bits)))),
    ],
)
def test_a_worksheet_is_answered_line_for_line(cli, command, truth):
    answers = "".join(f"{truth(line)}\n" for line in SHEET)
    for line_end, encoding in [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")]:
        Path("sheet").write_bytes((line_end.join(SHEET) + (3 * line_end)).encode(encoding))
        assert cli(command, "sheet", "--format", "bits", "--lines") == answers
    Path("sheet").write_text("#1 Easy\n01 10  // a hint\n\n1\n000111")
    first, *rest = answers.splitlines()
    assert cli(command, "sheet", "--format", "bits", "--lines").splitlines() == [
        "",
        first,
        "",
        *rest,
    ]


def test_without_lines_a_file_is_one_string(cli):
    Path("sheet").write_text("\n".join(SHEET))
    assert cli("encode", "sheet", "--format", "bits") == reference.encode("".join(SHEET)) + "\n"


@pytest.mark.parametrize("command", ["encode --bits 0110", "table 4", "spectrum 4", "census 4"])
def test_the_papers_spelling_of_a_reference(cli, command):
    assert cli(*command.split(), "--ref", "b1") == cli(*command.split(), "--ref", 1)


@pytest.mark.parametrize("options", [[], ["--drop-t"]])
def test_a_table_of_several_widths(cli, options):
    assert cli("table", 1, 2, 3, *options) == "".join(cli("table", n, *options) for n in (1, 2, 3))
    report = json.loads(cli("table", 1, 2, *options, "--json"))
    assert [table["width"] for table in report] == ([1, 2] if options else [1, 2, 2])


@pytest.mark.parametrize(
    ("name", "advice"), [("0101", "--bits 0101"), ("c0ffee", "--hex c0ffee"), ("Hi", "--text Hi")]
)
def test_a_missing_file_comes_before_the_terminal(tmp_path, monkeypatch, capfd, name, advice):
    monkeypatch.chdir(tmp_path)
    assert on_terminal("encode", name) == ""
    assert re.fullmatch(f"dunary: {name}: No such file.* use {advice}\n", capfd.readouterr().err)


def test_help_groups_the_commands(cli):
    _, *sections = cli("--help").split("Options:")[1].split("\n\n")
    groups = [[line.split()[0] for line in section.splitlines()[1:]] for section in sections]
    assert ["compress", "decompress", "inspect"] in groups
    assert [name for group in groups for name in group] == list(_COMMANDS)
    assert "..." not in "".join(sections)


def test_an_integer_may_be_a_power(cli):
    for typed, steps in [("10**100+7", 10**100 + 7), ("-3**2+1", -8), ("0x2 ** 5 - 1", 31)]:
        expected = dunary.encode(2**16 - 2, steps, width=17)
        assert cli("encode", "--int", "2**16-2", "--width", 17, "--steps", typed) == f"{expected}\n"
    for typed in ("10^100", "1e100", "2**-1", "2**3**4", "2**"):
        assert "as 10**100" in cli("encode", "--bits", "01", "--steps", typed, status=2)
    assert "1,048,576 bits" in cli(
        "encode", "--bits", "01", "--steps", "9**" + ("9" * 400), status=2
    )


def test_a_range_of_widths(cli):
    assert cli("table", "1-3", 5) == cli("table", 1, 2, 3, 5)
    assert cli("table", "2-3", "--drop-t") == cli("table", 2, 3, "--drop-t")
    assert cli("spectrum", "7-9", "2**4-1") == cli("spectrum", 7, 8, 9, 15)
    assert "goes down" in cli("table", "8-1", status=2)
    assert "100,000 widths" in cli("spectrum", "1-100001", status=2)
    assert "not an integer" in cli("table", "1-", status=2)


def test_help(cli):
    assert cli("help") == cli("--help")
    assert cli("help", "cycle-on") == cli("cycle-on", "--help")
    assert "No such command" in cli("help", "nothing", status=2)


def test_the_sums_that_section_4_2_prints(cli):
    def sums(*arguments):
        return [
            each["sums"] for each in json.loads(cli("spectrum", *arguments, "--sums", "--json"))
        ]

    assert sums(32) == [[{"sum": 137438953440, "count": 2**26}]]
    assert sums(33, "--ref", 1) == [[{"sum": 274877906912, "count": 2**27}]]
    assert sums(2**33) == [[{"sum": f"{2**33} * (2**{2**33} - 1)", "count": f"2**{2**33 - 34}"}]]
    assert cli("spectrum", 32, "--sums").split()[-2:] == ["137438953440", str(2**26)]
    assert "with --ref 1 they all have one" in cli("spectrum", 33, "--sums", status=2)
    assert "limit of 28" in cli("spectrum", 29, "--sums", status=2)
    assert "--list" in cli("spectrum", 32, "--sums", "--list", status=2)
