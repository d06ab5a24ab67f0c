"""Timing, and the rows of the table."""

import os
import time
from contextlib import contextmanager
from functools import cache

import numpy as np

import dunary
from dunary import _kernels

KIB, MIB = 1 << 10, 1 << 20
BEST = dunary.backend()
COLUMNS = [
    (BEST, None),
    (BEST, 1),
    *((name, None) for name in dunary.backends() if name not in (BEST, "python")),
]


@cache
def buffers(size):
    """Random bytes, and somewhere to write as many."""
    return np.random.default_rng(size).bytes(size), bytearray(b"\1" * size)


def copier(size):
    data, out = buffers(size)
    view = memoryview(out)
    return lambda: view.__setitem__(slice(None), data)


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def fastest(*functions, budget=1.5, least=3):
    """Each function's best time. They take turns, so that all meet the same noise."""
    rounds, deadline = [], time.perf_counter() + budget
    while len(rounds) < least or time.perf_counter() < deadline:
        rounds.append([seconds(function) for function in functions])
    return [min(times) for times in zip(*rounds, strict=True)]


@contextmanager
def setting(backend, threads):
    """Chooses the back end and the threads, here and in child processes."""
    saved = dict(os.environ)
    os.environ["DUNARY_BACKEND"] = backend
    if threads:
        os.environ["DUNARY_THREADS"] = str(threads)
    _kernels.use(backend)
    try:
        yield
    finally:
        _kernels.use(BEST)
        os.environ.clear()
        os.environ.update(saved)


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading():
    names = [name + ", 1 thread" * bool(threads) for name, threads in COLUMNS]
    line("Case", "Unit", *names, "Best peer", "Lead")
    line(*["---"] * (len(names) + 4))


def row(case, ours, unit, unit_name="copy", peers=None, per=1):
    """Prints the time of `ours` in units, for each setting, beside the best peer's.

    `per` is how many items one call of `ours` handles.
    """
    ratios, units = [], []
    for column in COLUMNS:
        with setting(*column):
            own, base = fastest(ours, unit)
        ratios.append(own / per / base)
        units.append(base)
    peer = lead = ""
    if peers:
        times = {name: fastest(run, budget=0.3, least=2)[0] for name, run in peers.items()}
        name = min(times, key=times.get)
        peer = f"{times[name] / units[0]:.1f} ({name})"
        lead = f"{times[name] / units[0] / ratios[0]:.1f} x"
    scale, symbol = next((s, y) for s, y in [(1, "s"), (1e-3, "ms"), (1e-6, "µs")] if units[0] >= s)
    unit_text = f"{unit_name}, {units[0] / scale:.3g} {symbol}"
    line(case, unit_text, *(f"{ratio:.2f}" for ratio in ratios), peer, lead)
