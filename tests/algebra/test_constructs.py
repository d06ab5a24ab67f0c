"""Drop-T, Simmons' encoding, unary codes and construct against the reference."""

from functools import partial

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st
from support import as_text, bit_strings, noise, strings

import dunary
from dunary import drop_t, reference, simmons, unary
from dunary._algebra import moebius

TRANSFORMS = [
    (simmons.encode, reference.simmons_encode),
    (simmons.decode, reference.simmons_decode),
    *(
        (partial(fast, terminus=terminus), partial(slow, terminus=terminus))
        for terminus in (0, 1)
        for fast, slow in [
            (drop_t.encode, reference.drop_t_encode),
            (drop_t.decode, reference.drop_t_decode),
        ]
    ),
]


@pytest.mark.parametrize(("fast", "slow"), TRANSFORMS)
def test_every_small_string(backend, fast, slow):
    for width in range(1, 9):
        expected = list(map(slow, strings(width)))
        assert list(map(fast, strings(width))) == expected
        words = fast(np.arange(1 << width, dtype=np.uint8), width=width)
        assert words.tolist() == [int(text, 2) for text in expected]
    assert (fast(""), fast(b"")) == ("", b"")


@given(bits=bit_strings(300) | bit_strings(64), pair=st.sampled_from(TRANSFORMS))
def test_wider_strings_of_each_kind(backend, bits, pair):
    fast, expected = pair[0], pair[1](bits)
    assert fast(bits) == expected
    assert fast(int(bits, 2), width=len(bits)) == int(expected, 2)
    assert fast(bitarray(bits, "little")) == bitarray(expected)
    for dtype in (f">u{size}" for size in (2, 4, 8) if 8 * size >= len(bits)):
        words = fast(np.full(70, int(bits, 2), dtype), width=len(bits))
        assert words.tolist() == [int(expected, 2)] * 70


def by_halves(bits):
    """Drop-T on an array of single bits, for strings too long for the reference."""
    work, stride = np.zeros(1 << len(bits).bit_length(), np.uint8), 1
    work[: len(bits)] = np.frombuffer(bits[::-1].encode(), np.uint8) & 1
    while stride < len(work):
        pairs = work.reshape(-1, 2, stride)
        pairs[:, 1] ^= pairs[:, 0]
        stride *= 2
    return (work[: len(bits)] + ord("0")).tobytes().decode()


@given(bit_strings())
def test_by_halves(bits):
    assert by_halves(bits) == reference.drop_t_encode(bits)


@pytest.mark.long
@pytest.mark.parametrize("size", [64, 65, 129, 511, 1024, 4096, 4097, 9000, 32768, 70001, 131073])
@pytest.mark.parametrize("part", [1024, 16384, 1 << 20])
def test_long_drop_t(backend, small_tiles, monkeypatch, size, part):
    monkeypatch.setattr(moebius, "PART", part)
    complement = str.maketrans("01", "10")
    for bits in (as_text(noise(size)), as_text(noise(size))[size % 7 + 1 :]):
        expected = by_halves(bits)
        assert drop_t.encode(bits) == expected
        assert drop_t.decode(expected) == drop_t.encode(drop_t.encode(expected)) == bits
        bits, expected = bits.translate(complement), expected.translate(complement)
        assert drop_t.encode(bits, terminus=0) == expected
        assert drop_t.decode(expected, terminus=0) == bits


@pytest.mark.parametrize("terminus", [0, 1])
def test_drop_t_spectrum(terminus):
    for width in range(1, 17):
        everything = np.arange(1 << width, dtype=np.uint16)
        step = drop_t.encode(everything, width=width, terminus=terminus)
        assert (step[step[step]] == everything).all()
        fixed = (step == everything).sum()
        assert drop_t.spectrum(width) == {1: fixed, 3: (2**width - fixed) // 3}


def check_codes_and_construct(bits):
    assert unary.runs(bits) == reference.runs(bits)
    assert unary.decode(bits) == reference.unary_decode(bits)
    for bit in (0, 1):
        assert unary.encode(unary.runs(bits), bit) == reference.unary_encode(unary.runs(bits), bit)
        made = dunary.construct(bits, parity=bit)
        assert made == reference.construct(bits, parity=bit)
        assert (
            dunary.deconstruct(made, parity=bit) == reference.deconstruct(made, parity=bit) == bits
        )


def test_small_codes_and_constructs():
    for bits in ["", *(bits for width in range(1, 9) for bits in strings(width))]:
        check_codes_and_construct(bits)


@given(bit_strings())
def test_wider_codes_and_constructs(bits):
    check_codes_and_construct(bits)


@pytest.mark.parametrize("parity", [0, 1])
def test_deconstruct_refuses_all_else(parity):
    made = {reference.construct(bits, parity=parity) for bits in strings(3)}
    for bits in {*strings(8), *strings(5), ""} - made:
        with pytest.raises(ValueError, match=r"not an even|half ends in|differ at index [0-2]$"):
            dunary.deconstruct(bits, parity=parity)


def test_other_kinds():
    assert unary.runs(b"\x0f") == [4, 4]
    assert dunary.construct(bitarray("011")) == bitarray("10000010")
    assert dunary.deconstruct(b"\x82") == "011"


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: unary.encode([1, 0]), ValueError, "1 or more"),
        (lambda: unary.encode([10**5000]), ValueError, "limit"),
        (lambda: unary.encode([1.0]), TypeError, "integer"),
        (lambda: unary.runs(5), TypeError, "no width"),
        (lambda: drop_t.encode("1", terminus=2), ValueError, "0 or 1"),
        (lambda: drop_t.spectrum(0), ValueError, "width"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.parametrize("terminus", [0, 1])
@pytest.mark.parametrize("width", range(1, 9))
def test_drop_t_lists_its_cycles(backend, width, terminus):
    expected = []
    for first in strings(width):
        cycle = [first]
        while (following := reference.drop_t_encode(cycle[-1], terminus=terminus)) != first:
            cycle.append(following)
        if first == min(cycle):
            expected.append(tuple(int(member, 2) for member in cycle))
    assert list(drop_t.cycles(width, terminus)) == expected


def test_drop_t_lists_lazily():
    assert sum(map(len, drop_t.cycles(14))) == 2**14
    for width in (64, 65):
        cycles = drop_t.cycles(width)
        assert next(cycles) == (0,)
        assert next(cycles) == (1, 2**width - 1, 2 ** (width - 1))
    with pytest.raises(ValueError, match="terminus"):
        drop_t.cycles(3, terminus=2)
