"""``find_recipe``, and ``compress`` with a recipe."""

import json
import random
import re

import numpy as np
import plain_reader
import pytest
from archive import texts
from archive.building import main_group, stages
from archive.test_containers import npy, wav
from archive.test_planner import CANDIDATES
from fixtures.archives import recipes as frozen_data
from support import FIXTURES, channels, mixed_records, noise, prose, tar_of

import dunary
from dunary import _kernels
from dunary._archive.planning import groups as planning
from dunary._archive.planning import recipe_text
from dunary._archive.streams import writer

FROZEN = json.loads((FIXTURES / "recipes-1.json").read_text())
WALK = "duz-recipe-1 (records 0 2 0 1 (steps 1 (bins)))"


def round_trip(data, recipe, **options):
    archive = dunary.compress(data, recipe=recipe, **options)
    assert dunary.decompress(archive) == bytes(data)
    return archive


@pytest.mark.parametrize("name", CANDIDATES)
def test_a_samples_own_recipe_gives_the_searchs_archive(name, searches):
    values = CANDIDATES[name][1]()
    recipe = dunary.find_recipe(values, level=2)  # with no linear prediction, whose fit may differ
    assert recipe.isascii()
    assert recipe.isprintable()
    expected = dunary.compress(values, level=2)
    searches.clear()
    assert round_trip(values, recipe, level=2) == expected
    assert not searches


@pytest.mark.long
@pytest.mark.parametrize("kind", texts.KINDS)
def test_a_recipe_for_text_suits_more_of_it(kind, searches):
    data = texts.KINDS[kind](3000)
    recipe = dunary.find_recipe(texts.KINDS[kind](2000))
    searches.clear()
    archive = round_trip(data, recipe)
    assert not searches
    assert plain_reader.read(archive) == data
    assert len(archive) < 1.08 * len(dunary.compress(data))


@pytest.mark.parametrize("name", FROZEN)
def test_the_frozen_recipes_still_mean_what_they_did(name, searches):
    recipe, size = FROZEN[name]["recipe"], FROZEN[name]["size"]
    archive = round_trip(getattr(frozen_data, name)(), recipe, level=9)
    assert not searches
    assert len(archive) < 1.02 * size
    assert recipe_text.text_of(recipe_text.recipe_in(recipe)) == recipe


def test_every_stage_is_in_a_frozen_recipe():
    names = {name for each in FROZEN.values() for name in re.findall(r"\((\w+)", each["recipe"])}
    assert names == recipe_text.STAGES.keys()


def odd_inputs():
    yield from (b"", b"a", bytes(99), noise(48), noise(5000), prose(3000), bytes(4000) + b"\1")
    yield from (channels(1, 2500, dtype) for dtype in ("u1", "<i2", ">f4", "<f8"))
    yield np.full(900, np.nan).tobytes() + np.arange(900.0).tobytes()
    yield texts.table(99)
    yield b"\0\xff1,2\0\0\xfe\n" * 300


@pytest.mark.long
@pytest.mark.parametrize("name", FROZEN)
def test_any_recipe_gives_an_exact_archive_of_any_data(backend, name):
    recipe = FROZEN[name]["recipe"]
    found = [round_trip(data, recipe) for data in odd_inputs()]
    _kernels.use(dunary.backends()[0])
    assert found == [dunary.compress(data, recipe=recipe) for data in odd_inputs()]


def edited(recipe, generator):
    """Returns it with a few of its words changed, as a hand or a fault might leave it."""
    words = re.findall(r"[()]|[^\s()]+", recipe)
    numbers = [0, 1, 2, 3, 8, 15, 16, 17, 32, 255, 256, 2048, 4096, 2**23, 2**32, 2**64 - 1, -1]
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(1, len(words))
        if words[at].lstrip("-").isdigit():
            words[at] = str(generator.choice([*numbers, int(words[at]) + 1]))
        elif words[at].isalpha():
            words[at] = generator.choice(list(recipe_text.STAGES))
        elif generator.random() < 0.2:
            words.insert(at, generator.choice(["@0", "@1.0", "(bins)", "(bytes 1)", "7"]))
    return " ".join(words)


