"""Files of digits, as people save them."""

import textwrap
from pathlib import Path

import pytest
from support import as_text, formula, noise

DATA = b"\0\x0b" + noise(30)  # leading zeros, and hexadecimal digits that look like a prefix
DIGITS = {"bits": as_text, "hex": bytes.hex}
PREFIXES = {"bits": "0b", "hex": "0x"}


def grouped(digits, separator, prefix=""):
    return separator.join(prefix + group for group in textwrap.wrap(digits, 8))


@pytest.mark.parametrize("notation", DIGITS)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_form_gives_the_same_answer(cli, notation, encoding):
    digits, prefix = DIGITS[notation](DATA), PREFIXES[notation]
    separators = ["", "\n", "\r\n", "\r", "\n\n", " ", "\t", ",", ", ", "_"]
    forms = [grouped(digits, separator) for separator in separators]
    forms += [f"\r\n  {prefix}{digits} \r\n\r\n", grouped(digits, ",\n", prefix)]
    for text in forms + [form.upper() for form in forms]:
        Path("in").write_bytes(text.encode(encoding))
        assert (
            cli("encode", "in", "--format", notation) == DIGITS[notation](formula(DATA, 1)) + "\n"
        )


@pytest.mark.parametrize(
    ("notation", "saved", "cause"),
    [
        ("bits", b"01\r\n\r\n012", "line 3, column 3: '2' is not 0 or 1"),
        ("bits", "01\r0b1x".encode("utf-16"), "line 2, column 4: 'x'"),
        ("bits", b"\xef\xbb\xbf0-1", "line 1, column 2: '-'"),
        ("bits", b"10b1", "line 1, column 3: 'b'"),
        ("bits", "0\N{FULLWIDTH DIGIT ONE}".encode(), "line 1, column 2"),
        ("hex", b"ab\n\xff", "line 2, column 1: an undecodable byte"),
        ("hex", b"0x", "line 1, column 2: 'x' is not a hexadecimal digit"),
    ],
)
def test_anything_else_is_an_error_with_its_place(cli, notation, saved, cause):
    Path("in").write_bytes(saved)
    assert f"in: {cause}" in cli("encode", "in", "--format", notation, "-o", "out", status=1)
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "command",
    [
        "decode {}",
        "cycle {}",
        "cycle-on {} --with 3",
        "distance {} {}",
        "drop-t {}",
        "simmons {}",
        "construct {}",
        "deconstruct {}",
        "unary {}",
        "scan {} --json",
    ],
)
def test_every_command_that_reads_a_file_takes_digits(cli, command):
    Path("in").write_text("1000\r\n0010\r\n", "utf-16")
    from_file = cli(*command.replace("{}", "in").split(), "--format", "bits")
    assert from_file == cli(*command.replace("{}", "--bits 10000010").split())


def test_a_file_with_no_digits_is_the_empty_string(cli):
    Path("in").write_text(" \n", "utf-16")
    assert cli("encode", "in", "--format", "hex") == ""
