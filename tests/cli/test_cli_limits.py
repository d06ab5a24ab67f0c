"""Work that is too large is refused before it starts, and what is allowed fits."""

import json
import tracemalloc
from itertools import groupby
from pathlib import Path

import pytest
from support import as_text, noise

import dunary
from dunary._bits import runs
from dunary._cli import needs, run
from dunary._files import system


@pytest.fixture
def peak():
    """Gives the most memory that has been held since the test began."""
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


@pytest.mark.parametrize(
    "command",
    [
        "cycle large --limit 1",
        "cycle-on large --with 1 --limit 1",
        "encode --int 1 --width 8589934592",
        "encode large --format hex",
        "drop-t large -o out",
        "scan large",
        "plot large -o out.png",
        "distance large --bits 01",
    ],
)
def test_what_the_memory_cannot_hold(cli, monkeypatch, peak, command):
    monkeypatch.setattr(system, "memory_left", lambda: 1 << 30)
    with open("large", "wb") as file:
        file.truncate(1 << 29)
    assert "past this process's limit of 768 MiB" in cli(*command.split(), status=1)
    assert peak() < 100 << 20


@pytest.mark.parametrize(
    ("command", "size"),
    [
        ("cycle in --limit 2 --json", 1 << 21),
        ("cycle-on in --with 1 --with 5 --limit 2", 1 << 21),
        (f"encode --int 1 --width {1 << 24}", 0),
        ("drop-t in -o out", 1 << 22),
        ("construct in -o out", 1 << 18),
    ],
)
def test_the_stated_need_is_enough(cli, monkeypatch, command, size):
    stated = []
    Path("in").write_bytes(noise(size))
    monkeypatch.setattr(needs, "check_memory", lambda name, needed: stated.append(needed))
    cli(*command.split())  # so that its imports are not counted
    Path("out").unlink(missing_ok=True)
    tracemalloc.start()
    try:
        assert run(command.split()) == 0
        used = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert used < max(stated) + (2 << 20)


def test_explain_names_its_own_limit_at_once(cli, peak):
    with open("large", "wb") as file:
        file.truncate(1 << 25)
    assert "2**20" in cli("explain", "large", status=1)
    assert "2**20" in cli("explain", "--int", 1, "--width", 2**33, status=1)
    with pytest.raises(ValueError, match=r"2\*\*20"):
        dunary.explain(1, width=2**33)
    assert peak() < 16 << 20


def test_runs_are_written_as_they_are_found(cli, monkeypatch):
    monkeypatch.setattr(runs, "_SLAB", 2)
    data = noise(50) + bytes(9) + noise(50)
    Path("in").write_bytes(data)
    lengths = [len(list(bits)) for _, bits in groupby(as_text(data))]
    assert cli("unary", "--runs", "in") == " ".join(map(str, lengths)) + "\n"
    assert json.loads(cli("unary", "--runs", "in", "--json")) == {"lengths": lengths}
    Path("in").write_bytes(dunary.encode(data))
    assert cli("unary", "in").split() == list(map(str, lengths))
