"""The dumps of xxd, hexdump and od, made by each tool that is present."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support import as_text, formula, noise

SAMPLES = [b"Hi!?", b"#", b" >|a #< 12  ab \n" * 4 + bytes(96) + noise(37), bytes(64)]


def dumped(command, data):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"needs {command.split()[0]}")
    Path("in").write_bytes(subprocess.check_output(command.split(), input=data))


@pytest.mark.parametrize("data", SAMPLES, ids=len)
@pytest.mark.parametrize(
    "command",
    [
        *("xxd", "xxd -a", "xxd -u -g1 -c7", "xxd -p", "xxd -i", "xxd -o 4096", "hexdump -C"),
        *("od -tx1", "od -Ad -tx1z", "od -Ax -tx1 -w4", "od -An -v -tx1z"),
    ],
)
def test_dumps_of_bytes(cli, command, data):
    dumped(command, data)
    assert cli("encode", "in", "--format", "hex") == formula(data, 1).hex() + "\n"


def test_a_dump_in_bits(cli):
    dumped("xxd -b", SAMPLES[2])
    assert cli("encode", "in", "--format", "bits") == as_text(formula(SAMPLES[2], 1)) + "\n"


@pytest.mark.parametrize("data", [b"Hi!?", b"Hi", noise(50)], ids=len)
@pytest.mark.parametrize(
    "command",
    ["od", "od -x", "od -Ax", "od -Ad -tx4", "od -tx8", "hexdump", "xxd -e", "xxd -e -g2"],
)
def test_dumps_of_words_are_refused_by_name(cli, command, data):
    dumped(command, data)
    error = cli("encode", "in", "--format", "hex", status=1)
    assert "dump of words" in error
    assert "od -v -A x -t x1" in error


@pytest.mark.parametrize("command", ["od -b", "od -tu1", "od -c", "od -tx1 -c"])
def test_dumps_in_other_digits_are_refused(cli, command):
    dumped(command, b"0123")
    assert "od -v -A x -t x1" in cli("encode", "in", "--format", "hex", status=1)


@pytest.mark.parametrize(
    "text",
    [
        "0000000 48 69 21 3f\n0000004\n",
        "# saved\r\n00000000: 4869 213f   Hi!?\r\n",
        "00000000  48 69 21 3f   |Hi!?|\n00000004",
        "0000000    48  69  21  3f\n0000004\n",
    ],
)
def test_dumps_without_the_tools(cli, text):
    Path("in").write_text(text, "utf-16", newline="")
    assert cli("encode", "in", "--format", "hex") == "ec5db1a0\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("000000 48 69\n000003 21\n000004", "line 2: the offset 000003 does not follow"),
        ("000000 48 69\n*\n", "ends at *"),
        ("0000000 48 69\n*\n0000400", "octal or decimal"),
        ("000000 48 69\n*\nfffffffffe", "limit"),
        ("000000 48 69\n000002\nmore", "line 3"),
        ("00000000: 0001 0203  0405 0607", "text column"),
        ("00000000: 00010203  ....", "dump of words"),
        (" 00 00\n*\n 01", "needs -v"),
    ],
)
def test_refusals(cli, text, cause):
    Path("in").write_text(text, newline="")
    assert cause in cli("encode", "in", "--format", "hex", status=1)


@pytest.mark.parametrize("zeros", range(5, 10))
@pytest.mark.parametrize("remark", ["", "  # like an offset"])
def test_a_lone_run_of_zeros_is_digits(cli, zeros, remark):
    expected = "7" + ("f" * (zeros - 1)) + "\n"
    Path("in").write_text(("0" * zeros) + remark + "\n")
    assert cli("encode", "in", "--format", "hex") == expected
    assert cli("encode", "--hex", "0" * zeros) == expected
