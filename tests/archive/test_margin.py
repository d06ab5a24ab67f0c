"""A stage is taken only if it saves more than the margin."""

import numpy as np
import pytest
from archive.building import stages

import dunary
from dunary._archive.search import efforts


def with_a_factor(factor):
    """Returns noise of 60 bits, in which that factor saves its logarithm."""
    return factor * np.random.default_rng(0).integers(0, 2**60 // factor, 2000)


@pytest.mark.parametrize(("margin", "is_taken"), [(0.01, True), (0.1, False)])
def test_the_chooser_keeps_to_the_margin(monkeypatch, margin, is_taken):
    """The factor saves 3 bits in 60."""
    usual = efforts.of_level(3).usual
    effort = usual._replace(rounds=tuple(each._replace(margin=margin) for each in usual.rounds))
    monkeypatch.setattr(efforts, "of_level", lambda _: efforts.Level(effort, effort, effort))
    assert ("factor" in stages(dunary.compress(with_a_factor(9)))) == is_taken
