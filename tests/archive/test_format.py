"""The format: frozen archives, a second reader, and every kind of damage."""

import bz2
import hashlib
import io
import json
import lzma
import tracemalloc

import numpy as np
import plain_reader
import pytest
import zstandard
from archive.building import (
    CHAINED,
    CONSTANT,
    PLANNED,
    STORED,
    ZSTD,
    archive,
    block,
    body,
    body_of_version_2,
    link,
    node,
    old_archive,
    old_block,
    old_lane,
    stages,
)
from fixtures.archives import recipes
from hypothesis import given
from hypothesis import strategies as st
from support import FIXTURES, channels, noise, prose

import dunary
from dunary._archive.stages import trees

FROZEN = FIXTURES / "archives"
DIGESTS = json.loads((FROZEN / "sha256.json").read_text())
COMPILED = [name for name in dunary.backends() if name != "python"]
SMALL = b"".join([
    dunary.compress(channels(2, 150), record=4),
    dunary.compress(b"Hello", steps=-3, ref=2),
    old_archive(old_block(2, old_lane(STORED, b"ab"), gives=b"ab"), gives=b"ab"),
])  # fmt: skip


@pytest.fixture(params=["memory", "file"])
def decompress(request, tmp_path):
    def through_files(data):
        (tmp_path / "in").write_bytes(data)
        dunary.decompress_file(tmp_path / "in", tmp_path / "out", overwrite=True)
        return (tmp_path / "out").read_bytes()

    return dunary.decompress if request.param == "memory" else through_files


@pytest.mark.parametrize("name", DIGESTS)
def test_the_frozen_archives_open(backend, decompress, name):
    assert hashlib.sha256(decompress((FROZEN / name).read_bytes())).hexdigest() == DIGESTS[name]


@pytest.mark.parametrize("backend", COMPILED, indirect=True)
def test_c_reads_every_sound_plan_by_itself(backend, decompress, monkeypatch):
    """If it declined one, the stages in Python would hide that."""
    monkeypatch.delattr(trees.Tree, "restore")
    for name, digest in DIGESTS.items():
        assert hashlib.sha256(decompress((FROZEN / name).read_bytes())).hexdigest() == digest


@pytest.mark.parametrize("name", DIGESTS)
def test_the_plain_reader_opens_them_too(name):
    data = plain_reader.read((FROZEN / name).read_bytes())
    assert hashlib.sha256(data).hexdigest() == DIGESTS[name]


def test_every_stage_is_frozen_beside_its_recipe():
    names = set()
    for version, listed in [(2, recipes.RECIPES), (3, recipes.RECIPES + recipes.SINCE_VERSION_3)]:
        for recipe in listed:
            frozen = (FROZEN / f"{recipe.__name__}-{version}.duz").read_bytes()
            assert dunary.decompress(frozen) == recipe()
            if (frozen[4], frozen[10]) == (3, PLANNED):
                names.update(frozen[29:].partition(b"\n")[0].decode().split())
    assert names == trees.INVERSES.keys()
    assert "DUE" in stages((FROZEN / "bitmap-2.duz").read_bytes())


def test_both_versions_join(decompress):
    old, new = (FROZEN / "chained-1.duz").read_bytes(), (FROZEN / "chained-2.duz").read_bytes()
    assert decompress(old + new + old) == b"".join(map(decompress, (old, new, old)))


@st.composite
def inputs(draw):
    seed = draw(st.integers(0, 999))
    dtypes = st.sampled_from(["<i2", ">i4", "u1", "<f4", ">f8"])
    kinds = [
        st.binary(max_size=40),
        st.builds(channels, st.integers(1, 9), st.integers(0, 600), dtypes, st.just(seed)),
        st.builds(noise, st.integers(0, 500), st.just(seed)),
        st.builds(bytes, st.integers(0, 1500)),
    ]
    return b"".join(draw(st.lists(st.one_of(kinds), max_size=3)))


