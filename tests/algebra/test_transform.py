"""The fast transform against the reference."""

import hashlib
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TABLE_1, as_text, bit_strings, formula, noise, strings

import dunary
from dunary import reference
from dunary._algebra import jump

BOUNDARIES = [2**j + d for j in range(2, 14) for d in (-1, 0, 1)] + [1, 2, 1536, 2049 + 512]


@pytest.mark.parametrize("width", range(1, 11))
def test_every_string_up_to_ten_bits(backend, width):
    texts = strings(width)
    everything = np.arange(1 << width, dtype=np.uint16)
    for ref in range(width):
        step = np.array([int(reference.encode(text, ref=ref), 2) for text in texts])
        walked = everything
        for steps in range(1, dunary.period(width, ref) + 1):
            walked = step[walked]
            assert (dunary.encode(everything, steps, ref=ref, width=width) == walked).all()
            assert (walked == everything).any() == (steps == dunary.period(width, ref))
            for x in range(steps % 8 if width > 6 else 0, 1 << width, 8 if width > 6 else 1):
                assert dunary.encode(texts[x], steps, ref=ref) == texts[walked[x]]
                assert dunary.encode(x, steps, ref=ref, width=width) == walked[x]
        for x, text in enumerate(texts):
            assert dunary.encode(text, ref=ref) == texts[step[x]]
            assert dunary.decode(texts[step[x]], ref=ref) == text
            assert dunary.decode(int(step[x]), ref=ref, width=width) == x


def test_the_paper(backend):
    assert as_text(dunary.encode(b"Hello")) == "1110110001010111110110100101101001011000"
    for row in TABLE_1:
        cycles = np.array(row["cycles"], np.uint8)
        following = dunary.encode(cycles, ref=row["ref"], width=row["width"])
        assert (following == np.roll(cycles, -1, axis=1)).all()
        assert dunary.period(row["width"], row["ref"]) == cycles.shape[1]


@given(bits=bit_strings(), steps=st.integers(-70, 70), ref=st.integers())
def test_any_width(backend, bits, steps, ref):
    ref = ref % (2 * len(bits)) - len(bits)
    expected = reference.encode(bits, steps, ref=ref)
    assert dunary.encode(bits, steps, ref=ref) == expected
    assert dunary.encode(int(bits, 2), steps, ref=ref, width=len(bits)) == int(expected, 2)
    assert dunary.decode(expected, steps + 10**50 * 1024, ref=ref) == bits


@given(
    data=st.binary(min_size=1, max_size=17), steps=st.integers(-300, 300), ref=st.integers(-8, 7)
)
def test_the_formula_that_other_tests_use(data, steps, ref):
    assert as_text(formula(data, steps, ref)) == reference.encode(as_text(data), steps, ref=ref)


@pytest.mark.parametrize("size", BOUNDARIES)
def test_sizes_around_words_vectors_and_blocks(backend, size):
    rng = random.Random(size)
    data = noise(size + 3, size)
    view = memoryview(data)[3:]  # unaligned and read-only
    assert as_text(dunary.encode(view)) == reference.encode(as_text(view))
    assert as_text(dunary.decode(view)) == reference.decode(as_text(view))
    for steps in [0, *(1 << j for j in range(18)), *(rng.getrandbits(20) for _ in range(8))]:
        ref = rng.choice([0, 0, 1, -1, rng.randrange(8 * size)])
        assert dunary.encode(view, steps, ref=ref) == formula(view, steps, ref)


long_jumps = st.one_of(
    st.integers(-3, 3), st.integers(-(2**15), 2**15), st.integers(0, 2**22).map(lambda k: k * 40503)
)


