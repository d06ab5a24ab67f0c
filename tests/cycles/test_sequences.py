"""Cycles, dynamic numbers and Cycle-Ons as sequences, and in NumPy's hands."""

import operator
import pickle
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pytest
from bitarray import bitarray

from dunary import Cycle, CycleOn, Partition, reference


def each_kind(x, **options):
    cycle = Cycle(x, **options)
    return [cycle, CycleOn(x, cycle), *([cycle + 1] if isinstance(x, int) else [])]


@pytest.mark.parametrize(
    ("x", "width", "dtype"),
    [
        (5, 8, "int64"),
        (5, 63, "int64"),
        (5, 64, "uint64"),
        (5, 65, "object"),
        (b"a\0", None, "object"),
        (bitarray("011"), None, "object"),
        ("011", None, "U3"),
    ],
)
def test_an_array_holds_the_members_exactly(x, width, dtype):
    for sequence in each_kind(x, width=width):
        array = np.array(sequence)
        assert (array.dtype, array.shape) == (dtype, (len(sequence),))
        assert array.tolist() == list(sequence)


def with_their_members(width):
    """Yields a sequence of each class, and its members by the reference."""
    first = f"{0xC0FFEE_0123456789_ABCDEF % (1 << width):0{width}b}"
    second = first[::-1]
    forward = reference.cycle(first)
    backward = reference.cycle(second, spin=-1)
    x = Cycle(int(first, 2), width=width)
    y = Cycle(second, spin=-1)
    yield x, [int(member, 2) for member in forward]
    sums = [(int(a, 2) + int(b, 2)) % (1 << width) for a, b in zip(forward, backward, strict=True)]
    yield x + y, sums
    for driver, driving in [(x, [int(member, 2) for member in forward]), (x + y, sums)]:
        members = [1]
        sequence = CycleOn(1, driver)
        for index in range(1, len(sequence)):
            members.append(members[-1] ^ driving[index % len(driving)])
        yield sequence, members


@pytest.mark.parametrize("width", [1, 5, 8, 17, 64, 65, 100])
def test_slices_bits_and_sums(backend, width):
    for sequence, members in with_their_members(width):
        assert isinstance(sequence, Sequence)
        for part in np.s_[:, 2:10, -3:, ::-1, 1 : 10**30 : 3, 20:2:-7, 5:2]:
            assert sequence[part] == members[part]
        bits = sequence.to_bits()
        assert bits.dtype == bool
        assert ["".join(map(str, row)) for row in bits.astype(int)] == [
            f"{member:0{width}b}" for member in members
        ]
        indices = np.array([[0, -1, 1001], [7, 7, 8]])
        assert np.array_equal(sequence.to_bits(indices), bits[indices % len(bits)])
        assert np.array_equal(sequence.to_bits(slice(1, 3)), bits[1:3])
        assert np.array_equal(sequence.to_bits(10**30), bits[10**30 % len(bits)])
        assert sequence.to_bits([]).shape == (0, width)
        assert np.sum(sequence) == sum(members)
        assert pd.DataFrame({"member": sequence})["member"].tolist() == members


@pytest.mark.parametrize(("width", "dtype"), [(1, "u1"), (8, "u1"), (17, "u4"), (64, "u8")])
def test_arrays_of_indices(width, dtype):
    for sequence, members in with_their_members(width):
        for indices in (np.arange(-300, 300), np.int8([-128, 127]), [2**70 + 1, -1], range(3), []):
            found = sequence[indices]
            assert found.dtype == dtype
            assert found.tolist() == [members[int(k) % len(members)] for k in indices]
        assert sequence[np.zeros((2, 3), int)].shape == (2, 3)
        assert sequence[np.array(1)] == members[1 % len(members)]


def test_a_slice_has_the_kind_of_the_start():
    assert Cycle("0000")[1:3] == ["0111", "1100"]
    long = Cycle(bytes(range(256)) * 4)
    assert long[5:1:-2] == [long[5], long[3]]
    assert pd.Series(Cycle(b"a\0")).tolist() == list(Cycle(b"a\0"))


def test_only_a_member_that_is_asked_for_divides_by_zero():
    quotients = 15 // Cycle(0, width=4)
    assert quotients[[1, 2]].tolist() == quotients[1:3] == [2, 1]
    with pytest.raises(ZeroDivisionError, match="member 0"):
        quotients[[1, 8]]
    assert quotients._repr_svg_() is None


