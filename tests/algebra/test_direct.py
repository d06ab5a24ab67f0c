"""Buffers and arrays that go straight to a kernel, and those that only seem to."""

import numpy as np
import pytest
from support import as_text, noise

import dunary
from dunary import reference

SIZES = [1, 9, 16, 17, 32, 33, 64, 65, 127, 128, 129, 200, 1025]


def expected(data, steps, ref):
    bits = reference.encode(as_text(data), steps, ref=ref % (8 * len(data)))
    return int(bits, 2).to_bytes(len(data))


@pytest.mark.parametrize("size", SIZES)
def test_a_string_at_any_alignment_and_overlap(backend, size):
    data = noise(size, size)
    for steps, ref in [(1, 0), (1, 5), (1, (8 * size) - 1), (1, -2), (-1, 0), (-1, 3), (3, 0)]:
        wanted = expected(data, steps, ref)
        for start, shift in [(0, 0), (1, 0), (63, 0), (5, 1), (5, -1), (2, size), (7, size + 57)]:
            room = np.zeros((2 * size) + 130, np.uint8)
            room[start : start + size] = list(data)
            target = room[start + shift :][:size].data
            assert (
                dunary.encode(room[start : start + size].data, steps, ref=ref, out=target) is target
            )
            assert bytes(target) == wanted
            assert not room[max(start, start + shift) + size :].any()
        assert dunary.encode(data, steps, ref=ref, out=bytearray(size)) == wanted


def test_a_view_of_wider_items_is_its_bytes(backend):
    array = np.frombuffer(noise(64), "u4").reshape(4, 4)
    for steps in (1, -1, 5):
        out = np.empty(8, "f8")
        dunary.encode(array.data, steps, out=out)
        assert out.tobytes() == expected(noise(64), steps, 0)
    out = bytearray(64)
    assert dunary.encode(array.T.data, out=out) == expected(array.T.tobytes(), 1, 0)


def test_objects_are_never_taken_for_bytes():
    objects = np.array([None] * 4)
    for x, out in [(objects.data.cast("B"), bytearray(32)), (bytes(32), objects.data.cast("B"))]:
        with pytest.raises(TypeError, match="Python objects"):
            dunary.encode(x, out=out)


@pytest.mark.parametrize("bits", [8, 16, 32, 64])
def test_one_step_on_words(backend, bits):
    words = np.frombuffer(noise(150 * bits // 8), f"u{bits // 8}")
    for width, ref in [(bits, 0), (bits, 3), (bits, bits - 1), (bits - 1, 0), (5, 4), (1, 0)]:
        x = words >> (bits - width)
        wanted = [int(reference.encode(f"{each:0{width}b}", ref=ref), 2) for each in x.tolist()]
        settings = {"ref": ref, "width": width if width < bits else None}
        assert dunary.encode(x, **settings).tolist() == wanted
        assert dunary.encode(x[::-1], **settings).tolist() == wanted[::-1]
        for shift in (0, 1):
            room = np.append(x, x[:1])
            assert dunary.encode(room[:-1], out=room[shift:][:150], **settings).tolist() == wanted


def test_an_out_that_does_not_suit_is_refused():
    x = np.zeros(8, "u2")
    frozen = np.frombuffer(bytes(16), "u2")
    for out in (np.zeros(4, "u4"), np.zeros((2, 4), "u2"), np.zeros(8, "i2"), frozen):
        with pytest.raises((TypeError, ValueError), match="out"):
            dunary.encode(x, out=out)
    with pytest.raises(ValueError, match="ref"):
        dunary.encode(x, ref=16)


@pytest.mark.parametrize("size", SIZES[1:])
@pytest.mark.parametrize("steps", [1, 2])
def test_rows_of_bytes(backend, size, steps):
    rows = np.frombuffer(noise(6 * size), "u1").reshape(2, 3, size)
    for ref in (0, 13):
        wanted = b"".join(expected(row.tobytes(), steps, ref) for row in rows.reshape(-1, size))
        own = rows.copy()
        for x, out in [(rows, None), (rows, np.empty_like(rows, order="F")), (own, own)]:
            assert dunary.encode(x, steps, ref=ref, axis=-1, out=out).tobytes() == wanted


def test_rows_that_are_not_whole_bytes(backend):
    rows = np.unpackbits(np.frombuffer(noise(90), "u1"))[:700].reshape(10, 70).astype(bool)
    wanted = [reference.encode("".join("01"[bit] for bit in row), ref=3) for row in rows.tolist()]
    found = dunary.encode(rows, ref=3).tolist()
    assert ["".join("01"[bit] for bit in row) for row in found] == wanted
