"""``decompress`` into a caller's buffer or array."""

import array
import mmap
import tracemalloc

import numpy as np
import pytest
from support import channels

import dunary

DATA = channels(2, 6000)
GRID = np.frombuffer(DATA, "<i2").reshape(100, 120)
ARCHIVE = dunary.compress(GRID)


@pytest.mark.parametrize(
    "like",
    [
        GRID,
        GRID.T,
        GRID.view("u1").T,
        GRID[::-2, 1::3],
        GRID.view("<M8[s]").T,
        GRID.view(">f4,S3,u1"),
        GRID[0, 0, ...],
        GRID[:0],
    ],
)
@pytest.mark.parametrize("steps", [None, 5])
def test_an_array_comes_back_in_any_layout(like, steps):
    out = np.zeros_like(like)
    assert dunary.decompress(dunary.compress(like, steps=steps), out=out) is out
    assert out.tobytes() == like.tobytes()


def test_a_part_of_an_array_leaves_the_rest():
    whole = np.full((100, 240), 7, "<i2")
    dunary.decompress(ARCHIVE, out=whole[:, ::2])
    assert (whole[:, ::2] == GRID).all()
    assert (whole[:, 1::2] == 7).all()


@pytest.mark.parametrize(
    "make",
    [bytearray, lambda size: mmap.mmap(-1, size), lambda size: array.array("i", bytes(size))],
)
def test_any_buffer_takes_joined_archives(make):
    out = make(2 * len(DATA))
    assert bytes(dunary.decompress(ARCHIVE * 2, out=out)) == DATA * 2


def test_the_archive_may_lie_inside_it():
    archive = dunary.compress(DATA[:9000]) + dunary.compress(DATA[9000:])
    out = bytearray(archive.ljust(len(DATA)))
    assert dunary.decompress(memoryview(out)[: len(archive)], out=out) == DATA


def test_it_makes_no_second_copy(monkeypatch):
    monkeypatch.setenv("DUNARY_THREADS", "1")
    out = np.zeros(8 << 20, "<M8[s]")
    archive = dunary.compress(out)
    tracemalloc.start()
    dunary.decompress(archive, out=out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < out.nbytes / 2


@pytest.mark.parametrize(
    ("out", "kind", "cause"),
    [
        (bytearray(len(DATA) + 1), ValueError, "out has 24001 bytes"),
        (bytearray(), ValueError, "out has 0 bytes"),
        (bytes(len(DATA)), TypeError, "read-only"),
        (GRID, TypeError, "read-only"),
        (np.empty(len(DATA) // 8, object), TypeError, "objects"),
        (np.ma.zeros(len(DATA), "u1"), TypeError, "masked"),
        ([0] * 9, TypeError, "not list"),
    ],
)
def test_what_cannot_take_it_is_refused(out, kind, cause):
    with pytest.raises(kind, match=cause):
        dunary.decompress(ARCHIVE, out=out)
