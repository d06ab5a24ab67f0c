"""Inputs of several spans, chains between them, and the bound against zstd."""

import gzip
import random

import numcodecs
import numpy as np
import plain_reader
import pytest
import zstandard
from archive.building import groups
from support import channels, noise, process, prose

import dunary
from dunary._archive.search.chooser import Chooser
from dunary._archive.stages import frames
from dunary._archive.streams import writer

SPAN = 8 << 20


def methods(archive):
    return [group.fields[0].chain[-1] for group in groups(archive)]


def by_zstd(data, level=3):
    starts = range(0, max(1, len(data)), SPAN)
    return sum(len(zstandard.compress(data[start : start + SPAN], level)) for start in starts)


NO_GAIN = {
    "empty": lambda: b"",
    "tiny": lambda: b"abc",
    "zeros": lambda: bytes(20_000_000),
    "random": lambda: noise(300_000),
    "text": lambda: prose(300_000),
    "compressed": lambda: gzip.compress(prose(300_000)),
    "samples that repeat": lambda: channels(2, 50_000) * 9,
    "samples that repeat far apart": lambda: channels(2, 450_000) * 4,
    "a short stretch that repeats": lambda: (channels(1, 1500) + noise(2001)) * 2,
    "repeats across spans": lambda: noise(900_000) * 11,
    "a few doubles": lambda: (
        np.random.default_rng(0).choice(np.arange(300) ** 0.5, 10**5).tobytes()
    ),
}


