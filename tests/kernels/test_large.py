"""Paths that only large buffers take: streaming stores, and threads that take turns."""

import numpy as np
import pytest
from support import formula, noise

import dunary
from dunary import _kernels
from dunary._algebra import writers

STREAMED_SIZE = 24 << 20  # as in vector.h
COMPILED = [name for name in dunary.backends() if name != "python"]


@pytest.fixture(scope="module")
def large():
    data = noise(STREAMED_SIZE + 4104)
    return data, formula(data, 1)


@pytest.mark.parametrize("threads", ["1", "3"])
@pytest.mark.parametrize("backend", COMPILED, indirect=True)
def test_streaming_to_any_alignment(backend, monkeypatch, large, threads):
    monkeypatch.setenv("DUNARY_THREADS", threads)
    data, encoded = large
    room = memoryview(bytearray(len(data) + 64))
    for start in (0, 13):
        out = room[start : start + len(data)]
        assert bytes(dunary.encode(data, out=out)) == encoded
        assert bytes(dunary.decode(encoded, out=out)) == data


@pytest.mark.parametrize("backend", COMPILED, indirect=True)
def test_streaming_words(backend, monkeypatch, large):
    monkeypatch.setenv("DUNARY_THREADS", "1")
    words = np.frombuffer(large[0], np.uint32)
    in_place = words.copy()  # which does not stream
    dunary.encode(in_place, 5, out=in_place)
    for start in (4, 1):
        out = np.frombuffer(bytearray(words.nbytes + start), np.uint32, offset=start)
        assert np.array_equal(dunary.encode(words, 5, out=out), in_place)


@pytest.mark.parametrize("turn", [1, 64, 1000, 10**6])
@pytest.mark.parametrize("first_byte", [b"\x01", b"\x81"])
def test_more_threads_than_cores_take_turns(backend, small_tiles, monkeypatch, turn, first_byte):
    monkeypatch.setattr(writers, "TURN", turn)
    monkeypatch.setenv("DUNARY_THREADS", "8")
    data = bytearray(first_byte + noise(20_000))
    expected = formula(data, -1)
    assert dunary.decode(data) == expected
    assert dunary.decode(data, out=data) == expected


@pytest.mark.parametrize("backend", COMPILED, indirect=True)
def test_a_stalled_thread_holds_up_no_other(backend):
    chunk, taken = 1000, 3
    for seed in range(8):
        data = noise(10_500, seed)
        out = bytearray(data)
        relay = np.zeros(12, np.uint64)
        relay[0] = taken  # by threads that have done nothing since
        view = memoryview(out)
        _kernels.active.unwind_in_turns(view, view, data[0] < 0x80, relay.data, chunk)
        odd_bytes = (_kernels.active.address(view) + len(data)) % 64
        theirs = odd_bytes + (taken * chunk)
        assert out == formula(data, -1)[:-theirs] + data[-theirs:]