@pytest.mark.parametrize("name", FROZEN)
@pytest.mark.parametrize("backend", dunary.backends()[:1], indirect=True)
def test_an_edited_recipe_is_refused_or_is_exact(backend, name):
    generator = random.Random(name)
    data = getattr(frozen_data, name)()
    refusals = []
    for _ in range(60):
        recipe = edited(FROZEN[name]["recipe"], generator)
        try:
            recipe_text.recipe_in(recipe)
        except ValueError as error:
            refusals.append(str(error))
        else:
            round_trip(data[: generator.choice([len(data), 9000, 300])], recipe)
    assert all(each.startswith("recipe is not text that find_recipe gave") for each in refusals)


def test_a_recipe_cannot_ask_for_endless_work(searches):
    """Each factor doubles the columns."""
    tree = "(bins)"
    for _ in range(9):
        tree = f"(factor 0 1 {tree} {tree})"
    round_trip(channels(1, 5000), f"duz-recipe-1 {tree}")
    assert searches


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "does not start with duz-recipe-1"),
        ("steps 1", "does not start with"),
        ("duz-recipe-0 (bins)", "does not start with"),
        ("duz-recipe-1x (bins)", "does not start with"),
        ("duz-recipe-1", "cut short"),
        (WALK[:-1], "cut short"),
        (WALK + ")", "goes on after"),
        (WALK + WALK, "goes on after"),
        (WALK.replace("steps 1", "steps 5"), "count of steps is 5"),
        (WALK.replace("steps 1", "steps"), "count of steps is missing"),
        (WALK.replace("steps 1", "steps 1 1"), "too many numbers"),
        (WALK.replace("steps 1", "steps 1 x"), "'x' in place of a closing bracket"),
        (WALK.replace("steps 1", "steps \u0661 1"), "count of steps is missing"),
        (WALK.replace("steps 1", "steps 1 @0"), "references of steps"),
        (WALK.replace("steps 1", "predict 0 0 0 0 1 0 0 32 @0"), "does not end before it"),
        (WALK.replace("(bins)", ""), "steps must have children"),
        (WALK.replace("bins", "bins (bins)"), "bins must have no children"),
        (WALK.replace("bins", "Bins"), "in place of a stage's name"),
        ("duz-recipe-1 (patterns 0 2 47 1 0 (bins) (bins) (bins))", "point is not"),
        pytest.param("duz-recipe-1 " + ("(lanes " * 9999), "depth", id="deep"),
        pytest.param(WALK + (" " * 2**22), "its length", id="long"),
    ],
)
def test_text_that_is_no_recipe(text, cause):
    with pytest.raises(ValueError, match=f"recipe is not text that find_recipe gave: .*{cause}"):
        dunary.compress(b"", recipe=text)


def test_bad_arguments():
    with pytest.raises(TypeError, match="recipe must be the str"):
        dunary.compress(b"a", recipe=WALK.encode())
    with pytest.raises(ValueError, match="steps or recipe"):
        dunary.compress(b"a", steps=1, recipe=WALK)
    with pytest.raises(ValueError, match="sample is empty"):
        dunary.find_recipe(b"")
    with pytest.raises(TypeError, match="sample"):
        dunary.find_recipe("text")
    with pytest.raises(ValueError, match="level"):
        dunary.find_recipe(b"a", level=23)


@pytest.mark.parametrize(
    "saved", [WALK + "\r\n", "\ufeff" + WALK, WALK.replace(" (", "\n\t("), WALK.replace(" (", "(")]
)
def test_a_recipe_as_people_save_it(saved):
    data = channels(1, 5000)
    assert round_trip(data, saved) == round_trip(data, WALK)


@pytest.mark.parametrize("newer", ["duz-recipe-2 {anything}", WALK.replace("steps", "wavelet")])
def test_a_recipe_from_a_newer_release_is_passed_over(newer):
    data = channels(3, 5000)
    assert round_trip(data, newer) == dunary.compress(data) != round_trip(data, WALK)


