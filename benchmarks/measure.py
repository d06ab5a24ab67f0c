"""Timing, and the rows of the table."""

import hashlib
import multiprocessing
import os
import sys
import time
from contextlib import contextmanager
from functools import cache
from statistics import geometric_mean

import dunary
from dunary import _kernels

KIB, MIB = 1 << 10, 1 << 20
PAGE = 4 * KIB
ALWAYS_FRESH = 32 * MIB  # from this size, glibc maps each buffer anew in any process
BEST = dunary.backend()
COLUMNS = [
    (BEST, None),
    (BEST, 1),
    *((name, None) for name in dunary.backends() if name not in (BEST, "python")),
]


def alone(size, function, *arguments):
    """Runs a row on small buffers in a new process, as a user's program would meet it.

    Once a process has freed a large buffer, its allocator keeps pages that a new one must fetch.
    So a row times dunary before its peers, and nothing here makes a large temporary.
    """
    if size >= ALWAYS_FRESH:
        function(*arguments)
        return
    process = multiprocessing.get_context("spawn").Process(target=function, args=arguments)
    process.start()
    process.join()
    if process.exitcode:
        sys.exit(process.exitcode)


def noise(size, seed=0):
    return hashlib.shake_128(f"{size} {seed}".encode()).digest(size)


def target_for(data):
    """Returns somewhere to write, which starts at the same place in a page as the data.

    Some processors copy ten times slower to just past the source's place in a page.
    """
    room = bytearray(b"\1") * (len(data) + PAGE)
    address = _kernels.active.address
    del room[: (address(data) - address(room)) % PAGE]  # neither of these moves the rest
    del room[len(data) :]
    if (address(room) - address(data)) % PAGE:
        sys.exit("the target could not be placed")
    return room


@cache
def buffers(size):
    """Random bytes, and somewhere to write as many."""
    data = noise(size)
    return data, target_for(data)


def copier(size):
    data = buffers(size)[0]
    view = memoryview(target_for(data))
    return lambda: view.__setitem__(slice(None), data)


def repeated(function, count):
    return lambda: [function() for _ in range(count)]


def seconds(function, before=None):
    if before:
        before()
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def fastest(*functions, budget=1.5, least=5, before=None):
    """Each function's best time. They take turns, so that all meet the same noise.

    The order changes, because a large run can leave the page cache slower for the next one.
    """
    times, deadline = {function: [] for function in functions}, time.perf_counter() + budget
    order = list(functions)
    while len(times[order[0]]) < least or time.perf_counter() < deadline:
        for function in order:
            times[function].append(seconds(function, before))
        order.reverse()
    return [min(times[function]) for function in functions]


def beside_the_first(found):
    """`found` has a size and two times for each file and contender. Yields each contender's.

    They are ratios to the first one's: the geometric mean of the sizes, and then the three totals.
    """
    totals = found.sum(axis=0) / found[:, 0].sum(axis=0)
    for index, own in enumerate(totals):
        yield geometric_mean(found[:, index, 0] / found[:, 0, 0]), *own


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


def size_text(size):
    return f"{size // MIB} MiB" if size >= MIB else f"{size // KIB} KiB"


def time_text(time):
    scales = [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")]
    return next(f"{time / scale:.3g} {symbol}" for scale, symbol in scales if time >= scale)


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading():
    names = [name + ", 1 thread" * bool(threads) for name, threads in COLUMNS]
    line("Case", "Unit", *names, "Best peer", "Lead")
    line(*["---"] * (len(names) + 4))


def row(case, ours, unit, unit_name="copy", peers=None, calls=(1, 1, 1), **timing):
    """Prints the time of `ours` in units, for each setting, beside the best peer's.

    `calls` says how often `ours`, `unit` and a peer do their work when called once.
    """
    per, per_unit, per_peer = calls
    ratios, units = [], []
    for column in COLUMNS:
        with setting(*column):
            own, base = fastest(ours, unit, **timing)
        ratios.append(own / per / (base / per_unit))
        units.append(base)
    peer = lead = ""
    if peers:
        times = {
            name: fastest(run, budget=0.3, least=2)[0] / per_peer for name, run in peers.items()
        }
        name = min(times, key=times.get)
        ratio = times[name] / (units[0] / per_unit)
        peer, lead = f"{ratio:.1f} ({name})", f"{ratio / ratios[0]:.1f} x"
    line(
        case,
        f"{unit_name}, {time_text(units[0] / per_unit)}",
        *(f"{ratio:.2f}" for ratio in ratios),
        peer,
        lead,
    )
