"""Kinds of data that a search could easily miss, or spend too long on."""

import io

import numpy as np
import pytest
from archive.test_containers import npy
from archive.test_gaps_words_points import size
from support import channels, noise, prose

from dunary._archive.layouts import float_runs
from dunary._archive.layouts.noise import is_noise
from dunary._archive.search import efforts, trials
from dunary._archive.search.candidates import Candidate, Column, Role
from dunary._archive.search.chooser import _with_references_kept
from dunary._archive.stages.plain import Bytes


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_differences_that_take_few_values(rng):
    values = (
        np.cumsum(np.rint(np.rint(rng.normal(0, 4, 100_000)) * 139.7)).astype("i8").astype("i2")
    )
    assert size(values) < 1.02 * size(np.diff(values))


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f4"])
def test_runs_of_floats_are_found_at_any_alignment(rng, dtype):
    runs = [(50 + rng.normal(0, 0.01, 40 + n).cumsum()).astype(dtype).tobytes() for n in range(200)]
    data = b"".join(bytes(9 + (index % 7)) + run for index, run in enumerate(runs))
    found = float_runs.runs_of(np.frombuffer(data, np.uint8), np.dtype(dtype).itemsize)
    assert [data[place] for place in found.places] == runs
    level = 3 if "8" in dtype else 4
    assert size(data, level=level) < 1.1 * size(np.frombuffer(b"".join(runs), dtype))


def test_pixels_of_few_levels_are_read_as_colours(rng):
    light = rng.normal(0, 1, (300, 300, 1)).cumsum(0).cumsum(1) / 4
    pixels = ((light + rng.normal(0, 2, (300, 300, 3)) + [0, 40, 90]) % 256).astype("u1") // 4 * 4
    assert size(pixels.tobytes()) < 1.03 * size(pixels)


def test_every_column_of_a_wide_table_gets_its_step(rng):
    def bytes_for_each_value(columns):
        walks = 100 + rng.normal(0, 0.3, (2400, columns)).cumsum(axis=0)
        text = io.BytesIO()
        np.savetxt(text, walks, fmt="%.2f", delimiter=",")
        return size(text.getvalue()) / walks.size

    assert bytes_for_each_value(127) < 1.1 * bytes_for_each_value(60)


def test_a_wrong_type_does_no_harm(rng):
    data = rng.integers(-300, 300, 200_000).cumsum().astype("<u2").tobytes()
    assert size(np.frombuffer(data[1:-1], "<u2")) < 1.02 * size(data)


def test_a_header_that_claims_the_next_file_does_no_harm():
    cut = npy(np.zeros(10**6, [("a", "<f8"), ("b", "u1", 35)]))[:2000]
    other = channels(3, 100_000)
    assert size(cut + other) < 1.05 * size(other)


@pytest.mark.parametrize("shape", [(2, 9_000_000, 20), (3, 2**40, 2), (2**33, 2**33, 3)])
def test_a_shape_that_is_too_large_for_a_grid(rng, shape):
    header = io.BytesIO()
    fields = {"descr": "<u2", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    values = rng.integers(-2, 3, (9000, shape[-1])).cumsum(axis=0).astype("<u2")
    assert size(header.getvalue() + values.tobytes()) < 1.1 * size(values) + 200


def test_noise_needs_no_search(searches):
    size(noise(300_000))
    assert not searches


def test_what_only_seems_noise(rng):
    wrapping = rng.integers(0, 2000, 100_000).cumsum().astype("u2")
    for data in (wrapping.tobytes(), noise(1000) * 200, noise(150_000) + prose(50_000)):
        assert not is_noise(np.frombuffer(data, np.uint8))


def test_the_work_of_a_search_is_bounded(rng, monkeypatch):
    columns = [rng.choice(rng.normal(size=40).astype("f4"), 4000) for _ in range(60)]
    columns[::2] = [rng.integers(0, 9, 4000).cumsum().astype("i4").view("f4")] * 30
    data = np.stack(columns, axis=1).tobytes()
    calls = []
    of_coder = trials.of_coder
    monkeypatch.setattr(trials, "of_coder", lambda *each: calls.append(0) or of_coder(*each))

    def trials_with(least_budget):
        effort = efforts.of_level(3).usual._replace(least_budget=least_budget, bytes_per_work=10**9)
        monkeypatch.setattr(efforts, "of_level", lambda level: efforts.Level(*[effort] * 3))
        calls.clear()
        size(data)
        return len(calls)

    assert 2 * trials_with(10) < trials_with(10**6)


def test_a_column_that_another_refers_to_is_not_done_away_with():
    def candidate(values, children=(), references=()):
        return Candidate(1, Column(values, Role.CELLS), Bytes(), None, children, references)

    text, integers = np.zeros(9, "u1"), candidate(np.zeros(3, "u4"))
    first, recoded = candidate(text, [integers]), candidate(text)
    leaning, alone = candidate(text, references=[integers.column]), candidate(text)
    assert _with_references_kept([first, leaning], [recoded, leaning])[0] is first
    assert _with_references_kept([first, alone], [recoded, alone])[0] is recoded
