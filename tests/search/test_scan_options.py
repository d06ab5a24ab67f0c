"""A scan's lists of steps, its compressors' levels, and --score-command."""

import bz2
import fcntl
import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import zstandard
from support import COMMAND, channels, formula, wait_for

import dunary

DATA = channels(1, 2000)


def program(code):
    return shlex.join([sys.executable, "-S", "-c", f"import os, sys, time; {code}"])


COUNTS_ZEROS = program("print(end='.' * sys.stdin.buffer.read().count(0))")


@pytest.fixture
def scan(cli):
    Path("data").write_bytes(DATA)

    def scores(*words):
        found = json.loads(cli("scan", "data", "--json", "--top", 99, *words))
        return {hit["steps"]: hit["size"] for hit in found["best"]}

    return scores


@pytest.mark.parametrize(
    ("typed", "steps"),
    [
        ("32", [32]),
        ("-1", [-1]),
        ("16, 32,64:67", [16, 32, 64, 65, 66]),
        ("3,0:9:3,0x8003", [0, 3, 6]),
    ],
)
def test_one_step_or_a_list(scan, typed, steps):
    assert sorted(scan("--steps", typed, "--plot", "scores.svg")) == steps


def test_one_step_in_python():
    assert dunary.scan(DATA, steps=16) == dunary.scan(DATA, steps=[16])


@pytest.mark.parametrize(
    ("score", "compress"), [("bz2", bz2.compress), ("zstd:19", lambda x: zstandard.compress(x, 19))]
)
def test_compressors_and_levels(scan, score, compress):
    assert scan("--score", score, "-k", "0,16") == {
        k: len(compress(formula(DATA, k))) for k in (0, 16)
    }


def test_a_command_scores_and_resumes(scan, cli):
    words = ["--score-command", COUNTS_ZEROS, "--checkpoint", "saved"]
    expected = {k: formula(DATA, k).count(0) for k in (1, 16)}
    assert scan("-k", "1,16", *words) == scan("-k", "16,1", *words) == expected
    assert "another range of steps" in cli(
        "scan", "data", "--top", 99, "-k", "1,17", *words, status=1
    )
    assert "another score" in cli("scan", "data", "--top", 99, "-k", "1,16", *words[2:], status=1)


def test_a_command_gets_no_shell_and_need_not_read(scan):
    Path("data").write_bytes(bytes(1 << 20))
    echo = program("print(end=''.join(sys.argv[1:]))")
    assert scan("-k", 0, "--score-command", f"{echo} '$A b' * > c") == {0: len("$A b*>c")}
    assert os.listdir() == ["data"]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["--score-command", "no-such-program -9"], 1, "no-such-program cannot run"),
        (["--score-command", program("sys.exit('no room')")], 1, "exit status 1: no room"),
        (["--score-command", " "], 2, "empty"),
        (["--score-command", "xz '"], 2, "quotation"),
        (["--score-command", "xz", "--score", "zstd"], 2, "not both"),
        (["--score", "zstd:99"], 2, "from 1 to 22"),
        (["-k", "1,000"], 2, "1_000"),
        (["-k", "1,,2"], 2, "give K"),
        (["-k", "1,0:999999999999"], 2, "limited to 100,000"),
    ],
)
def test_what_is_refused(scan, cli, words, status, cause):
    assert cause in cli("scan", "data", *words, status=status)


def is_running(name):
    """Each process holds a lock on a file of its own for as long as it lives."""
    with open(Path("started", name)) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_leaves_no_child_or_grandchild(scan, number):
    os.mkdir("started")
    stubborn = program(
        "import fcntl, signal; signal.signal(2, signal.SIG_IGN); os.fork();"
        "name = str(os.getpid()); file = open(name, 'w'); fcntl.flock(file, fcntl.LOCK_EX);"
        "os.rename(name, f'started/{name}'); time.sleep(200)"
    )
    words = [*COMMAND, "scan", "data", "--score-command", stubborn, "--checkpoint", "saved"]
    with subprocess.Popen(words, env={**os.environ, "DUNARY_THREADS": "2"}) as running:
        wait_for(lambda: len(os.listdir("started")) == 4)
        assert all(map(is_running, os.listdir("started")))
        running.send_signal(number)
        assert running.wait(60) == -number
    wait_for(lambda: not any(map(is_running, os.listdir("started"))))
