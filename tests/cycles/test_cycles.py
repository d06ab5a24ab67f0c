"""Cycle and Partition against the reference."""

import copy
import pickle
import random

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st
from support import TABLE_1, bit_strings, formula, noise

from dunary import Cycle, Partition, reference
from dunary._cycles import surveys

SMALL = [(width, ref) for width in range(1, 10) for ref in range(width)]


@pytest.mark.parametrize(("width", "ref"), SMALL)
def test_every_small_cycle(width, ref):
    partition, cycles = Partition(width, ref), reference.partition(width, ref)
    assert (partition.count, partition.period) == (len(cycles), len(cycles[0]))
    numbers = []
    for members in cycles:
        cycle, anchor = Cycle(members[0], ref=ref), reference.anchor(members[0], ref=ref)
        assert list(cycle) == members
        assert list(reversed(cycle)) == members[::-1]
        assert cycle.sum() == sum(int(x, 2) for x in members)
        assert (cycle.anchor, partition[cycle.number][0]) == (anchor, int(anchor, 2))
        for index, member in enumerate(members):
            position = (index - members.index(anchor)) % len(members)
            assert partition.locate(member) == (cycle.number, position)
            assert (cycle[index], cycle.index(member)) == (member, index)
        assert [other[0] in cycle for other in cycles[:8]] == [c is members for c in cycles[:8]]
        numbers.append(cycle.number)
    assert sorted(numbers) == [cycle.number for cycle in partition] == list(range(len(cycles)))
    as_integers = [[int(x, 2) for x in members] for members in cycles]
    assert list(surveys.table(partition.width, partition.ref)) == as_integers
    sums = sorted(map(sum, as_integers))
    assert list(surveys.sums(partition.width, partition.ref)) == [
        (s, sums.count(s)) for s in sorted(set(sums))
    ]


@given(bits=bit_strings(130), ref=st.integers(), spin=st.sampled_from([1, -1]), k=st.integers())
def test_wider_cycles(backend, bits, ref, spin, k):
    ref = ref % 3 % len(bits) if ref % 2 else ref % len(bits)
    members, cycle = reference.cycle(bits, ref=ref, spin=spin), Cycle(bits, ref=ref, spin=spin)
    assert list(cycle) == members
    assert cycle[k] == members[k % len(members)]
    assert cycle.index(cycle[k]) == k % len(members)
    assert cycle.anchor == reference.anchor(bits, ref=ref)
    assert cycle.sum() == sum(int(x, 2) for x in members)
    assert Partition(len(bits), ref)[cycle.number][cycle.position] == int(bits, 2)


@pytest.mark.parametrize("size", [600, 1024, 4097, 65536])
def test_long_strings(backend, small_tiles, size):
    rng = random.Random(size)
    for ref in (0, 1, -1):
        data, steps = noise(size, ref), rng.getrandbits(40)
        cycle, there = Cycle(data, ref=ref), formula(data, steps, ref)
        assert cycle[steps] == there
        assert cycle.index(there) == steps % len(cycle)
        assert there[:-1] + bytes([there[-1] ^ 2]) not in cycle
        assert Cycle(there, ref=ref).anchor == cycle.anchor
        partition = Partition(8 * size, ref)
        number, position = partition.locate(there)
        assert partition[number][position].to_bytes(size) == there


def test_cycle_numbers_are_frozen():
    assert Partition(16).locate(2014) == (934, 24)
    assert Partition(16)[934][0] == 1830
    assert Partition(40).locate(b"Hello") == (6194544529, 23)
    assert Partition(40, 7).locate(b"\xffello") == (16755936629, 8)


@pytest.mark.parametrize("x", [b"Hi", bitarray("0110101", "little"), "0110", bytearray(b"H")])
def test_members_are_of_the_same_kind(x):
    cycle = Cycle(x, spin=-1)
    assert cycle[0] == x
    assert {type(y) for y in [*cycle, cycle.anchor]} == {bytes if x == b"H" else type(x)}
    assert list(cycle) == [cycle[k] for k in range(len(cycle))] == list(reversed(cycle))[::-1]
    assert list(pickle.loads(pickle.dumps(cycle))) == list(cycle)