@pytest.mark.parametrize("kind", NO_GAIN)
def test_no_span_is_larger_than_zstd_makes_it(kind):
    data = NO_GAIN[kind]()
    bound = by_zstd(data) + 23 + (17 * -(-len(data) // SPAN))
    for form in (data, np.frombuffer(data[: len(data) // 2 * 2], "<i2")):
        archive = dunary.compress(form)
        assert len(archive) <= bound
        assert dunary.decompress(archive) == bytes(form)


@pytest.mark.parametrize("dtype", ["<i2", "<i4", "<f8"])
def test_a_short_array_that_repeats_is_no_larger_than_zstd_makes_it(dtype):
    """Its steps are small, so it has a plan. But no sample of it is as long as its period."""
    period = np.frombuffer(channels(1, 15_000 // np.dtype(dtype).itemsize, dtype), dtype)
    array = np.tile(period + np.random.default_rng(0).integers(0, 99, len(period)).astype(dtype), 4)
    assert len(dunary.compress(array)) <= by_zstd(array.tobytes()) + 40


def test_a_short_array_of_samples_that_repeat_is_left_to_zstd():
    """It takes the shortcut, so nothing else would see that."""
    values = np.random.default_rng(0).integers(-99, 99, 5000).cumsum().astype("<i2")
    array = np.tile(values, 3)
    assert len(dunary.compress(array)) <= by_zstd(array.tobytes()) + 40
    assert len(dunary.compress(values)) < 0.7 * by_zstd(values.tobytes())


def test_a_short_array_of_smooth_samples_needs_no_contest(monkeypatch):
    samples = np.random.default_rng(0).integers(-99, 99, 16_000).cumsum().astype("<i2")
    chosen = len(dunary.compress(samples, level=9))
    assert len(dunary.compress(samples // 9 * 9)) < 0.7 * chosen  # which needs the chooser
    monkeypatch.setattr(Chooser, "choose", None)
    assert len(dunary.compress(samples)) < 1.03 * chosen


@pytest.mark.long
@pytest.mark.parametrize("level", [-3, 1, 2, 3, 4, 5, 7, 9, 12, 16, 19])
def test_a_chain_reaches_as_far_back_as_zstd_does(level):
    """zstd's window is 2 MiB from level 3, and less below that."""
    period = 2_000_000 if level >= 3 else 500_000
    data = (random.Random(0).randbytes(period) * 24)[: SPAN + 2_500_000]
    archive = dunary.compress(data, level=level)
    assert len(archive) <= 1.01 * len(zstandard.compress(data, level))
    assert dunary.decompress(archive) == data


def test_it_chains_only_where_that_pays():
    """The lines of a log are in its context, but a long span soon has them all itself."""
    generator = np.random.default_rng(0)
    lines = generator.choice(np.frombuffer(noise(64 * 100), "V64"), (2 * SPAN) // 80)
    log = np.rec.fromarrays([lines, np.frombuffer(noise(16 * len(lines)), "V16")]).tobytes()
    assert methods(dunary.compress(log[: SPAN + 200_000], record=1)) == ["zstd", "chained"]
    assert methods(dunary.compress(log, record=1)) == ["zstd", "zstd"]


def test_the_level_is_zstds():
    text = prose(200_000)
    by_zstd_alone = "duz-recipe-1 (bytes 1)"
    sizes = [
        len(dunary.compress(text, level=level, recipe=by_zstd_alone)) for level in (-5, 1, 9, 19)
    ]
    assert sizes == sorted(set(sizes), reverse=True)
    assert sizes[-1] <= by_zstd(text, 19) + 40


@pytest.mark.parametrize("wants_matches", [False, True])
def test_a_sparse_payload_gets_the_smaller_of_two_frames(monkeypatch, wants_matches):
    compressor = frames.Compressor(3)
    for without, with_matches in [(b"short", b"longer"), (b"longer", b"short")]:
        monkeypatch.setattr(frames, "entropy_only", lambda data, frame=without: frame)
        monkeypatch.setattr(compressor, "with_matches", lambda data, frame=with_matches: frame)
        assert compressor.payload(noise(99), wants_matches)[1] == b"short"


@pytest.fixture(scope="module")
def three_spans():
    """Each span starts with what the one before it ended with, which it has nowhere else."""
    first, second = noise(700_000, 1), noise(700_000, 2)
    samples = channels(4, (SPAN - 700_000) // 8)
    return samples + first + first + bytes(SPAN - 1_400_000) + second + second + prose(9000)


@pytest.mark.long
@pytest.mark.parametrize("threads", ["1", "3"])
def test_several_spans_through_every_entry_point(three_spans, tmp_path, monkeypatch, threads):
    monkeypatch.setenv("DUNARY_THREADS", "2")
    archive = dunary.compress(three_spans)
    assert "chained" not in methods(archive)  # or one bad sector could cost all three
    assert "contexts" in methods(archive)
    monkeypatch.setenv("DUNARY_THREADS", threads)
    source, packed, back = (tmp_path / name for name in ("source", "packed", "back"))
    source.write_bytes(three_spans)
    codec = numcodecs.get_codec({"id": "duz"})

    dunary.compress_file(source, packed)
    assert packed.read_bytes() == archive
    assert dunary.compress(three_spans) == archive
    assert codec.decode(codec.encode(three_spans)) == three_spans
    assert process("compress", input=three_spans).stdout == archive

    dunary.decompress_file(packed, back)
    assert back.read_bytes() == three_spans
    assert dunary.decompress(archive) == three_spans
    assert codec.decode(archive) == three_spans
    assert process("decompress", input=archive).stdout == three_spans


def test_a_chain_of_several_spans_is_read(three_spans, old_writer):
    archive = dunary.compress(three_spans)
    assert methods(archive)[-2:] == ["chained", "chained"]
    assert dunary.decompress(archive) == three_spans
    assert process("decompress", input=archive).stdout == three_spans


@pytest.mark.parametrize("options", [{}, {"record": 6}, {"steps": 5, "ref": 1}])
def test_short_spans_by_both_readers(backend, monkeypatch, tmp_path, options):
    monkeypatch.setattr(writer, "SPAN", 7001)
    data = channels(3, 2000) + (noise(3000) * 4) + prose(4000)
    (tmp_path / "data").write_bytes(data)
    dunary.compress_file(tmp_path / "data", tmp_path / "packed", **options)
    archive = dunary.compress(data, **options)
    assert (tmp_path / "packed").read_bytes() == archive
    assert dunary.decompress(archive) == plain_reader.read(archive) == data


def test_an_array_of_several_spans_keeps_its_items_whole(monkeypatch):
    monkeypatch.setattr(writer, "SPAN", 50_000)
    array = np.frombuffer(channels(3, 30_000), "i2,i2,i2")
    archive = dunary.compress(array)
    assert [(group.record, group.size % 6) for group in groups(archive)] == [(6, 0)] * 4
    assert dunary.decompress(archive) == array.tobytes()
