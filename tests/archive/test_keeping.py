"""A stream keeps its recipe, and notices when that has gone stale."""

import io

import numpy as np
import pytest
import zstandard
from archive import damage, texts
from archive.building import blocks, groups
from archive.test_containers import npy
from support import channels, mixed_records, noise, prose, tar_of

import dunary
from dunary import _kernels
from dunary._archive.planning import applying, keeping
from dunary._archive.planning import groups as planning
from dunary._archive.stages.frames import Compressor
from dunary._archive.streams import writer

GROUP = 1 << 18
SPAN = 4 * GROUP


@pytest.fixture(autouse=True)
def short_spans(monkeypatch):
    monkeypatch.setattr(writer, "SPAN", SPAN)
    monkeypatch.setattr(planning, "GROUP_SIZE", GROUP)
    monkeypatch.setattr(writer.threads, "SHARE", GROUP)


def rng(seed=0):
    return np.random.default_rng(seed)


def size_of(data):
    archive = dunary.compress(data)
    assert dunary.decompress(archive) == bytes(data)
    return len(archive)


def with_no_keeping(monkeypatch, function, *arguments):
    with monkeypatch.context() as patch:
        patch.setattr(keeping.Keeper, "tree", lambda *given: given[-1]())
        return function(*arguments)


def flushed(pieces):
    archive = damage.flushed(pieces)
    assert dunary.decompress(archive) == b"".join(map(bytes, pieces))
    return archive