LONG = Cycle(bytes(1 << 20))


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: LONG[:], "limit of 2..30 bytes"),
        (lambda: (LONG + 1)[::2], "limit of 2..30 bytes"),
        (LONG.to_bits, "limit of 2..30 bytes"),
        (lambda: np.asarray(CycleOn(1, LONG)), "limit of 2..30 bytes"),
        (lambda: Cycle("01")[range(10**30)], "limit of 2..30 bytes"),
        (lambda: Cycle("01")[np.broadcast_to(0, 2**40)], "limit of 2..30 bytes"),
        (lambda: LONG[[1]], "to_bits"),
        (lambda: Cycle("01")[np.ones(4, bool)], "flatnonzero"),
        (lambda: Cycle("01")[1, 2], "an index must be an integer"),
        (lambda: np.sum(Cycle("01"), axis=1), "1 dimension"),
        (lambda: Partition(8).locate([256]), "256 does not fit"),
        (lambda: Partition(8).locate(np.array([-1])), "negative"),
        (lambda: Partition(65).locate([1]), "up to 64 bits"),
        (lambda: Partition(8).members([16], 0), "cycle 16 is out of range"),
        (lambda: Partition(8).members([1, 2], [1, 2, 3]), "do not broadcast"),
        (Partition(29).sums, "limit of 28"),
    ],
)
def test_what_is_refused(use, cause):
    with pytest.raises((TypeError, ValueError, IndexError), match=cause):
        use()


def test_what_is_built_alike_is_equal():
    def built(start=5, ref=0, constant=1):
        driver = (Cycle(3, width=8, ref=ref) * Cycle("011")) + constant
        return driver, CycleOn(start, driver)

    assert built() == built() == pickle.loads(pickle.dumps(built()))
    assert len({*built(), *built()}) == 2
    assert len({*built(), *built(start=6), *built(ref=1), *built(constant=2)}) == 7
    x = Cycle("011")
    assert x - 1 != 1 - x
    assert x ^ 0 != x
    assert CycleOn("101", x) == CycleOn(5, x)


@pytest.mark.parametrize("width", [1, 2, 3, 4, 5, 8, 9])
def test_a_partition_in_arrays(backend, width):
    for ref in range(width):
        p = Partition(width, ref)
        strings = np.arange(1 << width)
        numbers, positions = p.locate(strings)
        anchors = p.members(np.arange(p.count), 0).tolist()
        assert anchors == sorted(
            {int(reference.anchor(c[0], ref=ref), 2) for c in reference.partition(width, ref)}
        )
        cycles = [reference.cycle(f"{anchor:0{width}b}", ref=ref) for anchor in anchors]
        pairs = zip(numbers, positions, strict=True)
        assert [int(cycles[number][at], 2) for number, at in pairs] == strings.tolist()
        assert (p.members(numbers, positions) == strings).all()
        sums = Counter(sum(int(member, 2) for member in cycle) for cycle in cycles)
        assert list(p.sums().items()) == sorted(sums.items())


@pytest.mark.parametrize("width", [15, 16, 17, 32, 33, 63, 64])
def test_wide_words_are_located_as_they_are_one_at_a_time(backend, small_tiles, width):
    strings = np.random.default_rng(width).integers(0, 1 << width, (700, 3), np.uint64).T
    for ref in (0, 1, -1):
        p = Partition(width, ref)
        numbers, positions = p.locate(strings)
        assert (p.members(numbers, positions) == strings).all()
        for column in range(0, 700, 50):
            cycle = Cycle(strings[2, column], width=width, ref=ref)
            assert (numbers[2, column], positions[2, column]) == (cycle.number, cycle.position)
        assert p.members(-1, [-1]).tolist() == [p.members(-1, -1)] == [p[-1][-1]]


def test_shared_sums_at_any_width():
    assert Partition(64).sums() == {64 * (2**64 - 1): 2**57}


@pytest.mark.parametrize("name", ["add", "sub", "mul", "floordiv", "mod", "xor", "and_", "or_"])
def test_arithmetic_with_an_array_is_numpys(name):
    operation = getattr(operator, name)
    array = np.arange(250, 266)
    for sequence in (Cycle(5, width=8), Cycle(5, width=8) | 1):
        members = np.array(list(sequence))
        assert operation(array, sequence).tolist() == operation(array, members).tolist()
        assert operation(sequence, array).tolist() == operation(members, array).tolist()
