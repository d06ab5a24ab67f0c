"""``in``, ``index`` and ``count``, which agree for all three classes."""

from fractions import Fraction

import numpy as np
import pytest
from bitarray import bitarray

from dunary import Cycle, CycleOn, reference
from dunary._cycles import sequence

C = Cycle(5, width=8)
SEQUENCES = [C, Cycle("00000101"), Cycle(b"\5"), C & 0x3C, CycleOn("00000000", C), CycleOn(b"a", C)]


def spellings(number):
    text = f"{number:08b}"
    row = np.array([digit == "1" for digit in text])
    numbers = [number, float(number), Fraction(number), np.int64(number), np.array(number)]
    return [*numbers, text, bytes([number]), bitarray(text), row, row.astype("u1")]


@pytest.mark.parametrize("members", SEQUENCES, ids=repr)
def test_any_spelling_of_a_string_is_found(members):
    numbers = members[np.arange(len(members))].tolist()
    for number in {*numbers, *range(0, 256, 37)}:
        for value in spellings(number):
            assert (value in members) == (number in numbers)
            assert members.count(value) == numbers.count(number)
            if number in numbers:
                assert members.index(value) == numbers.index(number)
            else:
                with pytest.raises(ValueError, match="not"):
                    members.index(value)


@pytest.mark.parametrize("members", SEQUENCES, ids=repr)
@pytest.mark.parametrize("value", [None, 5.5, -1, 256, "101", "five", b"", np.zeros((2, 2)), [5]])
def test_what_is_no_string_of_the_width_is_no_member(members, value):
    assert value not in members
    assert members.count(value) == 0
    with pytest.raises(ValueError):  # noqa: PT011, as each has its own cause
        members.index(value)


@pytest.mark.parametrize("members", [C, C & 0x3C, CycleOn(0, C), CycleOn(0, C & 1)], ids=repr)
def test_a_start_and_a_stop_act_as_for_a_list(members):
    def found(within, *arguments):
        try:
            return within.index(*arguments)
        except ValueError:
            return None

    listed = list(members)
    for value in set(listed):
        for bounds in [(0,), (1,), (5,), (17,), (99,), (-3,), (2, 9), (3, -2), (9, 2), (0, 99)]:
            assert found(members, value, *bounds) == found(listed, value, *bounds)


def test_a_long_walk_ends_at_the_limit_but_finds_an_early_member(monkeypatch):
    width = 2**20
    monkeypatch.setattr(sequence, "MAX_WALK", 20 * width)
    cycle = Cycle(1, width=width)
    for members in (cycle + 1, CycleOn(0, cycle), CycleOn(0, cycle + 1)):
        assert members[7] in members
        assert members.index(members[7]) == 7
        for search in (members.__contains__, members.index, members.count):
            with pytest.raises(ValueError, match=r"limit of 2\*\*34"):
                search(3)


def test_a_row_of_bits_is_one_string():
    row = C.to_bits()[1]
    cycle = Cycle(row)
    assert ["".join(map(str, member.astype(int))) for member in cycle] == reference.cycle(
        f"{C[1]:08b}"
    )
    assert np.array_equal(cycle, np.roll(C.to_bits(), -1, axis=0))
    assert np.array_equal(list(CycleOn(row, C)), CycleOn(C[1], C).to_bits())
