"""Files of digits, as people save them."""

import textwrap
from pathlib import Path

import pytest
from support import as_text, formula, noise

from dunary._bits.digits import HEXADECIMAL
from dunary._bits.text import lists, recognition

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


@pytest.mark.parametrize(
    ("notation", "text", "answer"),
    [
        ("hex", "0x5, 0xA", "7870"),
        ("hex", "0x05, 0xA", "7870"),
        ("hex", "[5, a]", "7870"),
        ("hex", "48 69 a 0", "13a270ff"),
        ("hex", "48\n69\na\n0\n", "13a270ff"),
        ("hex", "48:69:a", formula(b"Hi\n", 1).hex()),
        ("bits", "0b1001000 0b1101001 0b100001", "111011000101110110110001"),
        ("bits", "1001000 1101001 100001", "111011000101110110110001"),
        ("bits", "0b1001000 0b1101001", as_text(formula(b"Hi", 1))),
    ],
)
def test_numbers_that_may_have_lost_zeros_need_their_width(cli, notation, text, answer):
    Path("in").write_text(text, newline="")
    assert "--group" in cli("encode", "in", "--format", notation, status=1)
    assert "--group" in cli("encode", f"--{notation}", text, status=2)
    assert cli("encode", "in", "--format", notation, "--group", 8) == answer + "\n"
    assert cli("encode", f"--{notation}", text, "--group", 8) == answer + "\n"


@pytest.mark.parametrize(
    ("notation", "text", "digits"),
    [
        ("bits", "01 1\n0b0011", "0110011"),
        ("bits", "1010 1100 11", "1010110011"),
        ("bits", "[1, 0, 1]", "101"),
        ("bits", "0b0011 0b1101", "00111101"),
        ("hex", "dead beef 1", "deadbeef1"),
        ("hex", "00000000 11", "0000000011"),
        ("hex", "00000000 00000001\n00000004", "000000000000000100000004"),
        ("hex", "4 8 6", "486"),
        ("hex", "48:69:\n  21", "486921"),
        ("hex", "48\N{NO-BREAK SPACE}69\N{THIN SPACE}21\N{ZERO WIDTH SPACE}", "486921"),
        ("hex", "# a title [1]\n{0x48, 0x69,};  # two bytes\n", "4869"),
        ("hex", " 48 23      >H#<\n", "4823"),
        ("hex", "unsigned char a[] = {\n  0x48, 0x69\n};\nunsigned int a_len = 2;\n", "4869"),
        ("hex", "  0x48, 0x69,\n  0x0a\n", "48690a"),
        ("hex", "// face\n48 /* a\nb */ 69 // bad", "4869"),
        ("hex", "#face value\n48 # ff00aa", "48"),
        ("bits", "#101010\n01 // 1", "01"),
        ("hex", r"\x48\x69", "4869"),
        ("hex", '"\\x48\\x69"\n"\\x0a";', "48690a"),
    ],
)
def test_what_is_not_in_doubt_is_read(cli, notation, text, digits):
    Path("in").write_text(text, "utf-8", newline="")
    assert cli("encode", "in", "--format", notation) == cli("encode", f"--{notation}", digits)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--hex", "5 100", "--group", 8], "column 3: 100 does not fit"),
        (["--hex", "5", "--group", 7], "not whole hex digits"),
        (["--hex", "5 5", "--group", 2**33], "limit"),
        (["--hex", "#f0"], "starts a comment"),
        (["--hex", "00ff00\n#ff00aa\n"], "line 2, column 1: #ff00aa may be digits or a comment"),
        (["--hex", "00ff00 #FF00AA80 // pink"], "#FF00AA80 may be digits"),
        (["--hex", "#f0a\n48"], "#f0a may be digits"),
        (["--hex", "value\n48\n69"], "looks like a header"),
        (["--bits", "input,output\n0,1"], "looks like a header"),
        (["--hex", r"b'H\x69'"], "looks like Python's bytes"),
        (["--hex", r"\x48\x6"], "is not a hexadecimal digit"),
        (["--hex", "char a[] = {0x48, 0x69};\nint a_len = 3;"], "says 3 bytes"),
        (["--hex", "123456789abcdef1 3 45"], "--group"),  # 64 bits may still be one number
        (["--hex", "[48, 69"], "column 1: '['"),
        (["--text", "5", "--group", 8], "--group goes with"),
    ],
)
def test_refusals(cli, arguments, cause):
    assert cause in cli("encode", *arguments, status=2)


@pytest.mark.parametrize("rule", lists.RULES, ids=lambda rule: rule.example)
def test_each_rule_for_groups_decides_its_example(cli, rule):
    digits = rule.example.replace("0x", "")
    assert lists.deciding_rule(digits, HEXADECIMAL, rule.example.count("0x")) is rule
    if rule.joins:
        joined = cli("encode", "--hex", digits.replace(" ", ""))
        assert cli("encode", "--hex", rule.example) == joined
    else:
        assert "--group" in cli("encode", "--hex", rule.example, status=2)
    manual = Path(__file__).parents[2] / "docs" / "digits.md"
    assert f"`{rule.example}` | {'joined' if rule.joins else 'refused'} |" in manual.read_text(
        "utf-8"
    )


@pytest.mark.parametrize("rule", recognition.RULES, ids=lambda rule: rule.applies.__name__)
def test_each_rule_for_dumps_decides_its_example(rule):
    assert recognition.deciding_rule(rule.example) is rule
