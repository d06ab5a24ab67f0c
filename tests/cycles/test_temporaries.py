"""Work on a long string makes no large buffer but its result, as fresh memory is slow."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from itertools import product
from operator import xor

import pytest
from support import as_text, formula, noise

import dunary
from dunary import Cycle, CycleOn, drop_t, reference
from dunary._bits import buffers
from dunary._cycles import driven

SIZE = 1 << 20
X = noise(SIZE)
C = Cycle(noise(SIZE, 1))
D = Cycle(noise(SIZE, 2), ref=5, spin=-1)
Y = formula(noise(SIZE, 1), 0x555B)
COMPILED = [name for name in dunary.backends() if name != "python"]


@pytest.mark.parametrize("backend", COMPILED[:1], indirect=True)
@pytest.mark.parametrize(
    ("work", "results"),
    [
        (lambda: CycleOn(X, C)[0x5555FB], 1),
        (lambda: CycleOn(X, C ^ D)[0x5555FB], 1),
        (lambda: C.index(Y), 0),
        (lambda: Cycle(X).number, 32 / 30),  # an int holds 30 bits in each 32
        (lambda: drop_t.decode(X), 1),
    ],
)
def test_only_the_result_is_allocated(backend, work, results):
    work()
    tracemalloc.start()
    try:
        work()
        assert tracemalloc.get_traced_memory()[1] < (results + 0.2) * SIZE
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("width", [16, 21])
def test_drivers_that_share_a_product(backend, monkeypatch, width):
    monkeypatch.setattr(driven, "LONG", 0)
    rests = [as_text(noise(3, seed))[: width - 1] for seed in range(3)]
    for firsts, spins in product(["000", "011", "110"], [(1, 1, 1), (1, -1, 1), (-1, -1, -1)]):
        starts = map("".join, zip(firsts, rests, strict=True))
        rules = list(zip(starts, (0, 3, 0), spins, strict=True))
        cycles = [reference.cycle(x, ref=ref, spin=spin) for x, ref, spin in rules]
        members = reference.cycle_on("1" * width, cycles)
        s = CycleOn("1" * width, reduce(xor, (Cycle(x, ref=r, spin=spin) for x, r, spin in rules)))
        assert [s[j] for j in range(len(members))] == members


def test_scratch_memory_is_lent_to_one_user_at_a_time():
    with buffers.scratch(100) as first, buffers.scratch(100) as second:
        first[:], second[:] = b"a" * 100, b"b" * 100
        assert first == b"a" * 100
    members = [C[k] for k in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(C.index, members * 4)) == [*range(8)] * 4


def test_a_member_may_be_a_part_of_a_buffer():
    assert memoryview(b"a" + Y)[1:] in C
    assert memoryview(b"a" + Y[:-1] + bytes([Y[-1] ^ 2]))[1:] not in C
