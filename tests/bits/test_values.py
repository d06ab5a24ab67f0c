"""What goes in comes back as the same kind, and what cannot be read is refused by name."""

import ctypes
import mmap
import os
import re

import numpy as np
import pytest
from bitarray import bitarray, frozenbitarray
from support import formula, noise, python

import dunary
from dunary import reference

HUGE = 10**5000


def test_strings():
    assert dunary.encode(" 0b00_0 0") == "0111"


def test_integers():
    for x in (np.uint8(0), np.int64(0), False):
        result = dunary.encode(x, np.int8(1), ref=np.int8(-4), width=np.int8(4))
        assert (type(result), result) == (int, 7)


def test_buffers(backend):
    data = noise(96)
    with mmap.mmap(-1, 96) as mapped:
        mapped[:] = data
        doubled = memoryview(bytes(b for b in data for _ in range(2)))
        words = np.frombuffer(data, ">f4").reshape(4, 6)
        for x in (bytearray(data), mapped, doubled[::2], words.data, np.asfortranarray(words).data):
            result = dunary.encode(x, 5)
            assert (type(result), result) == (bytes, formula(data, 5))
            assert bytes(x) == data


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("kind", [bitarray, frozenbitarray])
def test_bitarrays(backend, kind, endian):
    x = bitarray("11010011101" + "11111", endian=endian)
    del x[11:]  # leaves ones in the padding
    result = dunary.encode(kind(x), 3)
    assert (result.to01(), result.endian) == (reference.encode("11010011101", 3), endian)
    assert dunary.encode(x, 3, out=x) is x
    assert x == result


