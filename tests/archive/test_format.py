"""The format: frozen archives, a second reader, and every kind of damage."""

import hashlib
import json
import tracemalloc

import numpy as np
import plain_reader
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from support import FIXTURES, channels, noise, prose

import dunary
from dunary._archive.format import layout as format
from dunary._archive.format.layout import UNCHANGED, Block, Lane, Member, Method

FROZEN = FIXTURES / "archives"
DIGESTS = json.loads((FROZEN / "sha256.json").read_text())
SMALL = dunary.compress(channels(2, 150), record=4) + dunary.compress(b"Hello", steps=-3, ref=2)


def built(size, *lanes, member=UNCHANGED):
    block = Block(size, list(lanes), bytes(8))
    return b"".join([format.header(member), *format.block_parts(block), format.trailer(bytes(8))])


@pytest.fixture(params=["memory", "file"])
def decompress(request, tmp_path):
    def through_files(archive):
        (tmp_path / "in").write_bytes(archive)
        dunary.decompress_file(tmp_path / "in", tmp_path / "out", overwrite=True)
        return (tmp_path / "out").read_bytes()

    return dunary.decompress if request.param == "memory" else through_files


@pytest.mark.parametrize("name", DIGESTS)
def test_the_frozen_archives_open(backend, decompress, name):
    assert hashlib.sha256(decompress((FROZEN / name).read_bytes())).hexdigest() == DIGESTS[name]


@pytest.mark.parametrize("name", DIGESTS)
def test_the_plain_reader_opens_them_too(name):
    data = plain_reader.read((FROZEN / name).read_bytes())
    assert hashlib.sha256(data).hexdigest() == DIGESTS[name]


@st.composite
def inputs(draw):
    seed = draw(st.integers(0, 999))
    kinds = [
        st.binary(max_size=40),
        st.builds(channels, st.integers(1, 9), st.integers(0, 150), seed=st.just(seed)),
        st.builds(noise, st.integers(0, 500), st.just(seed)),
        st.builds(bytes, st.integers(0, 1500)),
    ]
    return b"".join(draw(st.lists(st.one_of(kinds), max_size=3)))


@given(
    inputs(), st.none() | st.integers(1, 300), st.none() | st.integers(-3, 3), st.integers(-5, 9)
)
def test_any_input_comes_back_by_both_readers(backend, data, record, steps, level):
    ref = -1 if steps else 0
    archive = dunary.compress(data, record=record, steps=steps, ref=ref, level=level)
    assert dunary.decompress(archive) == data
    assert plain_reader.read(archive) == data


def test_a_flipped_bit_is_an_error_with_a_place_or_does_no_harm():
    original = dunary.decompress(SMALL)
    outcomes = []
    for bit in range(8 * len(SMALL)):
        damaged = bytearray(SMALL)
        damaged[bit // 8] ^= 1 << (bit % 8)
        try:
            outcomes.append(dunary.decompress(damaged) == original)
        except ValueError as error:
            outcomes.append("byte " in str(error))
    assert all(outcomes)


@pytest.mark.parametrize("options", [{"record": 4}, {"steps": 9}])
def test_every_cut_is_found(decompress, options):
    archive = dunary.compress(channels(2, 60), **options)
    for size in range(1, len(archive)):
        with pytest.raises(ValueError, match=f"cut short at byte {size}$"):
            decompress(archive[:size])


@pytest.mark.parametrize("junk", [b"\0", b"\n", bytes(512), b"\x28\xb5\x2f\xfd"])
def test_trailing_junk(decompress, junk):
    with pytest.raises(ValueError, match=f"junk at byte {len(SMALL)},"):
        decompress(SMALL + junk)


def test_blocks_that_change_places_are_found(decompress):
    blocks = [
        format.block_parts(Block(1, [Lane(Method.STORED, UNCHANGED, x)], format.checksum(x)))
        for x in (b"a", b"b")
    ]
    start = format.header(UNCHANGED)
    end = format.trailer(format.checksum(b"ab"))
    assert decompress(b"".join([start, *blocks[0], *blocks[1], end])) == b"ab"
    with pytest.raises(ValueError, match="checksum at its end"):
        decompress(b"".join([start, *blocks[1], *blocks[0], end]))


ZERO = Lane(Method.CONSTANT, UNCHANGED, b"\0")


@pytest.mark.parametrize(
    ("archive", "cause"),
    [
        (b"", "empty"),
        (zstandard.compress(b"a"), "zstd file"),
        (b"\x1f\x8b\x08\0\0", "gzip file"),
        (dunary.encode(b"Hello"), "dunary decode"),
        (b"\x89DUZ\x02", "version 2.*newer dunary"),
        (b"\x89DUZ\x01" + (b"\xff" * 99), "no end"),
        (built(2**60, ZERO), "block's size"),
        (built(format.MAX_BLOCK + 1, ZERO), "block's size"),
        (built(5000, *[ZERO] * 4097), "record's size"),
        (built(1, ZERO, ZERO), "record's size"),
        (built(1, Lane(9, UNCHANGED, b"a")), "method"),
        (built(2, Lane(Method.STORED, UNCHANGED, b"a")), "lane's length"),
        (built(2, Lane(Method.ZSTD, UNCHANGED, b"abc")), "lane's length"),
        (built(2, ZERO, Lane(Method.CHAINED, UNCHANGED, b"a")), "only one"),
        (built(1, ZERO._replace(member=Member(1, 8))), "reference"),
        (built(999, Lane(Method.ZSTD, UNCHANGED, zstandard.compress(bytes(10**7)))), "claims"),
        (built(99, Lane(Method.ZSTD, UNCHANGED, zstandard.compress(bytes(99)) + b"x")), "frame"),
        (format.header(Member(1, 0)) + format.trailer(bytes(8)), "reference"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_refused(decompress, archive, cause):
    with pytest.raises(ValueError, match=cause):
        decompress(archive)


def test_max_size_stops_before_the_memory_is_used():
    archive = dunary.compress(bytes(format.MAX_BLOCK)) * 200
    dunary.decompress(SMALL)  # imports
    tracemalloc.start()
    with pytest.raises(ValueError, match="max_size"):
        dunary.decompress(archive, max_size=10**9)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10**6


def test_max_size_is_exact():
    archive = dunary.compress(prose(100))
    assert dunary.decompress(archive * 2, max_size=np.int64(200)) == prose(100) * 2
    with pytest.raises(ValueError, match="max_size"):
        dunary.decompress(archive * 2, max_size=199)