@given(
    inputs(), st.none() | st.integers(1, 300), st.none() | st.integers(-3, 3), st.integers(-5, 9)
)
def test_any_input_comes_back_by_both_readers(backend, data, record, steps, level):
    ref = -1 if steps else 0
    packed = dunary.compress(data, record=record, steps=steps, ref=ref, level=level)
    assert dunary.decompress(packed) == data
    assert plain_reader.read(packed) == data


def test_a_flipped_bit_is_an_error_with_a_place_or_does_no_harm():
    original = dunary.decompress(SMALL)
    assert "bins" in stages(SMALL)
    outcomes = []
    for bit in range(8 * len(SMALL)):
        damaged = bytearray(SMALL)
        damaged[bit // 8] ^= 1 << (bit % 8)
        try:
            outcomes.append(dunary.decompress(damaged) == original)
        except ValueError as error:
            outcomes.append("byte " in str(error))
    assert all(outcomes)


@pytest.mark.parametrize(
    "whole",
    [
        dunary.compress(channels(2, 90), record=4),
        dunary.compress(channels(2, 60), steps=9),
        old_archive(old_block(2, old_lane(STORED, b"ab"), gives=b"ab"), gives=b"ab"),
    ],
    ids=["fields", "member", "version 1"],
)
def test_every_cut_is_found(decompress, whole):
    for size in range(1, len(whole)):
        with pytest.raises(ValueError, match=f"cut short at byte {size}; duz --repair"):
            decompress(whole[:size])


@pytest.mark.parametrize(
    "junk", [b"\0\1", b"\n", bytes(99_999) + SMALL, b"\x28\xb5\x2f\xfd"], ids=len
)
def test_trailing_junk(decompress, junk):
    with pytest.raises(ValueError, match=f"junk at byte {len(SMALL)},"):
        decompress(SMALL + junk)


@pytest.mark.parametrize("count", [1, 4, 512, 200_000])
def test_zeros_after_the_last_archive_give_nothing(decompress, count):
    data, padded = dunary.decompress(SMALL), SMALL + bytes(count)
    assert decompress(padded) == plain_reader.read(padded) == data
    with dunary.open(io.BytesIO(padded)) as file:
        assert (file.read(), file.seek(0, io.SEEK_END)) == (data, len(data))
    with pytest.raises(ValueError, match="not a dunary archive"):
        decompress(bytes(count))


def test_blocks_that_change_places_are_found(decompress):
    a, b = (old_block(1, old_lane(STORED, x), gives=x) for x in (b"a", b"b"))
    assert decompress(old_archive(a, b, gives=b"ab")) == b"ab"
    with pytest.raises(ValueError, match="checksum at its end"):
        decompress(old_archive(b, a, gives=b"ab"))
    a, b = block(1, STORED, b"a", gives=b"a"), block(1, STORED, b"b", gives=b"b", start=1)
    assert decompress(archive(a, b, gives=b"ab")) == b"ab"
    with pytest.raises(ValueError, match="at byte 6: the block there does not match"):
        decompress(archive(b, a, gives=b"ab"))
    for blocks in ([a], [a, b]):
        with pytest.raises(ValueError, match="checksum at its end"):
            decompress(archive(*blocks, gives=b"other"))


def test_the_checksum_at_the_end_guards_the_steps(decompress):
    """Each block's own checksum is of the member, so only the last one sees wrong steps."""
    stored = dunary.encode(b"Hello", 3)
    only = block(5, STORED, stored, gives=stored)
    assert decompress(archive(only, gives=b"Hello", steps=3)) == b"Hello"
    wrong = archive(only, gives=b"Hello", steps=4)
    with pytest.raises(ValueError, match="checksum at its end"):
        decompress(wrong)
    with pytest.raises(ValueError, match="checksum at its end"):
        dunary.open(io.BytesIO(wrong)).read(1)


def test_a_plan_must_end_with_its_last_node(decompress):
    def zeros(planned, version):
        only = block(8, PLANNED, planned, gives=bytes(8))
        return decompress(archive(only, gives=bytes(8), version=version))

    whole = body(ZEROS)
    assert zeros(whole, version=3) == zeros(body_of_version_2([NOUGHT]), version=2) == bytes(8)
    with pytest.raises(ValueError, match="plan goes on"):
        zeros(bytes([whole[0] + 1]) + whole[1:] + b"\0", version=3)
    with pytest.raises(ValueError, match="plan goes on"):
        zeros(body_of_version_2([NOUGHT], extra=[0]), version=2)


ZERO = old_lane(CONSTANT, b"\0")
A = block(1, STORED, b"a", gives=b"a")
FRAME = zstandard.compress(bytes(99))
NO_FRAME = zstandard.compress(b"") + b"x"
NOUGHT = link("constant", 0)
BYTES = link("lanes", 0, 0, payloads=1)
ZEROS = node("constant", 0)
BINS = link("bins", 0, 0, 2, payloads=3)


def old(size, *lanes):
    return old_archive(old_block(size, *lanes))


def fields(*field_chains, block_size=8, **options):
    planned = body_of_version_2(*field_chains, **options)
    return archive(block(block_size, PLANNED, planned), version=2)


def tree(root, *payloads, size=8):
    return archive(block(size, PLANNED, body(root, payloads)))


def halves(first, second):
    return node("regions", 0, 4, 1, 4, children=[first, second])


def driven_by(number):
    return node("predict", 0, 1, 0, 2, leans=[number], children=[ZEROS])


def predicted(depth):
    return node("predict", 0, 0, 16, 2, children=[predicted(depth - 1)]) if depth else ZEROS


def of_words(child, *payloads):
    return tree(node("records", 0, 4, 0, 1, payloads=1, children=[child]), b"", *payloads)


def near(*numbers):
    return tree(node("near", *numbers, children=[ZEROS] * 2), size=64)


def near_beside(length):
    """Returns an archive in which 16 values lean on that many."""
    leaning = node("near", 1, 16, 1, 0, 0, 0, 1, 0, 0, leans=[1], children=[ZEROS] * 2)
    return tree(node("regions", 0, length, 1, 16, children=[ZEROS, leaning]), size=length + 16)


def contexts(stripes=32, row=0, bits=8, stream=b"\0\x80\0\0" * 32):
    return tree(
        node("contexts", 0, 0, 1, stripes, 0, row, 0, 0, 1, bits, payloads=3), b"\1", stream, b""
    )


def stepped(depth):
    return node("steps", 1, children=[stepped(depth - 1)]) if depth else ZEROS


def doubled(depth):
    return node("factor", 0, 1, children=[doubled(depth - 1)] * 2) if depth else ZEROS


def nested(depth):
    return [link("factor", 0, 1, side=nested(depth - 1)), NOUGHT] if depth else [NOUGHT]


def coded(name, stream, size=8):
    return tree(node(name, payloads=1), stream, size=size)


def raw_lzma(data):
    return lzma.compress(data, lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2, "preset": 0}])


