"""What compress finds. Each candidate has data, and a ceiling, that only it can meet."""

import ctypes
import platform
import sys
from contextlib import contextmanager
from itertools import groupby

import numpy as np
import pytest
import zstandard
from archive.building import groups, main_group, stages
from fixtures.archives import recipes
from support import channels, formula, noise, prose

import dunary
from dunary import _kernels
from dunary._archive.layouts import entropies, lags
from dunary._archive.search import repeats
from dunary._archive.stages.due import Due
from dunary._archive.stages.stage import as_column

COUNT = 40_000


SEED = 0


def rng():
    return np.random.default_rng(SEED)


def walk(count=COUNT, stride=8, shape=()):
    """Returns sums of steps that take log2(stride) bits each."""
    return np.cumsum(rng().integers(-stride // 2, stride // 2, (count, *shape)), axis=0)


def with_strays(array, stray):
    array[::997] = stray
    return array


def nth_sums(order):
    values = rng().integers(-4, 4, COUNT)
    for _ in range(order):
        values = np.cumsum(values)
    return values


def grid(width, pixel=()):
    """Returns a grid whose noise, of 3 bits, is summed along both axes."""
    steps = rng().integers(-4, 4, (COUNT // width, width, *pixel))
    return steps.cumsum(axis=0).cumsum(axis=1).astype("<i4")


def slanted(shift):
    """Returns a grid in which each row is the one above, moved sideways, and 3 bits of noise."""
    rows = [rng().integers(-512, 512, 250)]
    for noise_of_row in rng().integers(-4, 4, (COUNT // 250, 250)):
        rows.append(np.roll(rows[-1], shift) + noise_of_row)
    return np.array(rows, "<i4")


def driven():
    first, second = walk(COUNT // 4, 256, (2,)).T
    return np.column_stack([first, second, second - first, first + second]).astype("<i4")


def as_first_seen():
    """Each value is new, or one of the last few, as the corners of a mesh are."""
    indices = np.maximum(0, (np.arange(COUNT) // 40) - rng().integers(0, 4, COUNT))
    return rng().integers(0, 2**32, COUNT)[indices].astype("<u4")


def some_far_commoner():
    weights = np.where(rng().random(3000) < 0.01, 1000.0, 1.0)
    return rng().choice(3000, 4 * COUNT, p=weights / weights.sum()).astype("<u2")


def quiet_and_loud():
    return (rng().integers(-512, 512, COUNT) >> (8 * (np.arange(COUNT) // 320 % 2))).astype("<i2")


def in_tunes():
    tunes = rng().integers(0, 2**16, (20, 40))
    return tunes[rng().integers(0, 20, COUNT // 40)].ravel()


def beside_noise(values, dtype):
    """Returns records that plain zstd cannot match. The noise costs 8 bits in each."""
    return np.rec.fromarrays([values, rng().integers(0, 256, len(values))], formats=[dtype, "u1"])


def beside_a_walk(values, dtype):
    return np.rec.fromarrays([values, walk(len(values), stride=64)], formats=[dtype, "<i4"])


# What it must use, its data, and the most bits for each value.
CANDIDATES = {
    "1 step": ("step", lambda: walk().astype("<i2"), 3.25),
    "2 steps": ("steps", lambda: nth_sums(2).astype(">i4"), 3.25),
    "4 steps": ("steps", lambda: nth_sums(4), 3.25),
    "a factor": ("factor", lambda: with_strays(walk() * 86_400_000, -(2**63)), 3.6),
    "a factor across zero": (
        "factor",
        lambda: (rng().integers(-500, 500, COUNT) * 7777).astype("<i4"),
        10.2,
    ),
    "doubles": ("decimal", lambda: with_strays(walk(stride=2**14) / 1000, np.nan), 14.5),
    "singles": ("decimal", lambda: (walk(stride=2**10) / 100).astype(">f4"), 10.3),
    "scaled samples": ("decimal", lambda: (walk(stride=2**10) / 2**23).astype("<f4"), 10.3),
    "a sorted table": ("dictionary", lambda: np.exp((np.abs(walk()) % 900) / 50), 4.8),
    "a table as first seen": ("dictionary", as_first_seen, 3.8),
    "a table by frequency": ("dictionary", some_far_commoner, 7),
    "a driver": ("drivers", driven, 4.3),
    "a row": ("lag", lambda: grid(250), 3.4),
    "a row of pixels": ("lag", lambda: grid(200, (3,)), 3.4),
    "classes": ("bins", quiet_and_loud, 6.5),
    "floats of either sign": (None, lambda: rng().normal(size=COUNT), 57),
    "repeats in a field": ("lanes", lambda: beside_noise(in_tunes(), "<u2"), 10),
    "repeats in its steps": ("lanes", lambda: beside_noise(in_tunes().cumsum(), "<u4"), 10.2),
    "a constant": ("constant", lambda: beside_a_walk(np.full(COUNT, 2**40 + 5), "<u8"), 6.2),
    "a DUE step": ("DUE", lambda: np.frombuffer(recipes.bitmap(), "u1"), 1.8),
}


@pytest.mark.long
@pytest.mark.parametrize("name", CANDIDATES)
@pytest.mark.parametrize("seed", range(20))
def test_a_candidate_meets_its_ceiling(name, seed, monkeypatch):
    monkeypatch.setitem(globals(), "SEED", seed)
    stage, make, most_bits = CANDIDATES[name]
    values = make()
    forms = [values] if values.dtype.names else [values, b"a header\n" + values.tobytes()]
    for form in forms:
        archive = dunary.compress(form)
        assert dunary.decompress(archive).endswith(values.tobytes())
        assert 8 * len(archive) / values.size < most_bits
        assert stage is None or stage in stages(archive)


@pytest.mark.parametrize("name", CANDIDATES)
def test_every_back_end_plans_alike(backend, name):
    data = CANDIDATES[name][1]().tobytes()[:60_001]
    archive = dunary.compress(data)
    assert dunary.decompress(archive) == data
    _kernels.use(dunary.backends()[0])
    assert archive == dunary.compress(data)


@contextmanager
def flushing_to_zero():
    """Sets the two bits of MXCSR that a library built with -ffast-math sets as it loads."""
    library = ctypes.CDLL(None)
    saved = (ctypes.c_uint32 * 8)()
    library.fegetenv(saved)
    library.fesetenv((ctypes.c_uint32 * 8)(*saved[:7], saved[7] | 0x8040))
    try:
        assert sys.float_info.min / 2 == 0
        yield
    finally:
        library.fesetenv(saved)


@pytest.mark.parametrize("dtype", ["<f4", ">f8"])
def test_floats_come_back_bit_for_bit(backend, dtype):
    """The odd ones are too few for the sample to meet them all."""
    floats = (walk(stride=2**10) / 100).astype(dtype)
    info = np.finfo(dtype)
    odd = [-0.0, np.inf, -np.inf, info.smallest_subnormal, -info.tiny / 3, info.max, 2.0**53, 1e-9]
    floats[5000 : 5000 + len(odd)] = odd
    bits = floats.view(dtype.replace("f", "u"))
    infinity = int(bits[5001])
    bits[9000:9003] = [infinity + 1, infinity + 12345, np.iinfo(bits.dtype).max]  # NaN payloads
    archive = dunary.compress(floats)
    assert "decimal" in stages(archive)
    assert dunary.decompress(archive) == floats.tobytes()
    if (sys.platform, platform.machine()) == ("linux", "x86_64"):
        with flushing_to_zero():
            assert dunary.compress(floats) == archive
            assert dunary.decompress(archive) == floats.tobytes()


@pytest.mark.parametrize("title", [b"", b"A title\n", prose(3001)], ids=len)
@pytest.mark.parametrize("count", [1, 3, 12, 50, 385, 2048])
def test_it_finds_the_record(count, title):
    data = title + channels(count, max(100, 100_000 // count))
    archive = dunary.compress(data)
    assert main_group(archive).record == 2 * count
    assert len(archive) < (len(data) / 4) + (8 * count) + len(title)


@pytest.mark.parametrize("head", range(0, 28, 3))
def test_it_finds_the_fields_and_their_phase(head):
    walks = walk(5000, 2**9, (5,)).T
    parts = [
        (walks[0] / 100).astype(">f8"),
        (walks[1] * 99).astype("<i4").view("u1").reshape(-1, 4)[:, :3],
        (walks[3] * 54_321 + rng().integers(0, 54_321, 5000)).astype("<i4"),
        walks[2].astype(">i2"),
        (walks[4] // 9).astype("u1"),
    ]
    records = np.hstack([np.ascontiguousarray(part).view("u1").reshape(5000, -1) for part in parts])
    block = main_group(dunary.compress(noise(head) + records.tobytes()))
    found = {(block.head + field.offset - head) % 18: field.type for field in block.fields}
    assert found == {0: "float64 BE", 8: "24-bit LE", 11: "32-bit LE", 15: "16-bit BE", 17: "byte"}


def test_decimals_in_every_other_word_do_not_make_the_record_a_word():
    hours = np.arange(9000) * 3_600_000_000_000
    table = np.rec.fromarrays([hours, walk(9000) / 10])
    assert main_group(dunary.compress(table.tobytes())).record == 16


def test_a_table_of_like_prices_keeps_its_columns():
    cents = 40_000 + walk(1000, 2**10)[:, np.newaxis] + rng().integers(0, 500, (1000, 4))
    volumes = 100 * rng().integers(10**4, 10**5, 1000)
    table = np.rec.fromarrays([np.arange(1000), *cents.T / 100, volumes, cents[:, 3] / 100])
    assert main_group(dunary.compress(table.tobytes())).record == 56


def test_runs_of_one_byte_do_not_hide_the_record():
    """A tenth is 0x99 or 0x33 over and over, in binary."""
    tenths = rng().integers(0, 300, (4, 1400)) / 10
    table = np.rec.fromarrays([*tenths, rng().choice([b"sun", b"drizzle"], 1400)])
    assert main_group(dunary.compress(table.tobytes())).record == 39


def test_a_field_that_cycles_does_not_hide_the_record():
    """Its low bytes come again every 25 records, so those seem one long record."""
    table = np.rec.fromarrays(
        [np.arange(50_000) ** 2, np.arange(50_000) * 7 % 1000 / 100], ">u4,>f8"
    )
    assert main_group(dunary.compress(table.tobytes())).record == 12


def test_a_short_table_of_doubles_keeps_its_columns():
    """A chunk of a table has few rows, and each column wants stages of its own."""
    readings = walk(340, 16, (8,)) / (10 ** (np.arange(8) % 3)) + (50 * np.arange(8))
    table = np.column_stack([1.7e9 + (60 * np.arange(340)), readings, rng().normal(size=(340, 3))])
    assert len(main_group(dunary.compress(table)).fields) == 12


def test_a_flat_array_may_have_channels():
    flat = np.frombuffer(channels(6, 5000), "<i2")
    assert main_group(dunary.compress(flat)).record == 12
    assert main_group(dunary.compress(flat.reshape(-1, 6))).record == 12
    assert main_group(dunary.compress(flat.view("u1"))).record == 12


@pytest.mark.parametrize("shift", [-1, 1])
def test_a_diagonal_neighbour_predicts(shift):
    values = slanted(shift)
    assert 8 * len(dunary.compress(values)) / values.size < 4.5


def test_an_array_gives_its_plane():
    volume = rng().integers(-4, 4, (12, 40, 50)).cumsum(axis=0) + rng().integers(0, 999, (40, 50))
    assert "predict by lag 2000" in main_group(dunary.compress(volume.astype("i2"))).fields[0].chain


def test_each_part_of_a_file_gets_its_own_plan():
    parts = [channels(3, 90_000), prose(400_000), channels(5, 60_000)]
    archive = dunary.compress(b"".join(parts))
    assert [record for record, _ in groupby(group.record for group in groups(archive))] == [
        6,
        1,
        10,
    ]
    assert len(archive) < 1.02 * sum(len(dunary.compress(part)) for part in parts)


@pytest.mark.parametrize("record", [1, 2, 3, 4, 5, 8, 16, 24, 32, 63, 64, 65, 100, 256, 4096])
def test_lanes_are_every_nth_byte(backend, record):
    for size in (record, (3 * record) + 1, 64 * record, (130 * record) - 1, 9001):
        data = noise(size)
        pitch = -(-size // record)
        room = memoryview(bytearray(pitch * record))
        _kernels.active.split_lanes(room, data, record)
        assert room == b"".join(data[i::record].ljust(pitch, b"\0") for i in range(record))
        joined = memoryview(bytearray(size))
        _kernels.active.join_lanes(joined, room, record)
        assert joined == data


def test_eight_steps_turn_equal_bytes_into_zeros():
    for byte in (b"\x05", b"\xf0"):
        lane = as_column(byte * 9)
        [encoded] = Due(8).forward(lane, (), zstd=None).columns
        assert encoded[1:].tobytes() == bytes(8)


def test_the_cost_of_a_lag(backend):
    probe = noise(5 + 128)
    xors = [[probe[at] ^ probe[at - lag] for at in range(5, len(probe))] for lag in range(1, 6)]
    assert lags.costs(as_column(probe), 5, 128).tolist() == [
        sum(map(int.bit_length, row)) for row in xors
    ]


def test_the_estimates_are_near_the_truth(backend):
    records = rng().integers(0, [1, 4, 256], (4000, 3)).astype("u1")
    found = entropies.of_each_lane(records.ravel(), 3) / entropies.BIT
    assert np.allclose(found, [[0, 0], [2, 2], [8, 8]], atol=0.05)
    assert repeats.percent(as_column(noise(400_000)), 32) == 0
    assert repeats.percent(as_column(noise(200_000) * 2), 32, boundary=200_000) > 80


def test_steps_store_that_member_of_the_whole():
    data = channels(1, 5000)
    archive = dunary.compress(data, steps=10**40 + 16, ref=-2)
    member = formula(data, 16, -2)
    assert len(archive) <= len(zstandard.compress(member, 3)) + 64
    assert stages(archive) == {"zstd"}
    assert dunary.decompress(archive) == data


@pytest.mark.parametrize(
    "dtype", ["u1", ">i2", "f2", "f8", "c16", "M8[s]", "?", "U2", "S5", "i2,f4", "3i2,S3", "g"]
)
def test_an_array_is_its_bytes_in_c_order(dtype):
    values = (np.arange(6000) // 7).astype(dtype).reshape(60, 100)
    padded = np.zeros(900, np.dtype([("a", "u1"), ("b", dtype)], align=True))
    for array in (values, values.T, values[::2, ::-1], values[:0], values[0, 0, ...], padded):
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
