"""What compress finds, and that it is never much worse than zstd alone."""

import gzip

import numpy as np
import pytest
import zstandard
from support import channels, formula, noise, prose

import dunary
from dunary import _kernels
from dunary._archive.format import parsing
from dunary._archive.planning import estimates
from dunary._archive.stages import lanes
from dunary._archive.streams import compressing, summary


def blocks(archive):
    return list(summary.blocks(parsing.MemorySource(memoryview(archive)), []))


@pytest.mark.parametrize("record", [1, 2, 3, 4, 5, 8, 16, 24, 32, 63, 64, 65, 100, 256, 4096])
def test_lanes_are_every_nth_byte(backend, record):
    for size in (record, (3 * record) + 1, 64 * record, (130 * record) - 1, 9001):
        data = noise(size)
        room = lanes.Lanes(size, record)
        room.split(data)
        assert [bytes(lane) for lane in room.views] == [data[i::record] for i in range(record)]
        joined = memoryview(bytearray(size))
        room.join(joined)
        assert joined == data


def test_the_cost_of_a_lag(backend):
    probe = noise(5 + 128)
    costs = np.zeros(5, np.uint64)
    _kernels.active.lag_costs(costs.data, probe, False)
    xors = [[probe[at] ^ probe[at - lag] for at in range(5, len(probe))] for lag in range(1, 6)]
    assert costs.tolist() == [sum(map(int.bit_length, row)) for row in xors]


def test_the_estimates_are_near_the_truth(backend):
    records = np.random.default_rng(0).integers(0, [1, 4, 256], (4000, 3)).astype("u1")
    entropies = estimates.entropies(records.tobytes(), 3) / estimates.BIT
    assert np.allclose(entropies, [[0, 0], [2, 2], [8, 8]], atol=0.05)
    assert estimates.repeated_percent(noise(400_000), 32) == 0
    assert estimates.repeated_percent(noise(200_000) * 2, 32, boundary=200_000) > 80


@pytest.mark.parametrize("title", [b"", b"A title\n", prose(3001)], ids=len)
@pytest.mark.parametrize("count", [1, 3, 12, 50, 128])
def test_it_finds_the_record(count, title):
    data = title + channels(count, 100_000 // count)
    archive = dunary.compress(data)
    assert max(blocks(archive), key=lambda block: block.size).record == 2 * count
    assert len(archive) < 0.8 * len(zstandard.compress(data))


def test_each_part_of_a_file_gets_its_own_plan():
    parts = [channels(3, 90_000), prose(400_000), channels(5, 60_000)]
    archive = dunary.compress(b"".join(parts))
    assert [block.record for block in blocks(archive) if block.size > 200_000] == [6, 1, 10]
    assert len(archive) < 1.1 * sum(len(dunary.compress(part)) for part in parts)


def test_only_the_lanes_that_gain_take_steps():
    walk = np.frombuffer(channels(1, 50_000, "u1"), "u1")
    digits = np.random.default_rng(0).choice(list(b"0123456789"), 50_000)
    columns = [walk, digits, np.frombuffer(noise(50_000), "u1"), np.full(50_000, 7)]
    [block] = blocks(dunary.compress(np.column_stack(columns).astype("u1")))
    found = [(lane.steps, lane.method) for lane in block.lanes]
    assert found == [(8, "zstd"), (0, "zstd"), (0, "stored"), (0, "constant")]


NO_GAIN = {
    "empty": lambda: b"",
    "tiny": lambda: b"abc",
    "zeros": lambda: bytes(20_000_000),
    "random": lambda: noise(300_000),
    "text": lambda: prose(300_000),
    "compressed": lambda: gzip.compress(prose(300_000)),
    "samples that repeat": lambda: channels(2, 50_000) * 9,
    "repeats across blocks": lambda: noise(900_000) * 11,
    "a few doubles": lambda: (
        np.random.default_rng(0).choice(np.arange(300) ** 0.5, 10**5).tobytes()
    ),
}


@pytest.mark.parametrize("kind", NO_GAIN)
def test_it_keeps_close_to_zstd(kind):
    data = NO_GAIN[kind]()
    archive = dunary.compress(data)
    assert len(archive) <= (1.01 * len(zstandard.compress(data))) + 64
    assert dunary.decompress(archive) == data


def test_the_bytes_depend_on_no_back_end_or_thread(backend, monkeypatch, tmp_path):
    monkeypatch.setattr(compressing, "SPAN", 150_000)
    data = channels(3, 40_000) + prose(90_000) + channels(1, 50_000, "f8") + noise(9000)
    (tmp_path / "data").write_bytes(data)
    archives = set()
    for threads in "13":
        monkeypatch.setenv("DUNARY_THREADS", threads)
        dunary.compress_file(tmp_path / "data", tmp_path / threads)
        archives |= {dunary.compress(data), (tmp_path / threads).read_bytes()}
    _kernels.use("python")
    assert archives == {dunary.compress(data)}


def test_steps_store_that_member_of_the_whole():
    data = channels(1, 5000)
    archive = dunary.compress(data, steps=10**40 + 16, ref=-2)
    assert zstandard.compress(formula(data, 16, -2), 3)[9:] in archive
    assert dunary.decompress(archive) == data


@pytest.mark.parametrize("dtype", ["u1", ">i2", "f8", "c16", "M8[s]", "?", "U2", "i2,f4"])
def test_an_array_is_its_bytes_in_c_order(dtype):
    grid = np.arange(60).astype(dtype).reshape(6, 10)
    for array in (grid, grid.T, grid[::2, ::-1], grid[:0], grid[0, 0, ...]):
        assert dunary.decompress(dunary.compress(array)) == array.tobytes()


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ("text", {}, "str"),
        (5, {}, "int"),
        (np.array([None]), {}, "objects"),
        (np.ma.zeros(3), {}, "mask"),
        (b"a", {"level": 23}, "level"),
        (b"a", {"record": 0}, "record"),
        (b"a", {"record": 4097}, "record"),
        (b"a", {"steps": 1.5}, "steps"),
        (b"a", {"steps": 1, "ref": 8}, "ref 8"),
        (b"a", {"ref": 1}, "goes with steps"),
    ],
)
def test_bad_arguments(data, options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        dunary.compress(data, **options)
