"""Pieces of the search that change no size, and are there to spare it work."""

import numpy as np
from archive import texts
from archive.building import stages

import dunary
from dunary._archive.layouts import boundaries
from dunary._archive.search import coders
from dunary._archive.stages.near.stage import Near


def calls_of(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


def test_text_that_is_all_in_columns_is_not_searched_for_regions(monkeypatch):
    calls = calls_of(monkeypatch, boundaries, "parts")
    dunary.compress(texts.mesh(3000))
    assert not calls


def test_noise_gets_only_a_glance_from_linear_prediction(monkeypatch):
    fits = calls_of(monkeypatch, Near, "fit")
    dunary.compress(np.random.default_rng(0).normal(0, 99, 100_000).astype("<i2"))
    assert [stage.fitted_share > 50 for stage, *_ in fits if not stage.grid.row] == [True]


def test_the_rows_of_a_bitmap_are_not_searched_as_records(monkeypatch):
    """Its edges wander down the page, so each row is like the one above."""
    moves = np.random.default_rng(0).integers(-1, 2, (2400, 6))
    edges = (288 * np.arange(6)) + (moves.cumsum(axis=0) % 288)
    page = np.zeros((2400, 1728), np.uint8)
    np.put_along_axis(page, edges, 1, axis=1)
    columns = calls_of(monkeypatch, coders, "plain_coder")
    assert "DUE" in stages(dunary.compress(np.packbits(page.cumsum(axis=1) % 2).tobytes()))
    assert len(columns) < 30