def two_points(bitmap, name):
    children = [node("constant", bitmap), node("constant", name), ZEROS]
    return tree(node("points", 0, 8, 8, 1, 1, children=children), size=16)


REFUSED = [
    (b"", "empty"),
    (zstandard.compress(b"a"), "zstd file"),
    (b"\x1f\x8b\x08\0\0", "gzip file"),
    (dunary.encode(b"Hello"), "dunary decode"),
    (b"\x89DUZ\x04", "version 4.*newer dunary"),
    (b"\x89DUZ\x00", "version 0"),
    # Version 1
    (b"\x89DUZ\x01" + (b"\x80" * 99), "no end"),
    (old_archive(steps=2**63), "more than 64 bits"),
    (old(2**60, ZERO), "block's size"),
    (old(2**23 + 1, ZERO), "block's size"),
    (old(5000, *[ZERO] * 4097), "record's size"),
    (old(1, ZERO, ZERO), "record's size"),
    (old(1, old_lane(PLANNED, b"a")), "method"),
    (old(2, old_lane(STORED, b"a")), "lane's length"),
    (old(2, old_lane(ZSTD, b"abc")), "lane's length"),
    (old(2, ZERO, old_lane(CHAINED, b"a")), "only one"),
    (old(1, old_lane(CONSTANT, b"a", steps=1, ref=8)), "reference"),
    (old(999, old_lane(ZSTD, zstandard.compress(bytes(10**7)))), "claims"),
    (old(99, old_lane(ZSTD, FRAME + b"x")), "frame"),
    (old_archive(steps=1), "reference"),
    # Blocks
    (archive(block(2**23 + 1, CONSTANT, b"a")), "block's size"),
    (archive(block(1, 6, b"a")), "byte 6 has method 6.*newer format"),
    (archive(A, block(1, 5, b"a"), version=2), "method 5"),
    (archive(block(1, 5, b"a")), "context"),
    (archive(A, block(2**14 + 1, 5, b"a")), "brief block's size"),
    (archive(A, block(9, 5, b"a")), "frame"),
    (archive(block(1, 255, b"a"), version=2), "method 255.*newer format"),
    (archive(block(2, STORED, b"a")), "block's length"),
    (archive(block(2, CONSTANT, b"ab")), "block's length"),
    (archive(block(2, PLANNED, bytes(2**16 + 3))), "block's length"),
    (archive(block(99, ZSTD, FRAME + b"x")), "frame"),
    (archive(block(99, ZSTD, FRAME + zstandard.compress(b""))), "frame"),
    (archive(A, block(99, CHAINED, FRAME, context=2)), "context"),
    (archive(A).replace(A, A + A), "do not add up|byte 24: the block there"),
    (archive(A, steps=1, ref=8), "reference"),
    # Plans of version 3
    (archive(block(8, PLANNED, b"\xff\xff\0\0\0\0")), "plan is cut short"),
    (archive(block(8, PLANNED, body(node("bytes", payloads=1), [bytes(8)])[:-1])), "are cut short"),
    (archive(block(8, PLANNED, body(ZEROS) + b"x")), "goes on after its last payload"),
    (tree(node("constant", *[0] * 2**18), size=2**20), "length of the plan"),
    (tree(node("wavelet")), "byte 6 has the stage 'wavelet'.*newer format"),
    (tree(node("due", 2**64, 0, children=[ZEROS])), "more than 64 bits"),
    (tree(node("records", 0, 1, 0, 1, payloads=1, children=[ZEROS]), (ZSTD, NO_FRAME)), "no bytes"),
    (tree(ZEROS, b"x"), "account for the payloads"),
    (tree(node("steps", 1)), "count of children"),
    (tree(node("constant", 0, children=[ZEROS])), "count of children"),
    (tree(stepped(25)), "depth of a node"),
    (tree(doubled(6)), "all the columns"),
    (tree(stepped(7), size=2**23), "held at once"),
    (tree(driven_by(0)), "not restored before"),
    (tree(halves(ZEROS, driven_by(0))), "not restored before"),
    (tree(halves(driven_by(3), ZEROS)), "not restored before"),
    (tree(halves(ZEROS, node("constant", 0, leans=[1]))), "wrong count"),
    (
        tree(node("regions", 0, 3, 1, 5, children=[ZEROS, driven_by(1)])),
        "reference channel differs",
    ),
    (tree(node("predict", 0, 1, 0, 2, children=[ZEROS])), "term's source"),
    (tree(node("predict", 5, 0, 16, 2, children=[ZEROS])), "count of steps"),
    (tree(node("regions", 0, 7, children=[ZEROS])), "do not add up"),
    (tree(node("regions", 0, 8, 0, 0, children=[ZEROS])), "is empty"),
    (tree(node("regions", 1, 8, children=[ZEROS])), "region's group"),
    (tree(node("regions", 0, 8, 0, children=[ZEROS])), "wrong count"),
    (
        tree(node("records", 0, 2, 0, 1, payloads=1, children=[halves(ZEROS, ZEROS)]), b""),
        "single bytes",
    ),
    (tree(node("due", 2, 128, children=[ZEROS])), "reference"),
    (tree(predicted(9)), "serial stages"),
    (tree(node("fixed", 1, 0, payloads=1, children=[ZEROS]), b""), "width of a float"),
    (of_words(node("fixed", 0, 0, payloads=1, children=[ZEROS]), b""), "exponent of a unit"),
    (of_words(node("fixed", 1, 0, payloads=1, children=[ZEROS]), b"x"), "bits below the unit"),
    (of_words(node("fixed", 1, 0, payloads=1, children=[node("constant", 2)]), b"x"), "bits below"),
    (of_words(node("fixed", 1, 0, payloads=1, children=[node("constant", 2**25)]), b""), "below"),
    (of_words(node("linear", 0, 2**62, 0, 0, children=[ZEROS] * 2)), "out of range"),
    (of_words(node("linear", 2**62, 2**62, 2**64 - 1, 0, children=[ZEROS] * 2)), "out of range"),
    (near(2, 16, 1, 0, 0, 0, 0, 2), "residuals of near"),
    (near(1, 15, 1, 0, 0, 0, 0, 2), "length of a row"),
    (near(1, 16, 1, 17, 0, 0, 0, 2), "shift"),
    (near(1, 16, 1, 0, 0, 0, 0, 0), "neighbour's place"),
    (near(1, 16, 1, 0, 0, 0, 1, 8), "neighbour's place"),
    (near(1, 16, 1, 0, 0, 0, 16, 0), "neither near nor far"),
    (near(1, 16, 1, 0, 0, 1, 0, 2), "term's source"),
    (near_beside(15), "reference channel differs in length"),
    (near_beside(17), "reference channel differs in length"),
    (contexts(stripes=16), "16 stripes"),
    (contexts(row=2), "length of a row"),
    (contexts(bits=13), "bits of a table"),
    (contexts(stream=b""), "stream of ANS"),
    (contexts(stream=bytes(128)), "stream of ANS"),
    (contexts(stream=b"\1\x80\0\0" * 32), "stream of ANS"),
    (contexts(stream=b"\0\x80\0\0" * 33), "stream of ANS"),
    # Plans of version 2
    (archive(block(8, PLANNED, b"\xff\xff\0\0"), version=2), "plan is cut short"),
    (fields([link("wavelet", 1), NOUGHT]), "byte 6 has the stage 'wavelet'.*newer dunary"),
    (fields([link("factor", 0, 1, side=[link("\x1b[2J")]), NOUGHT]), r"stage '\\x1b\[2J'"),
    (fields([NOUGHT], size=5), "5 bytes"),
    (fields(), "record's size"),
    (fields([NOUGHT], head=8), "head"),
    (fields([NOUGHT], loose=b"x"), "stored payload's length"),
    (fields([NOUGHT], payloads=[b"x"]), "payloads"),
    (fields([]), "one coder"),
    (fields([NOUGHT, NOUGHT]), "one coder"),
    (fields([link("steps", 1), link("steps", 1), NOUGHT]), "twice"),
    (fields([link("predict", 0, 16, 1), link("steps", 1), NOUGHT]), "predicts before"),
    (fields(nested(3)), "depth"),
    # Stages
    (fields([link("steps", 5), NOUGHT]), "count of steps"),
    (fields([link("steps"), NOUGHT]), "wrong count"),
    (fields([link("constant", 256)]), "a constant"),
    (fields([link("factor", 0, 0, side=[NOUGHT]), NOUGHT]), "a factor"),
    (fields([link("decimal", 10, side=[NOUGHT]), NOUGHT]), "width of a float"),
    (fields([link("decimal", 2**53 + 1, side=[NOUGHT]), NOUGHT], size=8), "divisor"),
    (fields([link("dictionary", 9, side=[NOUGHT]), NOUGHT]), "dictionary's length"),
    (fields([link("dictionary", 2, side=[NOUGHT]), link("constant", 2)]), "outside its dictionary"),
    (fields([link("predict", 0, 15, 1), NOUGHT]), "a lag"),
    (fields([link("predict", 0, 16, 2048), NOUGHT]), "a weight"),
    (fields([link("predict", 1, 0, 1), NOUGHT]), "driver's distance"),
    (
        fields(
            [link("dictionary", 2, side=[NOUGHT]), NOUGHT],
            [link("predict", 1, 0, 1), NOUGHT],
            size=2,
        ),
        "reference channel differs",
    ),
    (fields([link("lanes", 2, 128, payloads=1)], payloads=[bytes(8)]), "reference"),
    *(
        (coded(name, stream), f"{name} {cause}")
        for name, pack in [("bzip2", bz2.compress), ("lzma", raw_lzma)]
        for stream, cause in [
            (b"\x7fno stream at all", "is bad"),
            (pack(bytes(7)), "does not end"),
            (pack(bytes(10**6)), "does not end"),
            (pack(bytes(8))[:-1], "does not end"),
            (pack(bytes(8)) + b"x", "does not end"),
        ]
    ),
    (tree(node("missing", 256, 8, children=[ZEROS] * 2), size=8), "a fill value"),
    (tree(node("missing", 1, 9, children=[ZEROS] * 2), size=8), "a count of values"),
    (tree(node("missing", 1, 7, children=[ZEROS] * 2), size=8), "do not add up"),
    (tree(node("points", 0, 8, 8, 2, 1, children=[ZEROS] * 3), size=16), "points in a record"),
    (tree(node("points", 9, 8, 8, 1, 1, children=[ZEROS] * 3), size=16), "count of repeats"),
    (two_points(0b1100_0000, 0), "those that have names"),
    (two_points(0b1000_0000, 0), "before it has come"),
    (two_points(0b0100_0000, 1), "before it has come"),
    (fields([BYTES], payloads=[bytes(7)]), "stored payload's length"),
    (fields([BYTES], payloads=[(CHAINED, FRAME)], block_size=99), "payload's method"),
    (fields([link("bins", 0, 1, 2, payloads=3)], payloads=[b""] * 3), "a shift"),
    (fields([BINS], payloads=[b"\1", bytes(32), b""]), "classes"),
    (fields([BINS], payloads=[b"\0", bytes(32), b"x"]), "extra bits"),
    (fields([BINS], payloads=[b"\0", b"\xff" * 32, b"x"]), "extra bits"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_is_refused(backend, decompress, data, cause):
    with pytest.raises(ValueError, match=cause):
        decompress(data)


@pytest.mark.parametrize(("version", "reach"), [(2, 99), (3, 2**14)])
def test_a_long_context_stops_at_the_last_chained_block(version, reach):
    def chained(second_context):
        plain = block(20_000, CONSTANT, b"\0", gives=bytes(20_000))
        first = block(99, CHAINED, FRAME, context=1, gives=bytes(99), start=20_000)
        second = block(99, CHAINED, FRAME, second_context, gives=bytes(99), start=20_099)
        return archive(plain, first, second, gives=bytes(20_198), version=version)

    assert dunary.decompress(chained(reach)) == bytes(20_198)
    with pytest.raises(ValueError, match=f"context is {reach + 1:,}"):
        dunary.decompress(chained(reach + 1))


def test_max_size_stops_before_the_memory_is_used():
    data = dunary.compress(bytes(2**23)) * 200
    dunary.decompress(SMALL)  # imports
    tracemalloc.start()
    with pytest.raises(ValueError, match="max_size"):
        dunary.decompress(data, max_size=10**9)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10**6


def test_max_size_is_exact():
    data = dunary.compress(prose(100))
    assert dunary.decompress(data * 2, max_size=np.int64(200)) == prose(100) * 2
    with pytest.raises(ValueError, match="max_size"):
        dunary.decompress(data * 2, max_size=199)