def cut(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


LONG = {
    "records that blocks cut through": lambda: b"head" + mixed_records((5 * SPAN) // 7),
    "an array": lambda: np.frombuffer(channels(2, SPAN), "<i2").reshape(-1, 2),
    "channels of one field": lambda: channels(175, 12_000),
    "text": lambda: texts.table(90_000),
    "prose": lambda: prose(4 * SPAN),
}


@pytest.mark.long
@pytest.mark.parametrize("kind", LONG)
def test_a_long_stream_of_one_kind_is_seldom_searched(kind, searches, monkeypatch):
    data = LONG[kind]()
    size = size_of(data)
    assert len(searches) <= 2
    assert size < 1.01 * with_no_keeping(monkeypatch, size_of, data)
    assert len(searches) > 15


def kinds_by_turns():
    count = (5 * GROUP) // 2
    return [
        rng().integers(-300, 300, count).cumsum().astype("<i2").tobytes(),
        prose(5 * GROUP),
        noise(5 * GROUP),
        rng().normal(0, 3000, count).astype("<i2").tobytes(),
        texts.table(30_000)[: 5 * GROUP],
        (rng().integers(-30, 30, count // 4).cumsum() / 100).tobytes(),
        channels(2, count // 2),
        rng().normal(0, 9, count).astype("<i2").tobytes(),
    ]


def test_a_stream_whose_kind_changes_costs_what_its_parts_do():
    parts = kinds_by_turns()
    assert size_of(b"".join(parts)) < 1.02 * sum(map(size_of, parts))


def test_the_archive_does_not_depend_on_threads_or_writes(monkeypatch):
    data = b"".join(kinds_by_turns()[3:] * 2)
    monkeypatch.setenv("DUNARY_THREADS", "1")
    archive = dunary.compress(data)
    for threads in "238":
        monkeypatch.setenv("DUNARY_THREADS", threads)
        assert dunary.compress(data) == archive
    for size in (99_991, 5 * SPAN):  # a file waits for its threads after each write
        stream = io.BytesIO()
        with dunary.open(stream, "wb") as file:
            file.writelines(cut(data, size))
        assert stream.getvalue() == archive


def test_every_back_end_keeps_alike(backend):
    pieces = cut(channels(3, 20_000) + texts.table(900) + channels(1, 20_000, "<i4"), 9000)
    archive = flushed(pieces)
    _kernels.use(dunary.backends()[0])
    assert archive == flushed(pieces)


def test_compress_takes_no_recipe_from_an_earlier_call():
    first, second = (rng().normal(0, 40, (2, 9000)).astype("<i2") * [[1], [8]]).astype("<i2")
    alone = dunary.compress(second)
    dunary.compress(first)
    assert dunary.compress(second) == alone


FLUSHED = {
    "a table": lambda: cut(texts.table(9000), 8000),
    "records": lambda: cut(channels(3, 60_000), 5000),
    "one long line": lambda: cut(texts.saved(texts.grid(1, 60_000), fmt="%d", delimiter=","), 4000),
}


@pytest.mark.parametrize("kind", FLUSHED)
def test_a_flushed_file_keeps_its_recipe(kind, searches, monkeypatch):
    pieces = FLUSHED[kind]()
    size = len(flushed(pieces))
    assert len(searches) < len(pieces) / 6
    assert size < 1.03 * len(with_no_keeping(monkeypatch, flushed, pieces))
    assert size < 0.8 * sum(len(zstandard.compress(piece)) for piece in pieces)


def test_kinds_that_take_turns_each_keep_a_recipe(searches):
    words, samples = cut(prose(42_000), 6000), cut(channels(1, 21_000), 6000)
    flushed([piece for pair in zip(words, samples, strict=True) for piece in pair])
    assert len(searches) == 2


def test_a_change_in_cost_alone_is_noticed():
    """Two steps suit the second half. Its bytes change as those of the first do."""
    steps = rng().integers(-4000, 4000, (2, 24_000))
    steps[1] = 2000 + (steps[1] // 400).cumsum()
    pieces = cut(steps.ravel().cumsum().astype("<i4").tobytes(), 32_000)
    assert groups(flushed(pieces))[3].fields[0].chain[0] == "2 steps"


def test_a_change_that_shows_in_nothing_is_found_in_time(searches):
    """Multiples of 7 cost a recipe with no factor what any other numbers do."""
    values = rng().integers(0, 2**21, (2, 12_000)) * 7 + [[1], [0]] * rng().integers(0, 7, 12_000)
    plain, multiples = (cut(each.astype("<i4").tobytes(), 8000) for each in values)
    archive = flushed(plain[:2] + (multiples * 3))
    has_factor = [group.fields[0].chain[0] == "factor 7" for group in groups(archive)]
    assert has_factor[:3] == [False] * 3
    assert has_factor[-3:] == [True] * 3
    assert len(searches) == 4  # the first, the one that was due, and two more for the surprise


def test_a_range_of_costs_is_searched_only_once(searches):
    loudness = np.repeat([300, 30] * 6, 8000)
    flushed(cut((rng().normal(size=len(loudness)) * loudness).astype("<i2").tobytes(), 16_000))
    assert len(searches) == 2


def test_a_recipe_that_loses_to_zstd_rests(monkeypatch):
    """Each piece is the one before, so a brief block takes a few bytes."""
    uses = []
    monkeypatch.setattr(keeping, "applied", lambda *x: uses.append(1) or applying.applied(*x))
    archive = flushed([channels(2, 1000)] * 100)
    assert [block.record for block in blocks(archive)][:2] == [4, 1]
    assert 0 < len(uses) < 15


def test_and_it_comes_back_when_it_wins_again():
    others = [channels(2, 1000, seed=seed) for seed in range(1, 5)]
    archive = flushed(([channels(2, 1000)] * 6) + others)  # the last of those starts a rest
    assert [block.record for block in blocks(archive)][-2:] == [4, 4]


def test_a_new_kind_does_not_take_over_anothers_rest():
    archive = flushed(([channels(2, 1000)] * 9) + cut(texts.table(400), 6000)[:3])
    assert [bool(group.columns) for group in groups(archive)][-3:] == [True] * 3


def test_an_array_takes_no_recipe_from_one_of_another_shape():
    """Their bytes look alike, and cost the same with no regard to rows."""
    steps = rng().integers(-4, 4, (2, 400, 250)).cumsum(axis=2)
    line, grid = steps[0].ravel(), steps[1, :1] + rng().integers(0, 2, (400, 1)).cumsum(axis=0)
    parts = [npy(each.astype("<i2")) for each in (line, grid + (steps[1] // 99))]
    assert size_of(tar_of(parts)) < 1.02 * sum(map(size_of, parts)) + 500


def test_regions_are_not_kept_for_the_next_block():
    samples = rng().integers(-300, 300, SPAN // 2).cumsum().astype("<i2").tobytes()
    archive = dunary.compress((channels(3, 1500, "<i4") + samples)[: SPAN - 8])
    assert [len(block.regions) for block in blocks(archive)] == [2, 1, 1, 1]


def test_zstd_races_only_the_first_of_the_blocks_that_share_a_recipe(monkeypatch):
    raced, stays_under = [], Compressor.stays_under
    monkeypatch.setattr(
        Compressor, "stays_under", lambda *x: raced.append(len(x[1])) or stays_under(*x)
    )
    size_of(rng().integers(-300, 300, SPAN).cumsum().astype("<i2"))
    assert raced == [GROUP, GROUP]


def test_but_repeats_between_those_blocks_still_go_to_zstd():
    data = rng().integers(-300, 300, GROUP // 2).cumsum().astype("<i2").tobytes() * 4
    assert size_of(data) <= len(zstandard.compress(data)) + 40


def test_and_blocks_of_several_kinds_are_all_raced(monkeypatch):
    raced = []
    monkeypatch.setattr(Compressor, "stays_under", lambda *x: raced.append(len(x[1])))
    data = b"".join(each[: 2 * GROUP] for each in kinds_by_turns()[::3][:2])
    size_of(data)
    assert raced == [SPAN]
