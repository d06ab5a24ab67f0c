"""duz_compress, whose archives both other readers restore."""

import ctypes

import numpy as np
import plain_reader
import pytest
from archive.building import stages
from archive.test_rounding import each_mode, rounding
from hypothesis import given
from hypothesis import strategies as st
from libduz.test_library import CODES, in_memory
from support import channels, mixed_records, noise, prose

import dunary

GUARD = b"\xaa" * 64


@pytest.fixture
def compress(library):
    def run(data, type=None, row=0, level=3, capacity=None):
        """Returns the archive, or a code."""
        capacity = library.duz_compress_bound(len(data)) if capacity is None else capacity
        out = ctypes.create_string_buffer(bytes(capacity) + GUARD, capacity + len(GUARD))
        size = library.duz_compress(
            out, capacity, data, len(data), type and type.encode(), row, level
        )
        assert out.raw[capacity:] == GUARD
        return size if size < 0 else out.raw[:size]

    return run


def walks(*shape, seed=0, spread=3):
    return np.random.default_rng(seed).integers(-spread, spread + 1, shape).cumsum(axis=0)


def leads():
    """The third channel is the second less the first, as in an ECG."""
    first, second = walks(9000, 2, spread=99).T
    return np.stack([first, second, second - first], axis=1).astype("<i2")


def only_the_farther():
    first, second = walks(9000, 2, spread=99).T
    return np.stack([first, second, first], axis=1).astype("<i2")


def stereo():
    left = walks(9000, spread=99)
    return np.stack([left, left + walks(9000, seed=1, spread=1)], axis=1).astype("<i4")


# Each has its type and row, a stage that it needs, and the most bits that a value may then cost.
KINDS = {
    "a walk": (walks(20_000).astype(">i2"), ">i2", 0, "step", 3.2),
    "a curve": (walks(20_000).cumsum().cumsum().astype("<i8"), "<i8", 0, "steps", 3.2),
    "about a level": (walks(1, 20_000)[0].astype("<u2") + 32768, "<u2", 0, "bins", 3.2),
    "decimals": (walks(20_000) / 100, "<f8", 0, "decimal", 3.2),
    "short decimals": ((walks(20_000) / 10).astype(">f4"), ">f4", 0, "decimal", 3.2),
    "a factor": ((walks(20_000) * 1000 - 7).astype("<i4"), "<i4", 0, "factor", 3.2),
    "a grid": (
        (walks(99, 200) + walks(1, 200, spread=999)).astype("<i2"),
        "<i2",
        200,
        "predict",
        3.6,
    ),
    "stereo": (stereo(), "2<i4", 0, "predict", 5.2),
    "a short row": (stereo(), "<i4", 2, "predict", 5.2),
    "leads": (leads(), "<i2,<i2,<i2", 0, "predict", 5.6),
    "only the farther": (only_the_farther(), "3<i2", 0, "predict", 5.6),
    "an idle channel": ((stereo() * [1, 0]).astype("<i4"), "2<i4", 0, "constant", 4.2),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_recipe_is_found_and_every_reader_restores_it(compress, library, kind):
    array, type, row, stage, most_bits = KINDS[kind]
    data = array.tobytes()
    archive = compress(data, type, row)
    assert dunary.decompress(archive) == in_memory(library, archive) == data
    assert plain_reader.read(archive) == data
    assert 8 * len(archive) / array.size < most_bits
    assert stage in stages(archive)


def test_a_field_of_another_width_is_not_taken_for_an_earlier_channel(compress):
    wide = walks(9000, spread=9999).astype("<i4")
    data = np.rec.fromarrays([wide, wide.view("<i2")[:9000]]).tobytes()
    assert dunary.decompress(compress(data, "<i4,<i2")) == data


def test_plain_zstd_wins_where_it_is_better(compress):
    text = prose(200_000)
    assert compress(text, "<i4") == compress(text)
    assert len(compress(text)) < len(text) / 2


TYPES = [
    "|u1",
    "<i2",
    ">i3",
    "<f4",
    ">f8",
    "<c8",
    "|S3",
    "<U2",
    "<M8[ns]",
    "|b1",
    "=f2",
    "3<i2",
    "V9",
]


@given(
    st.binary(max_size=99) | st.builds(channels, st.integers(1, 4), st.integers(0, 3000)),
    st.lists(st.sampled_from(TYPES), min_size=1, max_size=4).map(",".join),
    st.sampled_from([0, 1, 2, 15, 16, 17, 100, 2**40, 2**64 - 1]),
    st.sampled_from([-(2**31), -5, 0, 1, 3, 9]),
)
def test_any_data_comes_back_whatever_it_is_called(compress, data, type, row, level):
    assert dunary.decompress(compress(data, type, row, level)) == data


@pytest.mark.parametrize("type", [None, "<i4,>i2,|u1", "4096|u1", "|u1,<i2," * 1365])
def test_several_blocks_and_a_last_record_that_is_short(compress, type):
    data = (mixed_records(999) * 1300)[:-3]
    assert dunary.decompress(compress(data, type, row=333)) == data


def test_floats_of_every_kind_among_decimals(compress):
    for dtype in ("<f4", "<f8"):
        array = (walks(9999) / 100).astype(dtype)
        array[5::999] = np.resize([np.nan, np.inf, -0.0, 1e38, 1e-40, np.pi], len(array[5::999]))
        archive = compress(array.tobytes(), dtype)
        assert "decimal" in stages(archive)
        assert dunary.decompress(archive) == array.tobytes()


@each_mode
def test_the_rounding_mode_does_not_matter(compress, mode):
    data = (walks(9999) / 100).tobytes()
    with rounding(mode):
        archive = compress(data, "<f8")
    assert archive == compress(data, "<f8")


@pytest.mark.parametrize(
    "type",
    [
        " ",
        ",",
        "i",
        "<i0",
        "<i5",
        "<i2,,<i2",
        "<i2 <i2",
        "O8",
        "0<i2",
        "4097u1",
        "V4097",
        "<M8[ns",
        "9" * 30 + "i8",
    ],
)
def test_a_bad_type(compress, type):
    assert compress(b"12345678", type) == CODES["BAD_TYPE"]


@pytest.mark.parametrize("size", [0, 1, 17, 4096, (1 << 20) + 1, (8 << 20) + 1])
@pytest.mark.parametrize(("type", "row"), [(None, 0), ("<i2", 0), ("|u1", (1 << 20) - 1)])
def test_noise_fits_the_bound(compress, size, type, row):
    data = noise(size)
    assert dunary.decompress(compress(data, type, row)) == data


def test_the_bound_does_not_wrap(library):
    assert library.duz_compress_bound(2**64 - 2) == 2**64 - 1


def test_any_room_that_is_too_small(compress):
    data = channels(2, 300)
    archive = compress(data, "2<i2")
    found = {compress(data, "2<i2", capacity=capacity) for capacity in range(len(archive))}
    assert found == {CODES["TOO_LARGE"]}
    assert compress(data, "2<i2", capacity=len(archive)) == archive


def test_the_version_is_dunarys(library):
    assert library.duz_version().decode() == dunary.__version__