@given(
    size=st.builds(
        lambda a, b: 2048 * a + b, st.integers(1, 40), st.integers(-2, 2) | st.integers(0, 2047)
    ),
    steps=long_jumps | long_jumps.map(lambda k: k << 14),
    ref=st.sampled_from([0, 0, 1, -1, 9001]),
    seed=st.integers(0, 99),
)
def test_tiles_and_threads(backend, small_tiles, size, steps, ref, seed):
    data = noise(size, seed)
    expected = formula(data, steps, ref)
    assert dunary.encode(data, steps, ref=ref) == expected
    in_place = bytearray(data)
    assert dunary.encode(in_place, steps, ref=ref, out=in_place) == expected


@pytest.mark.long
@pytest.mark.parametrize("width", [65536, 65535, 65537, 70003])
def test_each_trip_is_a_jump_of_its_own(backend, small_tiles, width):
    """A row is 2**14 bits here. The reference takes the short strides, an integer the long."""
    for seed, ref in enumerate([0, 0, 1, width - 1, width // 2]):
        start = as_text(noise(9000, seed))[:width]
        near = start
        for _ in range(3):
            near = reference.encode(near, ref=ref)
        for far in (1 << 14, 3 << 14, 5 << 14):
            expected = jump.jump_integer(int(near, 2), width, far, ref)
            assert int(dunary.encode(start, far + 3, ref=ref), 2) == expected


@pytest.mark.parametrize("size", [512 << 10, (512 << 10) + 1, (4 << 20) + 77])
def test_real_tile_sizes(backend, size):
    data = noise(size)
    for steps in (1, -1, -(2**21), 0x1555555, 1 << 22):
        assert dunary.encode(data, steps) == formula(data, steps)


@pytest.mark.parametrize("steps", [-4096, -4097, -3])
@pytest.mark.parametrize("first_byte", [0x11, 0x91])
def test_a_history_is_complemented_along_with_its_string(backend, monkeypatch, steps, first_byte):
    monkeypatch.setenv("DUNARY_THREADS", "2")
    data = bytes([first_byte]) + noise((4 << 20) - 1)
    assert dunary.encode(data, steps) == formula(data, steps)


@pytest.mark.parametrize("size", [1, 2, 511, 512, 513, 1500])
def test_one_step_back_at_every_alignment(backend, size):
    for shift in range(0, 512, 7):
        data, out = noise(size, shift), memoryview(bytearray(size + shift))[shift:]
        out[:] = data
        assert dunary.decode(out, out=out) == formula(data, -1)


def test_a_long_integer(backend):
    data = noise(3000)
    for steps in (1, -1, 0x5555):
        result = dunary.encode(int.from_bytes(data), steps, ref=5, width=24000)
        assert result.to_bytes(3000) == formula(data, steps, 5)


@given(
    bits=st.sampled_from([8, 16, 32, 64]),
    count=st.sampled_from([1, 7, 15, 16, 17, 63, 64, 65, 129]),
    data=st.data(),
)
def test_arrays_of_words(backend, bits, count, data):
    width = data.draw(st.just(bits) | st.integers(1, bits))
    ref, steps = data.draw(st.integers(0, width - 1)), data.draw(st.integers(-5, 70))
    array = np.frombuffer(noise(count * bits // 8, width), f"u{bits // 8}") >> bits - width
    expected = [reference.encode(f"{x:0{width}b}", steps, ref=ref) for x in array.tolist()]
    result = dunary.encode(array, steps, ref=ref, width=width)
    assert result.tolist() == [int(text, 2) for text in expected]


def test_frozen_outputs_pin_the_bit_order(backend):
    assert dunary.encode(b"\x80\x00\x01").hex() == "c00001"
    assert dunary.encode(b"\x80\x00\x01", ref=1).hex() == "3ffffe"
    assert dunary.encode(np.array([0x8001], ">u2")).tobytes().hex() == "c001"
    digest = hashlib.sha256(dunary.encode(bytes(range(256)) * 1000, 1_000_003)).hexdigest()
    assert digest == "c3d75973fc87c5159fa039766c649f8e7e710620f3b265956139910eebbf6d6b"