def test_a_cycle_is_a_value():
    source = bytearray(b"ab")
    cycle = Cycle(source, ref=-1)
    source[0] = 0
    assert {cycle, copy.deepcopy(cycle)} == {Cycle(b"ab", ref=15)}
    assert cycle not in [Cycle(b"ab"), Cycle(b"ab", ref=15, spin=-1), Cycle(cycle[1], ref=15), 1]
    assert Cycle(0, width=3) != Cycle(0, width=4)
    assert pickle.loads(pickle.dumps(Partition(9, -1))) == Partition(9, 8)
    with pytest.raises(AttributeError):
        cycle.ref = 1


def test_what_is_not_a_member():
    for y in ("000", "x", 16, -1, None, 1.5, np.zeros(2, np.uint8)):
        assert y not in Cycle("0000")
    with pytest.raises(ValueError, match="not in this cycle"):
        Cycle("0000").index("0001")
    assert Cycle("0000") in Partition(4)
    assert Cycle("0000") not in Partition(4, 1)


def test_huge_values_stay_cheap():
    assert repr(Cycle(10**5000, width=20000, ref=1)) == "Cycle(<20000 bits>, ref=1, width=20000)"
    assert Cycle(noise(1 << 16)).sum() == (2 ** (1 << 19) - 1) << 19
    assert Partition(2**33).period == 2**34
    assert Partition(100)[-1].number == Partition(100).count - 1
    assert len(next(surveys.table(64, 0))) == 128


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: Cycle(""), ValueError, "no cycle"),
        (lambda: Cycle("01", spin=2), ValueError, "spin"),
        (lambda: Cycle("01")[1.0], TypeError, "index"),
        (lambda: Cycle(np.zeros(2, np.uint8)), TypeError, "array.data"),
        (lambda: Cycle(noise(50000)).sum(), ValueError, "limit"),
        (lambda: Partition(4)[2], IndexError, "out of range"),
        (lambda: Partition(4)[-(10**5000)], IndexError, "out of range"),
        (lambda: Partition(4).locate("010"), ValueError, "3 bits"),
        (lambda: len(Partition(4)), TypeError, "len"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_table_1(backend):
    for row in TABLE_1:
        assert list(surveys.table(row["width"], row["ref"])) == row["cycles"]


def test_surveys_across_batches():
    partition = Partition(20, 3)
    cycles = np.array(list(surveys.table(partition.width, partition.ref)))
    assert (np.sort(cycles, axis=None) == np.arange(1 << 20)).all()
    assert (np.diff(cycles[:, -1]) > 0).all()
    sums, counts = np.unique(cycles.sum(axis=1), return_counts=True)
    assert list(surveys.sums(partition.width, partition.ref)) == list(
        zip(sums, counts, strict=True)
    )


def test_sums_are_equal_only_in_the_two_proved_cases():
    rng = random.Random(0)
    for width in range(1, 129):
        for ref in range(width):
            starts = [0, 1, *(rng.getrandbits(width) for _ in range(12))]
            sums = (Cycle(x, width=width, ref=ref).sum() for x in starts)
            first = next(sums)
            is_proved = ref < 2 and width - ref in (2, 4, 8, 16, 32, 64, 128)
            assert all(total == first for total in sums) == is_proved, (width, ref)


@pytest.mark.parametrize("bits", [1, 2, 3, 4])
def test_the_order_of_the_step_on_whole_numbers(bits):
    """The step is linear, so its order is that of the digits 1, 0, 0, ..."""
    for count in range(2, 11):
        start = np.eye(1, count, dtype=int)[0]
        digits, order = start, 0
        while not order or not np.array_equal(digits, start):
            digits = np.diff(digits, prepend=0) % 2**bits
            order += 1
        assert order == 2 ** (bits - 1) * (1 << (count - 1).bit_length())
