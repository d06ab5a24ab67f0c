"""What a user's type checker sees. `make lint` runs mypy on this; it is never executed."""

from typing import Any, assert_type

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

import dunary
from dunary import Cycle, CycleOn, Dynamic, Partition, drop_t, simmons

words: NDArray[np.uint8] = np.zeros(3, np.uint8)

assert_type(dunary.encode("01"), str)
assert_type(dunary.decode(bytearray(1)), bytes)
assert_type(dunary.encode(5, width=8), int)
assert_type(dunary.encode(bitarray()), bitarray)
assert_type(dunary.encode(words), NDArray[Any])
assert_type(dunary.encode(b"a", out=bytearray(1)), bytearray)

assert_type(drop_t.encode("01"), str)
assert_type(drop_t.decode(b"a"), bytes)
assert_type(drop_t.encode(words), NDArray[Any])
assert_type(simmons.decode(5, width=8), int)
assert_type(simmons.encode(bitarray()), bitarray)
assert_type(dunary.construct(b"a"), str)
assert_type(dunary.deconstruct(bitarray()), bitarray)

assert_type(dunary.explain("01").runs, list[str])
assert_type(dunary.explain("01", of="drop-t", terminus=0).rounds[0].codes, list[str])
assert_type(dunary.explain("01", of="construct").halves[1].terminus, int)

row: NDArray[np.bool] = np.zeros(3, np.bool)
assert_type(Cycle(row)[1], NDArray[np.bool])
assert_type(dunary.construct(row), NDArray[np.bool])
assert_type(Cycle("01")[1], str)
assert_type(Cycle(memoryview(b"a")).anchor, bytes)
assert_type(list(Cycle(5, width=8)), list[int])
assert_type(next(reversed(Cycle(bitarray("01")))), bitarray)
assert_type(Partition(8)[0], Cycle[int])
assert_type(Partition(8).locate(5), tuple[int, int])

assert_type(1 + Cycle("01") ^ Cycle(b"a"), Dynamic)
assert_type((~Cycle("01"))[0], int)
assert_type(CycleOn("01", Cycle(1, width=2))[3], str)
assert_type(CycleOn.recover(b"a", 3, Cycle(b"b")), bytes)

assert_type(dunary.scan(b"a"), dunary.ScanResult)
assert_type(dunary.scan(b"a").best[0], dunary.Hit)
assert_type(dunary.census(8), dunary.CensusResult)

assert_type(dunary.encode(words, [1, 2, 3]), NDArray[Any])
assert_type(dunary.decode(5, words, width=8), NDArray[Any])
assert_type(dunary.encode(words, axis=-1), NDArray[Any])
assert_type(dunary.encode(np.uint8(5)), int)
assert_type(Cycle("01")[1:], list[str])
assert_type(Cycle("01")[words], NDArray[Any])
assert_type(Partition(8).locate(words), tuple[NDArray[Any], NDArray[Any]])
assert_type(Partition(8).members(1, 2), int)
assert_type(dunary.explain("01").runs, list[str])
assert_type(dunary.decompress(dunary.compress(words)), bytes)
assert_type(dunary.drop_t.Cycle("01")[1], str)
assert_type(CycleOn(1, CycleOn("01", dunary.drop_t.Cycle("01"))) & 1, Dynamic)
assert_type(dunary.decompress(b"", out=bytearray()), bytearray)