def test_data_that_a_stage_cannot_take_is_searched():
    recipe = "duz-recipe-1 (records 0 4 0 1 (dictionary 0 (bins) (bins)))"
    distinct = (np.arange(70_000, dtype="<i4") * 1001) + (np.arange(70_000, dtype="<i4") % 7)
    assert round_trip(distinct, recipe) == dunary.compress(distinct)


@pytest.mark.parametrize(
    "tree",
    [
        "(records 0 2 0 1 (factor 0 65536 (bins) (bins)))",
        "(records 0 2 0 1 4 0 1 (bins) (predict 0 0 0 0 1 0 0 32 @0 (bins)))",
        "(records 0 2 0 1 2 0 2 (bins) (near 0 0 0 8 0 5120 8 4096 @0 (bins) (bins)))",
        "(records 0 2 0 1 (predict 0 0 0 0 0 0 15 32 (bins)))",
        "(records 0 2 0 1 (lanes (bins)))",
        "(records 0 2 0 1 (bytes 1))",
        "(records 99999 2 0 1 (bins))",
    ],
)
def test_so_is_data_whose_columns_do_not_fit(backend, tree):
    data = channels(3, 9000)
    assert round_trip(data, f"duz-recipe-1 {tree}") == dunary.compress(data)


def test_and_text_in_which_a_reference_channel_has_no_cells():
    """Every line has one cell, whose key is 65536."""
    leaning = "(predict 0 0 0 0 1 0 0 32 @1 (bins))"
    recipe = f"duz-recipe-1 (cells 0 44 0 0 1 7 0 0 1 65536 (bytes 1) (bytes 1) {leaning})"
    data = texts.KINDS["one number a line"](999)
    assert round_trip(data, recipe) == dunary.compress(data)


def test_a_recipe_never_does_worse_than_zstd():
    text = prose(99_000)
    assert round_trip(text, WALK) == round_trip(text, dunary.find_recipe(text))


def test_columns_of_text_that_get_no_cells_are_left_out(searches):
    recipe = dunary.find_recipe(texts.mesh(2000))
    searches.clear()
    faces = texts.mesh(2000).partition(b"\nf")[2]
    assert [each.name for each in main_group(round_trip(faces, recipe)).columns[1:]] == ["f"] * 3
    assert not searches


@pytest.mark.parametrize("wrap", [wav, lambda data: npy(np.frombuffer(data, "<i2,<i2"))])
def test_an_array_among_headers_may_have_another_length(wrap, searches):
    recipe = dunary.find_recipe(wrap(channels(2, 9000)))
    message = wrap(channels(2, 5000, seed=1))
    expected = dunary.compress(message)
    searches.clear()
    assert len(round_trip(message, recipe)) < 1.01 * len(expected)
    assert not searches


def test_but_headers_are_not_looked_for_in_every_block(monkeypatch):
    recipe = dunary.find_recipe(wav(channels(2, 9000)))
    monkeypatch.setattr(planning, "GROUP_SIZE", 50_000)
    long = wav(channels(2, 90_000))
    assert round_trip(long, recipe) == dunary.compress(long)


def test_a_container_whose_members_have_moved_is_searched():
    recipe = dunary.find_recipe(tar_of([channels(2, 9000), channels(3, 9000)]))
    other = tar_of([channels(2, 5000), channels(3, 9000)])
    assert round_trip(other, recipe) == dunary.compress(other)


def test_references_survive_in_a_container():
    table = CANDIDATES["a driver"][1]()
    data = tar_of([prose(999), npy(table)])
    assert "drivers" in stages(round_trip(data, dunary.find_recipe(data)))


def test_a_recipe_follows_the_records_through_a_long_input(monkeypatch, searches):
    monkeypatch.setattr(writer, "SPAN", 200_000)
    monkeypatch.setattr(planning, "GROUP_SIZE", 50_000)
    data = b"a title" + mixed_records(100_000)
    recipe = dunary.find_recipe(data)
    searched = dunary.compress(data)
    searches.clear()
    assert len(round_trip(data, recipe)) < 1.1 * len(searched)  # a sample has no slow stage
    assert not searches
