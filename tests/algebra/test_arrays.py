"""Arrays of step counts, and strings along an axis, against the reference."""

from functools import cache

import numpy as np
import pytest
from support import formula, noise

import dunary
from dunary import drop_t, reference, simmons
from dunary._algebra import rows


def random_words(shape, width, dtype, seed=0):
    return np.random.default_rng(seed).integers(0, 1 << width, shape, np.uint64).astype(dtype)


@cache
def walked(text, ref):
    return reference.cycle(text, ref=ref)


def expected(text, steps, ref):
    members = walked(text, ref)
    return members[int(steps) % len(members)]


def texts(array, width, axis):
    lines = np.moveaxis(array, axis, -1).reshape(-1, array.shape[axis])
    return ["".join(f"{element:0{width}b}" for element in line.tolist()) for line in lines]


@pytest.mark.parametrize(
    ("dtype", "width"),
    [("u1", 1), ("u1", 2), ("u1", 8), (">u2", 9), ("u2", 16), ("u4", 32), ("u8", 33), ("u8", 64)],
)
def test_a_step_count_for_each_word(backend, dtype, width):
    words = random_words((5, 1), width, dtype)
    steps = np.arange(-130, 131)
    for ref in {0, 1 % width, width // 2, width - 1}:
        found = dunary.encode(words, steps, ref=ref, width=width)
        assert (found.shape, found.dtype) == ((5, 261), dtype)
        for [word], row in zip(words.tolist(), found.tolist(), strict=True):
            assert row == [int(expected(f"{word:0{width}b}", k, ref), 2) for k in steps]
        assert (dunary.decode(found, steps, ref=ref, width=width) == words).all()


@pytest.mark.parametrize(
    "steps",
    [
        [2**63 + 1, -1, 10**40 + 3],
        np.array([2**63 + 1, 2**64 - 1, 3], np.uint64),
        np.array([1, -1, 3], ">i2"),
        np.array([1, -1, 3], np.int8),
    ],
)
def test_step_counts_of_any_size_and_dtype(steps):
    members = [dunary.encode(5, k, width=64) for k in (1, -1, 3)]
    assert dunary.encode(5, steps, width=64).tolist() == members
    assert dunary.decode(np.array(members, np.uint64), steps).tolist() == [5, 5, 5]


def test_step_counts_with_any_layout_and_out(backend, small_tiles):
    words = np.asfortranarray(random_words((70, 90), 16, "u2"))
    steps = random_words((70, 90), 16, "u2", seed=1)
    pairs = zip(words.ravel().tolist(), steps.ravel().tolist(), strict=True)
    members = [dunary.encode(word, k, width=16) for word, k in pairs]
    assert dunary.encode(words, steps).ravel().tolist() == members
    assert dunary.encode(words, steps, out=steps) is steps
    assert steps.ravel().tolist() == members
    assert dunary.encode(words[:0], np.zeros(90, int)).shape == (0, 90)


LINES = [
    ("?", 1, 1),
    ("?", 1, 8),
    ("?", 1, 13),
    ("?", 1, 64),
    ("?", 1, 65),
    ("i8", 1, 128),
    ("u1", 1, 300),
    ("u1", 3, 7),
    ("u1", 8, 3),
    ("u1", 8, 9),
    (">u2", 12, 11),
    ("u2", 16, 4),
    ("u4", 24, 5),
    ("u8", 64, 1),
    ("u8", 64, 9),
]


@pytest.mark.parametrize(("dtype", "width", "length"), LINES)
def test_strings_along_an_axis(backend, dtype, width, length):
    array = random_words((2, length, 2), width, dtype)
    before = texts(array, width, 1)
    steps = np.array([[-1, 77], [width * length, 10**9 + 6]])
    for ref in (0, -1, (width * length) // 2):
        for counts in (3, steps, steps[0], steps[:, np.newaxis]):
            options = {"ref": ref, "width": width, "axis": 1}
            found = dunary.encode(array, counts, **options)
            assert (found.shape, found.dtype) == (array.shape, array.dtype)
            each = np.broadcast_to(np.squeeze(counts), (2, 2)).ravel()
            pairs = zip(before, each, strict=True)
            assert texts(found, width, 1) == [expected(text, k, ref) for text, k in pairs]
            assert dunary.decode(found, counts, **options, out=found) is found
            assert (found == array).all()


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize(("dtype", "width", "length"), LINES)
def test_the_other_constructs_along_an_axis(backend, monkeypatch, dtype, width, length, is_long):
    if is_long:
        monkeypatch.setattr(rows, "LONG_ROW", 1)
    array = random_words((length, 3), width, dtype)
    for ours, theirs, options in [
        (dunary.decode, reference.decode, {}),
        (simmons.encode, reference.simmons_encode, {}),
        (simmons.decode, reference.simmons_decode, {}),
        (drop_t.encode, reference.drop_t_encode, {"terminus": 0}),
        (drop_t.decode, reference.drop_t_decode, {"terminus": 1}),
    ]:
        found = ours(array, width=width, axis=0, **options)
        assert found.dtype == array.dtype
        assert texts(found, width, 0) == [theirs(x, **options) for x in texts(array, width, 0)]


@pytest.mark.parametrize("size", [31, 32, 33, 1024, 5000, 40_000])
def test_long_rows_on_threads(backend, small_tiles, size):
    image = np.frombuffer(noise(9 * size), np.uint8).reshape(9, size)
    steps = [1, -1, 8 * size, 64, 4096, -4097, 0x15555, 2**70 + 9, 0]
    found = dunary.encode(image, steps, axis=-1)
    assert list(map(bytes, found)) == list(map(formula, map(bytes, image), steps))
    assert list(map(bytes, drop_t.encode(image, axis=1))) == [drop_t.encode(x.data) for x in image]


def test_bools_are_bits_along_the_last_axis():
    bools = np.array([[0, 0, 0, 0], [0, 1, 1, 1]], bool)
    assert texts(dunary.encode(bools), 1, -1) == ["0111", "1100"]
    assert texts(simmons.encode(bools[1]), 1, -1) == ["0101"]
    assert dunary.encode(bools[:0]).shape == (0, 4)
    assert dunary.encode(bools[:, :0]).shape == (2, 0)


def test_an_unsigned_scalar_has_its_own_width():
    assert dunary.encode(np.uint16(2014)) == dunary.encode(2014, width=16)
    assert type(dunary.encode(np.uint8(0), width=4)) is int
    assert dunary.Cycle(np.uint8(3)) == dunary.Cycle(3, width=8)


GRID = np.zeros((2, 3), np.uint8)


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (GRID, {"steps": [1, 2]}, r"words of shape \(2, 3\) and steps of shape \(2,\)"),
        (GRID, {"steps": [1, 2, 3], "axis": 1}, r"one for each string.*shape \(2,\)"),
        (GRID, {"steps": np.ones(3)}, "steps must be integers, not float64"),
        (GRID, {"steps": [1, 2.0, 3]}, "each of steps must be an integer"),
        (GRID, {"steps": [[1], [1, 2]]}, "differ in length"),
        (GRID, {"steps": np.ma.ones(3, int)}, "mask"),
        (GRID, {"axis": 2}, "axis 2 is out of range: the array has 2 dimensions"),
        (GRID, {"axis": (0, 1)}, "axis must be an integer"),
        (GRID, {"axis": 1, "ref": 24}, "ref 24 is out of range for 24 bits"),
        (GRID + 2, {"axis": 1, "width": 1}, "2 does not fit in a width of 1"),
        (np.array([0, -1]), {"axis": 0, "width": 1}, "-1 is negative"),
        (GRID == 0, {"width": 8}, "a bool is one bit"),
        (GRID[0], {"steps": GRID, "out": GRID[0].copy()}, r"result has \(2, 3\)"),
        (b"ab", {"axis": 0}, "axis is for a NumPy array"),
        ("01", {"steps": [1, 2]}, r"Cycle\(x\)\[steps\]"),
        (5, {"steps": [1], "width": 65}, "up to 64 bits"),
    ],
)
def test_what_is_refused(x, options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        dunary.encode(x, **options)


@pytest.mark.parametrize("shape", [(0,), (0, 3), (3, 0), (2, 0, 2)])
@pytest.mark.parametrize("dtype", ["u1", ">u4", "u8"])
def test_empty_shapes(backend, shape, dtype):
    empty = np.zeros(shape, dtype)
    modules = [dunary, dunary.drop_t, dunary.simmons]
    for function in [f for module in modules for f in (module.encode, module.decode)]:
        assert function(empty).shape == function(empty.astype(bool)).shape == shape
        assert function(empty.astype(int), width=5).shape == shape
        for axis in range(len(shape)):
            assert function(empty, axis=axis).shape == shape
    assert dunary.encode(empty, empty).shape == dunary.encode(5, empty, width=8).shape == shape
    assert dunary.encode(empty, out=empty.copy()).shape == shape
    partition, cycle = dunary.Partition(8), dunary.Cycle(5, width=8)
    assert [part.shape for part in partition.locate(empty)] == [shape, shape]
    assert [part.shape for part in partition.locate([])] == [(0,), (0,)]
    assert partition.members(empty, 0).shape == partition.members(0, empty).shape == shape
    for sequence in (cycle, cycle + 1, dunary.CycleOn(1, cycle), dunary.CycleOn(1, cycle * 3)):
        assert sequence[empty].shape == shape
        assert sequence.to_bits(empty).shape == (*shape, 8)
    assert dunary.decompress(dunary.compress(empty)) == b""


@pytest.mark.parametrize(
    ("dtype", "width"),
    [(None, 8), (None, 64), (None, 70), ("i1", 7), ("i1", 8), (">i2", 5), ("u1", 9), ("O", 8)],
)
def test_given_a_width_any_integers_are_taken(backend, dtype, width):
    array = np.array([0, 5, 31], dtype) if dtype else np.asarray(dunary.Cycle(5, width=width))
    for function, truth in [
        (dunary.encode, reference.encode),
        (dunary.drop_t.encode, reference.drop_t_encode),
        (dunary.simmons.encode, reference.simmons_encode),
    ]:
        expected = [int(truth(f"{number:0{width}b}"), 2) for number in array.tolist()]
        assert function(array, width=width).tolist() == expected


def test_steps_as_a_tuple_or_a_long_integer_in_an_array():
    words = np.array([1, 2], np.uint8)
    assert dunary.encode(words, (3, -4)).tolist() == dunary.encode(words, [3, -4]).tolist()
    for x in (words, "01101", b"ab"):
        assert np.all(dunary.encode(x, np.array(10**30 + 3)) == dunary.encode(x, 3))
