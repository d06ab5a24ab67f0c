"""The command's inputs, outputs and errors, through encode, decode and info."""

import json
import os
import select
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, formula, process, pseudo_terminal, wait_for

import dunary


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        ("encode --bits 0000", "0111"),
        ("decode --bits 0b0111", "0000"),
        ("encode --int 0 --width 4 --steps -3", "8"),
        ("encode --int 0x0 --width 0_4 -k 0x2 --ref -1", "3"),
        ("encode --int 0 --width 04 -k -0b1", "10"),
        ("encode --hex 48656C6C6F", "ec57da5a58"),
        ("encode --hex 0", "7"),
        ("encode --text Hello", "1110110001010111110110100101101001011000"),
    ],
)
def test_a_literal_is_answered_in_its_notation(cli, arguments, answer):
    assert cli(*arguments.split()) == answer + "\n"


def test_a_file_there_and_back(cli):
    Path("a").write_bytes(b"some bytes")
    cli("encode", "a", "-k", 77, "-r", 5, "-o", "b")
    assert Path("b").read_bytes() == formula(b"some bytes", 77, 5)
    assert "--force" in cli("decode", "b", "-o", "b", status=1)
    cli("decode", "b", "-k", 77, "-r", 5, "-o", "b", "-f")
    assert Path("b").read_bytes() == b"some bytes"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("--bits 0120", 2, "column 3: '2'"),
        ("--bits 01 --ref 2", 2, "ref 2 is out of range"),
        ("--int 16 --width 4", 2, "does not fit"),
        ("--int 1", 2, "--width"),
        ("--bits 1 --width 1", 2, "--int"),
        ("--int 1 --width 99999999999", 2, "limit of 2**33"),
        ("--bits 1 --hex 1", 2, "one input"),
        ("--bits 1 --steps x", 2, "not an integer"),
        ("--bits 1 --bogus", 2, "--bogus"),
        (".", 1, "Is a directory"),
        ("two\nlines", 1, r"two\nlines: "),
        ("*.none", 1, "No such file"),
    ],
)
def test_errors_are_one_line(cli, arguments, status, cause):
    assert cause in cli("encode", *arguments.split(" "), status=status)


def test_integers_of_many_digits():
    nines = "9" * 5000
    there = process("encode", "--int", nines, "--width", 20000, "-k", nines, text=True).stdout
    back = process("decode", "--int", there, "--width", 20000, "-k", nines, text=True).stdout
    assert there != back == nines + "\n"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", ["encode", "encode --bits 1", "info", "--help"])
def test_a_failed_write_exits_1(arguments):
    with open("/dev/full", "wb") as full:
        done = process(*arguments.split(), input=b"x", stdout=full)
    assert done.returncode == 1
    assert done.stderr.rstrip().endswith(b"No space left on device")
    assert done.stderr.count(b"\n") == 1


@pytest.mark.parametrize("command", ["encode", "info"])
def test_a_closed_pipe_ends_quietly(command):
    reader, writer = os.pipe()
    os.close(reader)
    done = process(command, input=b"x", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("arguments", ["encode in", "table 15 --ref 0"])
@pytest.mark.needs_fifos
def test_a_full_non_blocking_pipe_is_waited_for(tmp_path, arguments):
    (tmp_path / "in").write_bytes(bytes(300_000))
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    words = [*COMMAND, *arguments.split()]
    with subprocess.Popen(words, stdout=writer, cwd=tmp_path) as child, open(reader, "rb") as pipe:
        wait_for(lambda: not select.select([], [writer], [], 0)[1])
        os.close(writer)
        time.sleep(0.2)
        received = pipe.read()
    assert child.returncode == 0
    assert received == process(*arguments.split(), cwd=tmp_path).stdout


@pytest.mark.needs_fifos
def test_an_empty_non_blocking_pipe_is_waited_for():
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    with subprocess.Popen([*COMMAND, "encode"], stdin=reader, stdout=subprocess.PIPE) as child:
        os.write(writer, b"Hel")
        wait_for(lambda: not select.select([reader], [], [], 0)[0])
        time.sleep(0.1)
        os.write(writer, b"lo")
        os.close(writer)
        assert child.stdout.read() == dunary.encode(b"Hello")
    os.close(reader)


def test_a_terminal_gets_no_binary_and_gives_no_input():
    master, terminal = pseudo_terminal()
    assert b"binary data" in process("encode", input=b"x", stdout=terminal).stderr
    assert b"give one input" in process("encode", stdin=terminal).stderr
    os.close(master)
    os.close(terminal)


def test_info(cli):
    assert json.loads(cli("info", "--json"))["backends"] == dunary.backends()
    assert f"backend   {dunary.backend()}\n" in cli("info")


@pytest.mark.parametrize("variable", ["DUNARY_BACKEND", "DUNARY_THREADS"])
def test_a_bad_setting(variable):
    done = process("info", env={**os.environ, variable: "many"}, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith(f"dunary: {variable}")
