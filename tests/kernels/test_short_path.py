"""The short path in C agrees with the reference, and leaves all else to Python."""

import inspect
import random
import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import as_text, bit_strings, formula, noise

import dunary
from dunary import Cycle, Partition, reference
from dunary._kernels import short

COMPILED = [name for name in dunary.backends() if name != "python"]
compiled = pytest.mark.parametrize("backend", COMPILED[:1], indirect=True)


def each_kind(text):
    yield text
    yield int(text, 2)
    if len(text) % 8 == 0:
        yield int(text, 2).to_bytes(len(text) // 8)


@compiled
@pytest.mark.parametrize("width", [*range(1, 67), 127, 128, 129, 192])
def test_jumps_and_members(backend, width):
    for seed, ref in enumerate([0, 0, 1 % width, -1, -width, width // 2]):
        text = as_text(noise(24, seed + width))[:width]
        members = [list(each_kind(member)) for member in reference.cycle(text, ref=ref)]
        for cycle in map(list, zip(*members, strict=True)):
            for steps in (0, 1, -1, 77, width, 2**64 + 3, -(10**40) - 5):
                assert short.jump(cycle[0], width, ref, steps) == cycle[steps % len(cycle)]
            assert list(Cycle(cycle[0], width=width, ref=ref)) == cycle
            assert list(Cycle(cycle[-1], width=width, ref=ref, spin=-1)) == cycle[::-1]


@compiled
@pytest.mark.parametrize("size", [2047, 2048, 2049])
def test_each_side_of_the_longest(backend, size):
    data = noise(size)
    assert (short.jump(data, None, 0, 1) is None) == (size > 2048)
    for steps in (1, -1, 8 * size, 0x5555):
        assert dunary.encode(data, steps) == formula(data, steps)
        assert dunary.encode(as_text(data), steps) == as_text(formula(data, steps))


@compiled
@pytest.mark.parametrize("width", [4096, 16377, 16383, 16384, 16385])
def test_each_side_of_the_widest_int(backend, width):
    text = as_text(noise(2049))[:width]
    x = int(text, 2)
    assert (short.jump(x, width, 0, 1) is None) == (width > 16384)
    assert dunary.encode(x, 3, width=width) == int(reference.encode(text, 3), 2)
    assert dunary.decode(x, width=width) == int(reference.decode(text), 2)


@compiled
@given(text=bit_strings(64), ref=st.sampled_from([0, 1, 63]))
def test_locating(backend, text, ref):
    width = len(text)
    ref %= width
    number, position = short.locate(int(text, 2), width, ref)
    anchor = reference.anchor(text, ref=ref)
    assert Partition(width, ref)[number][0] == int(anchor, 2)
    assert reference.cycle(anchor, ref=ref)[position] == text


@compiled
@pytest.mark.parametrize("width", [65, 89, 90, 91, 120, 128, 150, 960, 961])
def test_wide_ints_with_any_number_of_leading_zeros(backend, width):
    """An int that kept a leading zero digit would differ from its equal."""
    generator = random.Random(width)
    for length in {*range(64), *range(0, width, 29), width}:
        plain = f"{generator.getrandbits(length):0{width}b}"
        for ref in (0, 29, 30, -1):
            coded = reference.encode(plain, ref=ref % width)
            earlier = reference.decode(plain, ref=ref % width)
            assert short.jump(int(plain, 2), width, ref, 1) == int(coded, 2)
            assert short.jump(int(earlier, 2), width, ref, 1) == int(plain, 2)
            assert short.jump(int(coded, 2), width, ref, -1) == int(plain, 2)


@compiled
@given(st.integers(0, 60), st.integers(0, 90), st.lists(st.floats(0, 1), min_size=2, max_size=9))
def test_an_integer_from_some_of_the_bits(backend, zeros, size, places):
    data = bytes(zeros) + noise(size, size)
    bounds = sorted(round(8 * len(data) * place) for place in places)[len(places) % 2 :]
    bits = "".join(as_text(data)[a:b] for a, b in zip(bounds[::2], bounds[1::2], strict=True))
    assert short.integer(data, *bounds) == int("0" + bits, 2)


@compiled
@pytest.mark.parametrize("bounds", [(0,), (0, 17), (-1, 5), (5, 4), (0, 8, 7, 9), (0, 1.0)])
def test_bounds_that_it_leaves_to_python(backend, bounds):
    assert short.integer(b"ab", *bounds) is None


class Text(str):
    pass


@compiled
@pytest.mark.parametrize(
    "arguments",
    [
        (-1, 64, 0, 1),
        (2**64, 64, 0, 1),
        (16, 4, 0, 1),
        (1, 0, 0, 1),
        (-1, 65, 0, 1),
        (2**65, 65, 0, 1),
        (2**72, 72, 0, 1),
        (1, 16385, 0, 1),
        (2**90, 90, 0, 1),
        (2**90, 90, 0, 2),
        (2**91, 91, 0, 2),
        (-(2**70), 90, 0, 2),
        (1, 90, 90, 1),
        (1, 90, -91, 1),
        (1, None, 0, 1),
        (1, 2**64 + 8, 0, 1),
        (1, 8, 8, 1),
        (1, 8, -9, 1),
        (1, 8, 2**64, 1),
        (1, 8, 0, 1.0),
        (True, 8, 0, 1),
        (b"", None, 0, 1),
        (b"a", 0, 0, 1),
        (b"a", 16, 0, 1),
        ("", None, 0, 1),
        ("0 1", None, 0, 1),
        ("012", None, 0, 1),
        ("0\0", None, 0, 1),
        ("0\N{FULLWIDTH DIGIT ONE}", None, 0, 1),
        ("0\ud800", None, 0, 1),
        (Text("01"), None, 0, 1),
        (1, 8, 0),
    ],
    ids=ascii,
)
def test_what_it_leaves_to_python(backend, arguments):
    assert short.jump(*arguments) is None


@compiled
def test_it_keeps_no_object_and_frees_none(backend):
    x = 2**63 + 5

    def calls():
        for _ in range(3000):
            short.jump(x, 64, 0, 3), short.jump(-x, 64, 0, 3), short.jump("0101", None, 0, 1)
            short.members(b"ab", None, 0, 1, 4), short.locate(x, 64, 0)
            short.jump(x, 100, 0, 3), short.jump(x, 128, 0, 3), short.jump(-x, 100, 0, 3)
            short.locate(x, 100, 0), short.jump(x, 100, 0, 1), short.integer(b"a" * 20, 3, 150)

    calls()
    before = sys.getrefcount(x), sys.getrefcount(None)
    tracemalloc.start()
    calls()
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 20_000
    assert sys.getrefcount(x) == before[0]
    assert abs(sys.getrefcount(None) - before[1]) < 1000


def test_encode_is_still_a_python_function_with_its_signature():
    names = list(inspect.signature(dunary.encode).parameters)
    assert names == ["x", "steps", "ref", "width", "axis", "out"]
