"""Pickles are stored data: frozen ones go on loading, and new ones name nothing private."""

import pickle

import numcodecs
import pytest
from bitarray import bitarray
from support import FIXTURES, python
from zarr.registry import get_codec_class

import dunary
from dunary import Cycle, CycleOn

FROZEN = sorted((FIXTURES / "pickles").iterdir())
FUNCTIONS = "encode decode period construct deconstruct encode_file decode_file scan census backend"


def expected():
    driver = (Cycle(1, width=16) ^ Cycle(99, width=8, ref=3, spin=-1)) ^ 5
    hits = [dunary.Hit(0, 14), dunary.Hit(1, 14)]
    return {
        "cycle": Cycle(2014, width=16, ref=3, spin=-1),
        "cycle of str": Cycle("0110"),
        "cycle of bytes": Cycle(b"Hi\0"),
        "cycle of bitarray": Cycle(bitarray("01101", "little")),
        "partition": dunary.Partition(16, 1),
        "dynamic": 7 - driver * 3,
        "used dynamic": 7 - driver * 3,
        "cycle-on": CycleOn(2014, driver),
        "used cycle-on": CycleOn(2014, driver),
        "cycle-on of bytes": CycleOn(b"Hi", driver + 1),
        "cycle-on of str": CycleOn("101", Cycle("011")),
        "hit": hits[0],
        "scan": dunary.ScanResult(hits, 14, -1),
        "census": dunary.census(8),
        "functions": [*(getattr(dunary, name) for name in FUNCTIONS.split()), dunary.drop_t.encode],
        "filter": numcodecs.get_codec({"id": "dunary", "steps": 16, "ref": 1}),
        "codec": get_codec_class("dunary")(steps=16, ref=1),
    }


def check(loaded):
    assert loaded.keys() == expected().keys()
    for name, value in expected().items():
        assert type(loaded[name]) is type(value)
        if isinstance(value, Cycle | dunary.Dynamic | CycleOn):
            assert list(loaded[name]) == list(value)
            assert loaded[name][-3] == value[-3]
        else:
            assert loaded[name] == value


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_frozen_pickles_load_in_a_fresh_process(path):
    code = f"import pickle; print(pickle.dumps(pickle.load(open({str(path)!r}, 'rb'))).hex())"
    check(pickle.loads(bytes.fromhex(python(code))))
    check(pickle.loads(path.read_bytes()))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_new_pickles_name_nothing_private(protocol):
    data = pickle.dumps(expected(), protocol)
    assert b"dunary._" not in data
    assert b"_integers" not in data
    check(pickle.loads(data))
