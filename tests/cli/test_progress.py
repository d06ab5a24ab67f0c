"""The bar and the log lines, on a clock that the test moves."""

import time

import pytest

from dunary._cli import progress
from dunary._files import system


@pytest.fixture
def watch(monkeypatch):
    """Reports each state, a second after the last."""

    def report(task, states):
        clock = [0]
        monkeypatch.setattr(time, "monotonic", lambda: clock[0])
        with progress.bar() as update:
            for done, total in states:
                update(task, done, total)
                clock[0] += 1

    return report


def test_long_work_says_so_in_a_log(watch, capfd):
    watch("census", [(done, 10_000) for done in range(10)])
    assert capfd.readouterr().err == "dunary: census: 0.1% done, about 3 hours left\n"


def test_a_slow_start_is_not_taken_for_long_work(watch, capfd):
    watch("census", [(done, 10_000) for done in (0, 1, 2, 3, 4, 5, *range(6, 10_000, 900))])
    assert capfd.readouterr().err == ""


def test_work_that_starts_again_gets_a_new_estimate(watch, capfd):
    watch("transforming", [(done, 10_000) for done in (10, 5000, 10_000, *range(5, 15))])
    assert capfd.readouterr().err == "dunary: transforming: 0.1% done, about 3 hours left\n"


@pytest.mark.parametrize("last", [(10, 100), (150, 400)])
def test_work_that_starts_again_gets_a_new_bar(watch, monkeypatch, last):
    display = progress._new_bar()
    monkeypatch.setattr(progress, "_new_bar", lambda: display)
    monkeypatch.setattr(system, "is_terminal", lambda descriptor: True)
    watch("transforming", [(0, 100), (50, 100), (100, 100), last])
    [task] = display.tasks
    assert (task.completed, task.total, task.finished) == (*last, False)
