"""Cycles of DUE, cycles of Drop-T and Cycle-Ons, each driving the others and combined with them."""

import math
import operator
import pickle
from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bit_strings, noise, strings

from dunary import Cycle, CycleOn, drop_t, reference
from dunary._cycles import driven


def by_drop_t(bits, terminus):
    members = [bits]
    while (following := reference.drop_t_encode(members[-1], terminus=terminus)) != bits:
        members.append(following)
    return members


@st.composite
def sequences(draw, operations, depth=4):
    """A sequence of any kind, and its members as the reference has them."""
    kind = draw(st.sampled_from(["due", "drop-t", *["on", "on", "operation"] * bool(depth)]))
    if kind == "due":
        bits, spin = draw(bit_strings(17)), draw(st.sampled_from([1, -1]))
        ref = draw(st.integers(0, len(bits) - 1))
        return Cycle(bits, ref=ref, spin=spin), reference.cycle(bits, ref=ref, spin=spin)
    if kind == "drop-t":
        bits, terminus = draw(bit_strings(17)), draw(st.integers(0, 1))
        return drop_t.Cycle(bits, terminus=terminus), by_drop_t(bits, terminus)
    left, lefts = draw(sequences(operations, depth - 1))
    number = draw(st.integers(0, 2**left.width - 1))
    if kind == "on":
        start = f"{number:0{left.width}b}"
        return CycleOn(start, left), reference.cycle_on(start, [lefts])
    constant = st.just((number, [f"{number:b}"]))
    right, rights = draw(sequences(operations, depth - 1) | constant)
    operation, width = draw(st.sampled_from(operations)), max(left.width, len(rights[0]))
    pairs = [
        (int(lefts[k % len(lefts)], 2), int(rights[k % len(rights)], 2))
        for k in range(math.lcm(len(lefts), len(rights)))
    ]
    return operation(left, right), [f"{operation(*pair) % 2**width:0{width}b}" for pair in pairs]


def check_as_a_driver(driver, members, far):
    start = members[-1]
    expected = [int(bits, 2) for bits in reference.cycle_on(start, [members])]
    s = CycleOn(int(start, 2), driver)
    indices = [far, -far, *range(-3, 9)]
    wanted = [expected[j % len(expected)] for j in indices]
    assert [s[j] for j in indices] == s[indices].tolist() == wanted
    assert (len(driver), len(s)) == (len(members), len(expected))
    assert CycleOn.recover(s[far], far, driver) == expected[0]
    return s, expected


@given(sequences([operator.xor]), st.integers(0, 10**30))
def test_xor_and_cycle_on_never_walk(backend, found, far):
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(driven.Driven, "_walked_change")
        check_as_a_driver(*found, far)


@given(sequences([operator.xor, operator.and_, operator.add, operator.mul]), st.integers(0, 10**30))
def test_any_mixture(found, far):
    s, expected = check_as_a_driver(*found, far)
    assert list(s) == list(reversed(s))[::-1] == expected
    assert s.first_return() == [*expected, expected[0]].index(expected[0], 1)
    assert (s.index(expected[-1]), s.sum()) == (expected.index(expected[-1]), sum(expected))
    data = pickle.dumps(s)
    assert (pickle.loads(data), hash(pickle.loads(data))) == (s, hash(s))
    assert b"dunary._" not in data


@pytest.mark.parametrize("terminus", [0, 1])
def test_each_small_cycle_of_drop_t(backend, terminus):
    for bits in (each for width in range(1, 7) for each in strings(width)):
        c, expected = drop_t.Cycle(bits, terminus=terminus), by_drop_t(bits, terminus)
        assert (list(c), c[-1], c.terminus) == (expected, expected[-1], terminus)
        assert c.index(expected[-1]) == len(c) - 1
        assert eval(repr(c)) == c != drop_t.Cycle(bits, terminus=1 - terminus)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i8", "u8"])
def test_arrays_of_indices_wrap_round_a_multiple_of_three(dtype):
    indices = np.array([np.iinfo(dtype).min, 1, np.iinfo(dtype).max], dtype)
    for width in (64, 70):
        d = drop_t.Cycle(5, width=width) ^ Cycle(1, width=width)
        rows = ["".join(map(str, row)) for row in d.to_bits(indices).astype(int)]
        assert rows == [f"{d[k]:0{width}b}" for k in indices.tolist()]


def test_long_strings_are_never_walked(backend):
    x, y = Cycle(noise(50_000, 1), spin=-1), drop_t.Cycle(noise(50_000, 2))
    for driver in (x ^ y, CycleOn(noise(50_000, 3), x), CycleOn(noise(50_000, 3), x ^ y) ^ x):
        s = CycleOn(0, driver ^ 0)
        assert s[654_321] == s[654_320] ^ (driver ^ 0)[654_321]
        assert s[len(s)] == CycleOn.recover(s[-99_999], -99_999, driver) == 0


def test_the_first_members_need_no_length():
    inner = CycleOn(0, Cycle(noise(100_000)) + 1)
    assert CycleOn(0, inner & -1)[2] == inner[1] ^ inner[2]
    assert repr(inner + 1) == "<dynamic number: members of 800000 bits>"


@pytest.mark.parametrize("between", [lambda d: d ^ 1, lambda d: d | 0])
def test_the_limit_on_nesting(between):
    s = reduce(lambda d, start: CycleOn(start, between(d)), range(64), Cycle(5, width=8))
    assert s[2] == list(s)[2] == pickle.loads(pickle.dumps(s))[2]
    with pytest.raises(ValueError, match="64 deep"):
        CycleOn(0, s)
