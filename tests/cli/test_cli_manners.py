"""What every command owes its user: help, completion, JSON, and respect for the terminal."""

import json
import os
import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pytest
from support import on_terminal, process, python

from dunary._cli import _COMMANDS


@pytest.mark.parametrize("command", ["", *_COMMANDS])
def test_the_examples_in_each_help_run(cli, command):
    text = cli(*command.split(), "--help")
    examples = re.findall(r"^ +dunary (.*)$", text.partition("Example")[2], re.MULTILINE)
    assert examples
    for name in ("data.bin", "driver.bin"):
        with open(name, "wb") as plain:
            plain.write(bytes(range(64)))
    if command in ("decompress", "inspect"):
        cli("compress", "data.bin")
    for example in examples:
        if "data.due" in example and command != "encode":
            cli("encode", "data.bin", "-o", "data.due")
        assert example.startswith(command)
        cli(*example.split())


@pytest.mark.parametrize(
    ("words", "offered"),
    [("dunary cy", ["cycle", "cycle-on"]), ("dunary scan --score z", ["zstd", "zlib"])],
)
def test_completion(words, offered):
    settings = {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    done = process(env={**os.environ, **settings, "_DUNARY_COMPLETE": "bash_complete"}, text=True)
    assert done.stdout.split() == [f"plain,{word}" for word in offered]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no bash")
def test_bash_accepts_the_completion_script():
    script = process(env={**os.environ, "_DUNARY_COMPLETE": "bash_source"}).stdout
    done = subprocess.run(["bash"], input=script + b"\ncomplete -p dunary", capture_output=True)
    assert b"_dunary_completion" in done.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        "cycle --int 1 --width 20000 --limit 2",
        "cycle --hex ff --limit 0",
        "cycle-on --int 1 --width 20000 --with 5 --limit 2",
        "distance --bits 00 --bits 11",
        "table 3",
        "spectrum 1 64 20000 0x200000000",
        "spectrum 5 --sums",
        "unary 4 5",
        "scan --text Hello --score bits",
        "census 6",
        "paper",
        "info",
    ],
)
def test_json_is_strict_and_loads_at_any_width(cli, arguments):
    assert json.loads(cli(*arguments.split(), "--json"), parse_constant=pytest.fail)


def test_a_table_fits_a_narrow_terminal_without_colour():
    shown = on_terminal("spectrum", 300, COLUMNS="40", NO_COLOR="1")
    assert "\x1b" not in shown
    assert max(map(len, shown.splitlines())) <= 40
    assert "2**291" in shown
    assert str(2**291) in process("spectrum", 300, text=True).stdout


def test_the_paper_breaks_between_words_and_ends_with_a_count(cli):
    shown = on_terminal("paper", COLUMNS="50")
    assert max(map(len, shown.splitlines())) <= 50
    piped = cli("paper")
    assert shown.replace(" \\\r", " ").split() == piped.split()
    total = (len(piped.splitlines()) - 2) // 2
    assert piped.endswith(f"{total} claims: {total - 3} hold, 3 are corrected, 0 fail.\n")


@pytest.mark.parametrize(
    ("package", "arguments", "extra"),
    [
        ("matplotlib", "plot --bits 01 -o a.png", "plot"),
        ("matplotlib", "scan --hex 01 --plot a.png", "plot"),
        ("distributed", "census 4 --scheduler tcp://127.0.0.1:1", "cluster"),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(tmp_path, package, arguments, extra):
    said = python(
        f"import sys; sys.modules[{package!r}] = None; sys.stderr = sys.stdout;"
        f"from dunary._cli import run; assert run({arguments.split()}) == 1",
        cwd=tmp_path,
    )
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    packages = shlex.split(said.partition("-m pip install ")[2])
    assert packages == project["optional-dependencies"][extra]
