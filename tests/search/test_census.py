"""census: its counts, and that they notice a faulty step."""

import json
from types import SimpleNamespace

import pytest

import dunary
from dunary import _kernels, reference
from dunary._kernels import python
from dunary._kernels.python.due import counts
from dunary._search import census


@pytest.mark.parametrize("width", range(1, 10))
def test_against_the_reference(backend, width):
    for ref in range(width):
        cycles, result = reference.partition(width, ref), dunary.census(width, ref)
        assert (result.cycles, result.period) == (len(cycles), len(cycles[0]))
        assert (result.elements, result.ok) == (2**width, True)


@pytest.mark.parametrize(("width", "ref"), [(13, 0), (16, 0), (16, -1), (17, 1), (21, 9)])
def test_many_batches(backend, width, ref):
    result, partition = dunary.census(width, ref), dunary.Partition(width, ref)
    assert (result.cycles, result.period, result.ok) == (partition.count, partition.period, True)


@pytest.mark.parametrize(("width", "ref"), [(33, 0), (63, 5), (64, 0), (64, 63)])
def test_the_last_anchors_of_a_wide_census(backend, width, ref):
    partition = dunary.Partition(width, ref)
    returns = census.Census(width, ref).work(range(partition.count // 512)[-3:])
    assert returns[partition.period] == sum(returns) == 3 * 512


def test_stepping_by_the_wrong_bit_fails(backend, monkeypatch, cli):
    walk = _kernels.active.walk

    def faulty(returns, first, stop, width, ref, free_bits):
        walk(returns, first, stop, width, ref ^ 1, free_bits)

    monkeypatch.setattr(_kernels, "active", SimpleNamespace(walk=faulty))
    assert not dunary.census(16, 0).ok
    assert not dunary.census(16, 1).ok
    assert "census failed" in cli("census", 16, status=1)


@pytest.mark.parametrize("wrong", [0, 1, 2, 1000])
def test_one_wrong_step_in_all_fails(monkeypatch, wrong):
    step = counts._step
    monkeypatch.setattr(_kernels, "active", python)
    assert dunary.census(12).ok
    monkeypatch.setattr(counts, "_step", lambda x, *more: step(x, *more) ^ (x == wrong))
    assert not dunary.census(12).ok


def test_walks_of_two_lengths_fail_even_if_they_cover_as_many_strings(monkeypatch):
    def uneven(returns, *arguments):
        returns[8] = 16
        returns[16] = 8

    monkeypatch.setattr(_kernels, "active", SimpleNamespace(walk=uneven))
    result = dunary.census(8)
    assert (result.elements, result.ok) == (256, False)


def test_the_command(cli):
    assert json.loads(cli("census", 8, "--ref", -1, "--json")) == {
        "width": 8, "ref": 7, "cycles": 32, "period": 8, "elements": 256, "ok": True,
    }  # fmt: skip
    assert "limit of 64" in cli("census", 65, status=2)
