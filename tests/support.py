"""Inputs and oracles that several test modules share."""

import io
import json
import os
import random
import subprocess
import sys
import tarfile
import time
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

COMMAND = [sys.executable, "-m", "dunary"]
DUZ = [sys.executable, "-c", "from dunary.__main__ import duz; duz()"]
FIXTURES = Path(__file__).parent / "fixtures"
TABLE_1 = json.loads(files("dunary").joinpath("_paper/table1.json").read_text())


def strings(width):
    return [format(x, f"0{width}b") for x in range(1 << width)]


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def as_text(data):
    return format(int.from_bytes(data), f"0{8 * len(data)}b")


@st.composite
def bit_strings(draw, longest=300):
    width = draw(st.integers(1, longest))
    return format(draw(st.randoms(use_true_random=True)).getrandbits(width), f"0{width}b")


def formula(data, steps, ref=0):
    """The closed form on one Python integer, for jumps too long for the reference to walk.

    It shares no code with the package, and test_transform.py holds it to the reference.
    """
    n = 8 * len(data)
    x = int.from_bytes(data)
    ones = (1 << n) - 1
    top = x >> (n - 1)
    steps %= 1 << n.bit_length()
    w = u = (x if top else x ^ ones) << 1
    for j in range(steps.bit_length()):
        if steps >> j & 1:
            w ^= w >> (1 << j)
    change_at_ref = (u ^ w) >> (ref % n)
    starts_with_one = (top ^ steps ^ change_at_ref) & 1
    shape = w >> 1
    return (shape if starts_with_one else shape ^ ones).to_bytes(len(data))


def process(*arguments, command=COMMAND, **options):
    """Runs the command in a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120, **options}
    return subprocess.run([*command, *map(str, arguments)], check=False, **options)


def pseudo_terminal():
    return pytest.importorskip("pty", reason="Windows has no pseudo-terminals").openpty()


def on_terminal(*arguments, **settings):
    """Runs the command with these environment variables, and returns what its terminal shows."""
    master, terminal = pseudo_terminal()
    words, shown = [*COMMAND, *map(str, arguments)], b""
    with subprocess.Popen(words, stdout=terminal, env={**os.environ, "TERM": "xterm", **settings}):
        os.close(terminal)
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(master, 4096):
                shown += chunk
    os.close(master)
    return shown.decode()


def python(code, **options):
    """Runs code in a new interpreter, and returns what it prints."""
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def channels(count, records, dtype="<i2", seed=0):
    """Returns the bytes of some signals that wander slowly, each about a level of its own."""
    generator = np.random.default_rng(seed)
    levels = generator.integers(-9999, 9999, count)
    walks = np.cumsum(generator.integers(-3, 4, (records, count)), axis=0)
    return (levels + walks).astype(dtype).tobytes()


def mixed_records(count):
    """Returns records of 7 bytes, which are badly cut at any other offset."""
    steps = np.random.default_rng(0).integers(-99, 99, (3, count)) * [[9999], [9], [1]]
    return np.rec.fromarrays(steps.cumsum(axis=1) // [[1], [1], [30]], "<i4,>i2,u1").tobytes()


def prose(size, seed=0):
    """Returns text of made-up words."""
    generator = random.Random(seed)
    letters = "etaoinshrdlu"
    words = ["".join(generator.choices(letters, k=generator.randint(1, 9))) for _ in range(900)]
    return " ".join(generator.choices(words, k=size // 2)).encode()[:size]


def tar_of(members, format=tarfile.GNU_FORMAT, name="member"):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", format=format) as tar:
        for index, member in enumerate(members):
            info = tarfile.TarInfo(f"{name} {index}")
            info.size = len(member)
            tar.addfile(info, io.BytesIO(member))
    return file.getvalue()