LAYOUTS = {
    "plain": lambda a: a,
    "fortran": np.asfortranarray,
    "strided": lambda a: a[::2, ::-3],
    "big-endian": lambda a: a.astype(">u4"),
    "unaligned": lambda a: np.frombuffer(bytearray(1) + a.tobytes(), a.dtype, offset=1),
    "transposed": lambda a: a.reshape(2, 6, 10).transpose(1, 0, 2),
    "no dimensions": lambda a: a[0, 0, ...],
    "empty": lambda a: a[:0],
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_array_layouts(backend, layout):
    array = layout(np.frombuffer(noise(480), np.uint32).reshape(12, 10).copy())
    expected = [int(reference.encode(f"{x:032b}", 3), 2) for x in array.ravel().tolist()]
    result = dunary.encode(array, 3)
    assert (result.shape, result.dtype) == (array.shape, array.dtype)
    assert result.ravel().tolist() == expected
    assert dunary.encode(array, 3, out=np.zeros(array.shape, "u4")).ravel().tolist() == expected
    assert dunary.encode(array, 3, out=array) is array
    assert array.ravel().tolist() == expected


def test_a_broadcast_array():
    assert dunary.encode(np.broadcast_to(np.uint8(0), (2, 2))).tolist() == [[127, 127]] * 2


def test_an_out_with_gaps(backend):
    out = np.zeros(10, np.uint8)
    dunary.encode(b"Hello", out=out[::2])
    assert out[::2].tobytes() == dunary.encode(b"Hello")
    assert not out[1::2].any()


@pytest.mark.parametrize("shift", [-700, -8, 8, 700])
def test_an_out_that_partly_overlaps(backend, small_tiles, shift):
    for wrap in (memoryview, lambda view: np.frombuffer(view, np.uint64)):
        memory = memoryview(bytearray(noise(12000)))
        x, out = wrap(memory[1000:11000]), wrap(memory[1000 + shift : 11000 + shift])
        expected = bytes(dunary.encode(x, 12345))
        assert bytes(dunary.encode(x, 12345, out=out)) == expected


def test_empty_values(backend):
    for x in (b"", "", bitarray()):
        assert dunary.encode(x, 7, ref=-1) == x
    assert dunary.decode(b"", out=bytearray()) == b""


@pytest.mark.parametrize(
    ("x", "options", "error", "cause"),
    [
        ("01x1", {}, ValueError, "'x' at index 2"),
        ("-01", {}, ValueError, "'-' at index 0"),
        ("0\u0661", {}, ValueError, "index 1"),
        ("01", {"ref": 2}, ValueError, "ref 2 is out of range"),
        ("01", {"ref": -HUGE}, ValueError, "negative 16610-bit"),
        ("01", {"width": 3}, ValueError, "has 2 bits"),
        ("01", {"steps": 1.0}, TypeError, "steps must be an integer"),
        ("01", {"out": bytearray(1)}, TypeError, "out cannot"),
        (5, {}, TypeError, "needs a width"),
        (5, {"width": 2}, ValueError, "does not fit"),
        (5, {"width": 3, "ref": 3}, ValueError, "out of range"),
        (-1, {"width": 8}, ValueError, "negative"),
        (0, {"width": 0}, ValueError, "width must be"),
        (0, {"width": 2**33 + 1}, ValueError, r"limit of 2\*\*33"),
        ([0, 1], {}, TypeError, "cannot read list"),
        (np.float64(1), {}, TypeError, "cannot read float64"),
        (b"ab", {"out": b"ab"}, TypeError, "read-only"),
        (b"ab", {"out": bytearray(3)}, ValueError, "out has 3 bytes"),
        (np.zeros(2, "i4"), {}, TypeError, r"view\('u4'\)"),
        (np.zeros(2, "f8"), {}, TypeError, r"view\('u8'\)"),
        (np.ma.zeros(2, "u1"), {}, TypeError, "mask"),
        (np.array([1, 8], "u1"), {"width": 3}, ValueError, "8 does not fit"),
        (np.array([1, -1]), {"width": 9}, ValueError, "negative"),
        (np.array([1, 2**70]), {"width": 70}, ValueError, "does not fit"),
        (np.zeros(2, "u1"), {"out": np.zeros(2, "u2")}, TypeError, "dtype"),
        (np.zeros(2, "u1"), {"out": np.zeros(3, "u1")}, ValueError, "shape"),
        pytest.param(HUGE, {"width": 8}, ValueError, "16610-bit integer", id="huge"),
    ],
)
def test_refusals(x, options, error, cause):
    with pytest.raises(error, match=cause):
        dunary.encode(x, **options)


class Hidden(ctypes.Union):
    _fields_ = (("number", ctypes.c_int64), ("thing", ctypes.py_object))


WITH_OBJECTS = [
    np.zeros(2, object),
    np.zeros(2, [("a", "O")]),
    np.zeros(1, [("a", [("b", "O", (2,))])]),
    memoryview(np.zeros(2, object)).cast("B"),
    (ctypes.py_object * 2)(),
    (Hidden * 2)(),
]


@pytest.mark.parametrize("holder", WITH_OBJECTS, ids=range(len(WITH_OBJECTS)))
def test_objects_are_refused_at_any_depth(holder):
    for out in (holder, memoryview(holder)):
        with pytest.raises(TypeError, match="objects"):
            dunary.encode(bytes(16), out=out)
    for function in (dunary.encode, dunary.Cycle, dunary.drop_t.encode, dunary.scan):
        with pytest.raises(TypeError, match="objects"):
            function(memoryview(holder))


def test_a_field_may_be_named_like_an_object():
    out = np.zeros(5, [("O", "u1")])
    assert dunary.encode(b"Hello", out=out).tobytes() == dunary.encode(b"Hello")


def hints(function, array):
    """Returns the value of each expression that a refusal suggests."""
    with pytest.raises(TypeError) as refusal:
        function(array)
    return [
        eval(code, {"array": array}) for code in re.findall("use (.*?) for", str(refusal.value))
    ]


@pytest.mark.parametrize("dtype", ["<i2", ">i2", ">f4", "M8[s]", ">m8[s]", "i1"])
def test_hints_for_elements(dtype):
    array = np.array([1, 2, 100], dtype)
    each, whole = hints(dunary.encode, array)
    in_bits = array.astype(array.dtype.newbyteorder(">")).tobytes()
    elements = [in_bits[at : at + array.itemsize] for at in range(0, len(in_bits), array.itemsize)]
    assert dunary.encode(each).tolist() == [int.from_bytes(formula(x, 1)) for x in elements]
    assert dunary.encode(whole) == formula(array.tobytes(), 1)


@pytest.mark.parametrize("dtype", ["c16", "longdouble", "S3", "U2", "u2", "M8[s]", "i1,M8[s]"])
def test_hints_for_one_string(dtype):
    array = np.frombuffer(noise(np.dtype(dtype).itemsize * 6), dtype)
    [whole] = hints(dunary.Cycle, array)
    assert dunary.Cycle(whole)[1] == formula(array.tobytes(), 1)


def test_other_hints():
    [bits] = hints(dunary.Cycle, np.array([[True, False, True]]))
    assert dunary.Cycle(bits).index(reference.encode("101")) == 1
    [plain] = hints(dunary.encode, np.ma.array([0, 1], np.uint8, mask=[0, 1]))
    assert dunary.encode(plain).tolist() == [127, 129]
    assert hints(dunary.encode, np.zeros(2, object)) == []


@pytest.mark.parametrize("x", [bytes(2), np.zeros(2, np.uint8)], ids=["bytes", "array"])
def test_a_masked_out_is_refused(x):
    with pytest.raises(TypeError, match="out is a masked array"):
        dunary.encode(x, out=np.ma.array([0, 1], np.uint8, mask=[0, 1]))


def test_import_loads_nothing_heavy():
    code = "import sys, dunary; dunary.encode(1, width=8); print(*sys.modules)"
    assert not {"numpy", "click", "rich"} & set(python(code).split())


def test_a_small_value_loads_only_the_short_path(backend):
    code = "import sys, dunary; dunary.encode('0000'); print(*sys.modules)"
    loaded = python(code, env={**os.environ, "DUNARY_BACKEND": backend}).split()
    assert ("dunary._algebra.jump" in loaded) == (backend == "python")


def test_a_back_end_can_be_forced(backend):
    environment = {**os.environ, "DUNARY_BACKEND": backend}
    assert python("import dunary; print(dunary.backend())", env=environment) == backend
