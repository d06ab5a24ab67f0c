"""The stages `missing`, `bzip2`, `lzma` and `points`, and when the search finds them."""

import bz2
import io
import lzma
import sys

import numpy as np
import plain_reader
import pytest
import zstandard
from archive.building import stages
from fixtures.archives import recipes
from support import FIXTURES, noise

import dunary
from dunary._archive.stages.points import numbered


def size(data, **options):
    archive = dunary.compress(data, **options)
    assert dunary.decompress(archive) == memoryview(data).tobytes()
    return len(archive)


@pytest.mark.parametrize("shape", [(40_000,), (200, 200)])
@pytest.mark.parametrize(("dtype", "fill"), [("f8", np.nan), ("f4", -9999), ("i2", -9999)])
def test_missing_values_cost_about_a_mask(shape, dtype, fill):
    rng = np.random.default_rng(0)
    whole = rng.integers(-4, 5, shape).cumsum(0).cumsum(-1 if len(shape) > 1 else 0) % 9000
    values = (whole if dtype == "i2" else whole / 100).astype(dtype)
    is_missing = rng.random(shape) < 0.2
    apart = size(np.packbits(is_missing)) + size(values[~is_missing])
    assert size(np.where(is_missing, fill, values).astype(dtype)) < 1.1 * apart


def test_a_fill_value_does_not_hide_the_width_of_the_numbers():
    rng = np.random.default_rng(0)
    values = (10_000 + rng.integers(-3, 4, 100_000).cumsum() % 200).astype("<i2")
    values[rng.random(len(values)) < 0.2] = -9999
    assert size(values.tobytes()) < 1.02 * size(values)


@pytest.mark.parametrize("keeps_places", [0, 1])
@pytest.mark.parametrize("data", [b"--a-bc--" * 40 + b"d", b"abc" * 99, b"-" * 299 + b"a"])
def test_gaps_at_either_end_or_nowhere(backend, data, keeps_places):
    recipe = f"duz-recipe-1 (missing 45 {keeps_places} (bytes 1) (bytes 1))"
    archive = dunary.compress(data, recipe=recipe)
    assert dunary.decompress(archive) == plain_reader.read(archive) == data


@pytest.mark.parametrize("point", [8, 12, 24, 63, 64])
def test_points_are_numbered_by_first_sight(backend, point):
    rng = np.random.default_rng(point)
    known = np.zeros((300, point), np.uint8)
    known[np.arange(300), rng.integers(0, point, 300)] = rng.integers(0, 256, 300)
    points = known[rng.integers(0, 300, 2000)]
    seen = {}
    expected = [seen.setdefault(each.tobytes(), len(seen)) for each in points]
    numbers, distinct = numbered(points.ravel(), point)
    assert (numbers.tolist(), distinct) == (expected, len(seen))


def test_the_search_names_the_corners_of_a_mesh():
    rng = np.random.default_rng(0)
    corners = rng.normal(size=(70_000, 3))
    picks = corners[(np.arange(80_000) * 3 // 4) + rng.integers(0, 5000, 80_000)]
    assert "points" in stages(dunary.compress(picks.tobytes(), level=9))


def test_level_3_takes_bzip2_for_words_and_level_2_does_not():
    data = b" ".join(np.random.default_rng(0).choice(recipes.words().split(), 30_000))
    assert "bzip2" in stages(dunary.compress(data))
    assert "bzip2" not in stages(dunary.compress(data, level=2))


@pytest.mark.parametrize(
    "data",
    [recipes.words(), recipes.far_words(), recipes.mesh(), recipes.table(), noise(9000) * 2],
    ids=range(5),
)
def test_level_19_loses_to_no_general_compressor(data):
    others = [bz2.compress(data), lzma.compress(data), zstandard.compress(data, 19)]
    best = min(map(len, [*others, dunary.compress(data)]))
    assert size(data, level=19) <= (1.005 * best) + 64


def test_level_19_tries_lzma_across_the_members_of_a_container():
    part = np.random.default_rng(0).integers(0, 9, 20_000).cumsum().astype("<i4")
    file = io.BytesIO()
    for index in range(12):
        changed = part.copy()
        changed[index::97] += 1
        np.save(file, changed.view(["<i4", "<i2", "<i8"][index % 3]))
    data = file.getvalue()
    assert size(data, level=19) <= (1.005 * len(lzma.compress(data))) + 64


@pytest.mark.parametrize(("module", "name"), [("bz2", "words"), ("lzma", "far_words")])
def test_a_python_that_lacks_a_module(backend, monkeypatch, module, name):
    data = getattr(recipes, name)()
    monkeypatch.setitem(sys.modules, "bz2", None)
    monkeypatch.setitem(sys.modules, "lzma", None)
    assert size(data, level=19) < len(data)
    with pytest.raises(dunary.ArchiveError, match=f"built without its module {module}"):
        dunary.decompress((FIXTURES / "archives" / f"{name}-3.duz").read_bytes())
