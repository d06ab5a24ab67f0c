"""Dynamic numbers and Cycle-On against the reference."""

import operator
import pickle
import random
from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bit_strings, noise, strings

from dunary import Cycle, CycleOn, reference
from dunary._cycles import driven

OPERATORS = [getattr(operator, name) for name in ["xor", "and_", "or_", "add", "sub", "mul"]]


@st.composite
def cycles(draw):
    """A cycle, and its members as the reference has them."""
    bits, spin = draw(bit_strings(40)), draw(st.sampled_from([1, -1]))
    ref = draw(st.integers(0, len(bits) - 1))
    return Cycle(bits, ref=ref, spin=spin), reference.cycle(bits, ref=ref, spin=spin)


@given(a=cycles(), b=cycles(), n=st.integers(), k=st.integers())
def test_operators(a, b, n, k):
    (x, xs), (y, ys) = a, b
    length, modulus = max(len(xs), len(ys)), 2 ** max(x.width, y.width)
    pairs = [(int(xs[i % len(xs)], 2), int(ys[i % len(ys)], 2)) for i in range(length)]
    for op in [*OPERATORS, lambda p, q: p // (q | 1), lambda p, q: p % (q | 1)]:
        expected = [op(p, q) % modulus for p, q in pairs]
        assert list(op(x, y)) == list(reversed(op(x, y)))[::-1] == expected
        assert (len(op(x, y)), op(x, y)[k]) == (length, expected[k % length])
        assert list(op(n, x)) == [op(n, int(p, 2)) % 2**x.width for p in xs]
        assert list(op(x, n)) == [op(int(p, 2), n) % 2**x.width for p in xs]
    assert list(~x) == list(-x - 1) == [2**x.width - 1 - int(p, 2) for p in xs]


def test_each_operation_wraps_at_its_own_width():
    assert (~Cycle("00") + Cycle("00000001"))[0] == 4


def test_operands():
    x = Cycle(0, width=4)
    assert list(np.uint8(3) ^ x) == list(pickle.loads(pickle.dumps(x ^ 3)))
    with pytest.raises(TypeError):
        x + 1.5
    assert (9 // x)[1] == 1
    with pytest.raises(ZeroDivisionError, match="member 0"):
        (9 // x)[8]


def test_deep_and_shared_expressions():
    x = Cycle(5, width=200)
    assert sum([x] * 3000)[7] == 3000 * x[7] % 2**200
    assert reduce(lambda d, _: d + d, range(100), x)[7] == (x[7] << 100) % 2**200


def check_cycle_on(start, driver, expected):
    s = CycleOn(start, driver)
    assert list(s) == list(reversed(s))[::-1] == expected
    assert len(s) == len(expected)
    assert [s[j] for j in range(-len(s), 2 * len(s))] == expected * 3
    assert s.first_return() == [*expected, start].index(start, 1)
    assert CycleOn.recover(expected[-1], 5 * len(s) - 1, driver) == start


@pytest.mark.parametrize("width", range(1, 7))
def test_every_small_cycle_on(width):
    for bits in strings(width):
        for ref in range(width):
            for spin in (1, -1):
                expected = reference.cycle_on(
                    bits[::-1], [reference.cycle(bits, ref=ref, spin=spin)]
                )
                check_cycle_on(bits[::-1], Cycle(bits, ref=ref, spin=spin), expected)


@given(drivers=st.lists(cycles(), min_size=1, max_size=4), constant=st.integers(0, 2**50))
def test_mixed_drivers(drivers, constant):
    driver = reduce(operator.xor, [cycle for cycle, _ in drivers]) ^ constant
    start = format(constant % 2**driver.width, f"0{driver.width}b")
    expected = reference.cycle_on(start, [[start], *(members for _, members in drivers)])
    check_cycle_on(start, driver, expected)
    check_cycle_on(start, driver + 0, expected)  # the same members, with no closed form


def test_long_strings_are_never_walked(backend):
    x, y = Cycle(noise(100_000, 1)), Cycle(noise(70_000, 2), ref=5, spin=-1)
    driver, start = ~x ^ y ^ x ^ x, noise(100_000)
    s = CycleOn(start, driver)
    assert int.from_bytes(s[654_321]) == int.from_bytes(s[654_320]) ^ driver[654_321]
    assert s[len(s)] == CycleOn.recover(s[-99_999], -99_999, driver) == start
    assert len(repr(s)) < 100
    walked = CycleOn(start, driver + 0)
    assert (walked[2], walked[-2]) == (s[2], s[-2])
    for too_long in (s.first_return, walked.__len__):
        with pytest.raises(ValueError, match="limit"):
            too_long()


def test_cycle_on_refusals():
    with pytest.raises(ValueError, match="does not fit"):
        CycleOn(16, Cycle("0000"))
    with pytest.raises(TypeError, match="dynamic number"):
        CycleOn(1, [1, 2])


@pytest.mark.long
@pytest.mark.parametrize("width", [1, 2, 7, 8, 9, 16, 31, 64, 256, 300])
def test_a_long_cycle_on_is_summed_on_bytes(backend, monkeypatch, width):
    monkeypatch.setattr(driven, "LONG", 0)
    generator = random.Random(width)
    for ref in {0, 1 % width, 2 % width, width - 1}:
        for first_bit, spin in [("0", 1), ("1", 1), ("0", -1), ("1", -1)]:
            start, other = (f"{generator.getrandbits(width):0{width}b}" for _ in range(2))
            x = first_bit + other[1:]
            cycles = [reference.cycle(x, ref=ref, spin=spin), reference.cycle(start)]
            s = CycleOn(start, Cycle(x, ref=ref, spin=spin) ^ Cycle(start) ^ 1)
            assert s._integers.is_packed
            members = [int(start, 2)]
            for j in range(1, len(s) + 1):
                first, second = (int(cycle[j % len(cycle)], 2) for cycle in cycles)
                members.append(members[-1] ^ first ^ second ^ 1)
            assert members.pop() == members[0]
            for j in [*range(-4, 9), *generator.choices(range(10**6), k=8)]:
                assert int(s[j], 2) == members[j % len(members)]
