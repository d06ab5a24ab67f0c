"""The kernels stay inside their buffers, and share nothing between calls."""

import ctypes
import inspect
import io
import mmap
import random
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from kernels.test_columns import each_column_kernel
from kernels.test_text_kernels import each_text_kernel, jumble
from support import formula, noise

import dunary
from dunary import _kernels
from dunary._kernels import python as twins

COMPILED = [name for name in dunary.backends() if name != "python"]
KEY_ROWS = np.empty((2048, 3), np.uint64)
GRID = np.int64([16, 1, 0])
NO_ROUTE = (bytes(2), bytes(2048))
SIZES = [1, 2, 7, 8, 9, 31, 33, 63, 64, 65, 127, 511, 512, 513, 1023, 1031, 4096, 9001]


def forbid(address, size):
    if sys.platform == "win32":
        no_access, before = 1, ctypes.c_ulong()
        assert ctypes.windll.kernel32.VirtualProtect(address, size, no_access, ctypes.byref(before))
    else:
        assert ctypes.CDLL(None).mprotect(address, size, 0) == 0


def fenced(data, at_end):
    """Copies bytes to memory that ends, or begins, at a page that cannot be read."""
    page = mmap.PAGESIZE
    room = -(-len(data) // page) * page
    memory = mmap.mmap(-1, room + 2 * page)
    base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    for fence in (base, base + page + room):
        forbid(ctypes.c_void_p(fence), ctypes.c_size_t(page))
    start = page + (room - len(data)) * at_end
    view = memoryview(memory)[start : start + len(data)]
    view[:] = data
    return view


class Fenced:
    """A back end that moves each buffer of each call against a fence."""

    def __init__(self, kernels, at_end):
        self.kernels, self.at_end, self.called = kernels, at_end, set()
        self.address, self.prepare = kernels.address, kernels.prepare
        self.unfilled = kernels.unfilled

    def __getattr__(self, name):
        self.called.add(name)
        return partial(self.call, getattr(self.kernels, name))

    def call(self, kernel, *arguments):
        moves = {}  # by place, so that a call in place stays one

        def moved(argument):
            if argument is None or isinstance(argument, int) or callable(argument):
                return argument
            if isinstance(argument, list | tuple):
                return type(argument)(map(moved, argument))
            view = memoryview(argument).cast("B")
            move = (view, bytes(view), fenced(view, self.at_end))
            return moves.setdefault((self.address(view), len(view)), move)[2]

        result = kernel(*map(moved, arguments))
        for view, before, copy in moves.values():
            if bytes(copy) != before:
                view[:] = copy
        return result


def everything():
    """Calls each kernel on many sizes, and returns the results."""
    results = [dunary.census(width) for width in (1, 5, 13)]
    for size in SIZES:
        data, in_place = noise(size, size), bytearray(noise(size))
        for steps in (1, -1, 77, 4096, -4097, 0x15555):
            results += [dunary.encode(data, steps), dunary.encode(data, steps, ref=-3)]
            results.append(bytes(dunary.encode(in_place, steps, out=in_place)))
        for drop_t in (dunary.drop_t.encode, dunary.drop_t.decode):
            results += [drop_t(data), drop_t(int.from_bytes(data) >> 3, width=8 * size - 3)]
        for itemsize in (1, 2, 4, 8):
            array = np.frombuffer(data[: size - size % itemsize], f"u{itemsize}")
            results += [dunary.encode(array, 5).tolist(), dunary.drop_t.encode(array).tolist()]
            results.append(dunary.encode(array, np.arange(len(array))).tolist())
            results.append(dunary.encode(array).tolist())
            results.append(np.array(dunary.Partition(8 * itemsize).locate(array)).tolist())
        rows = np.frombuffer(data * 2, np.uint8).reshape(2, size)
        results.append(dunary.encode(rows, [-1, 8 * size], axis=1).tolist())
        for drop_t in (dunary.drop_t.encode, dunary.drop_t.decode):
            results.append(drop_t(rows >> 1, width=7, axis=1).tolist())
        for score, steps in [("bits", range(70)), ("bits", [3, 900]), ("bytes", [0, 1, 700])]:
            results.append(dunary.scan(data, score=score, steps=steps))
        counts, gaps = np.zeros(6, np.uint64), np.array([0, 1], np.uint64)
        _kernels.active.count_ones(counts.data, memoryview(in_place), gaps.data, 3, True)
        results.append(counts.tolist())
        counts = np.zeros(9 * 256, np.uint64)
        _kernels.active.count_pairs(counts.data, memoryview(in_place), gaps[1:].data)
        results.append(counts.tolist())
        relay = np.zeros(2 + (size // 700), np.uint64)
        _kernels.active.unwind_in_turns(memoryview(in_place), data, True, relay.data, 700)
        results += [bytes(in_place), dunary.CycleOn(data, dunary.Cycle(data))[77]]
        for record in (1, 2, 3, 32, 70):
            archive = dunary.compress(bytes(sorted(data)), record=record)
            results += [archive, dunary.decompress(archive)]
            lanes = memoryview(bytearray(-(-size // record) * record))
            if record <= size:
                _kernels.active.split_lanes(lanes, data, record)
                _kernels.active.join_lanes(memoryview(in_place), lanes, record)
            results += [bytes(lanes), bytes(in_place)]
        archive = dunary.compress(np.arange(size, dtype="<u2"))
        results += [
            archive,
            dunary.decompress(archive * 2),
            dunary.open(io.BytesIO(archive)).read(),
        ]
        results += each_text_kernel(jumble(size, size)[:size])
        for width in (1, 2, 4, 8):
            results += each_column_kernel(size, width)
    return results


everything_in_python = cache(everything)


@pytest.mark.long
@pytest.mark.parametrize("at_end", [False, True])
@pytest.mark.parametrize("backend", COMPILED, indirect=True)
def test_buffers_beside_an_unreadable_page(backend, small_tiles, monkeypatch, at_end):
    monkeypatch.setenv("DUNARY_THREADS", "1")
    monkeypatch.setattr(_kernels.short, "use", lambda compiled: None)
    monkeypatch.setattr(_kernels.short, "jump", lambda *arguments: None)  # so all reach the loops
    _kernels.use("python")
    expected = everything_in_python()
    _kernels.use(backend)
    _kernels.active = kernels = Fenced(_kernels.active, at_end)
    assert everything() == expected
    primitives = {name for name in dir(kernels.kernels) if not name.startswith("_")}
    assert kernels.called == primitives - {"address", "prepare", "unfilled", "hdf5_callbacks"}


@pytest.mark.long
@pytest.mark.parametrize(("at_end", "offset"), [(False, -1), (True, 5)])
def test_the_fence_stops_a_stray_read(at_end, offset):
    code = (
        f"from kernels.test_safety import *; view = fenced(b'12345', {at_end});"
        f"ctypes.string_at(dunary._kernels.active.address(view) + {offset}, 1)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        timeout=120,
    )
    if sys.platform == "win32":
        assert b"access violation" in done.stderr
    else:
        assert -done.returncode in (signal.SIGSEGV, signal.SIGBUS) or b"SEGV" in done.stderr


@pytest.mark.parametrize("backend", COMPILED, indirect=True)
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("multiply", (bytearray(3), bytes(4), b"", 1, 0, 0, 0)),
        ("multiply", (bytearray(4), bytes(4), b"", 0, 2, 0, 0)),
        ("multiply_columns", (bytearray(4), bytes(4), 512, 0, 1024, 512, 1, 0, 0, 0)),
        ("unwind", (bytearray(3), bytes(4), 0)),
        ("unwind_in_turns", (bytearray(4), bytes(4), 0, bytearray(8), 9)),
        ("unwind_in_turns", (bytearray(4), bytes(4), 0, bytearray(16), 3)),
        ("add_differences", (bytearray(4), bytes(4), bytes(4), bytes(3), 0)),
        ("count_pairs", (bytearray(8), bytearray(4), bytes(8))),
        ("fold", (bytearray(4), bytes(4), -1, 0)),
        ("affine_words", (bytearray(4), bytes(4), 64, 64, 1, 0, 0, 0)),
        ("step_words", (bytearray(4), bytes(4), 8, 7, 7)),
        ("step_rows", (bytearray(4), bytes(4), 3, 0)),
        ("step_rows", (bytearray(4), bytes(4), 2, 16)),
        ("reverse", (bytearray(4), bytes(4), 33)),
        ("moebius", (bytearray(4), bytes(4), 24, False, False)),
        ("moebius_columns", (bytearray(2048), 512, 0, 1024, False)),
        ("moebius_words", (bytearray(4), bytes(4), 8, 9, 0, 0)),
        ("count_ones", (bytearray(8), bytearray(4), bytes(8), 2, 0)),
        ("count_bytes", (bytearray(8), bytearray(4), bytes(8))),
        ("walk", (bytearray(8), 0, 64, 65, 0, 1)),
        ("moebius_rows", (bytearray(4), bytes(4), 17, 0, 0)),
        ("jump_words", (bytearray(4), bytes(4), bytes(3), 8, 8, 0)),
        ("locate_words", (bytearray(4), bytearray(4), bytes(4), 8, 8, 0, 32)),
        ("jump_rows", (bytearray(4), bytes(4), bytes(8), 33)),
        ("split_lanes", (bytearray(4), bytes(4), 3)),
        ("split_lanes", (bytearray(4), bytes(4), 0)),
        ("join_lanes", (bytearray(4), bytes(4), 3)),
        ("lag_costs", (bytearray(16), bytes(65), False)),
        ("weigh_lanes", (bytearray(16), bytes(4), bytes(32))),
        ("weigh_fields", (bytearray(720), bytes(9), bytes(8), bytes(16))),
        ("count_repeats", (bytes(9), 10, 0, 8, 1, 1)),
        ("count_repeats", (bytes(9), 9, 0, 8, 0, 1)),
        ("read_field", (bytearray(4), bytes(4), 2, 1, 2, False, 1)),
        ("write_field", (bytearray(8), bytes(6), 4, 0, 2, False, 2)),
        ("differences", (bytearray(4), bytes(4), 3, 1)),
        ("differences", (bytearray(4), bytes(4), 1, 5)),
        ("running_sums", (bytearray(3), 2)),
        ("subtract_prediction", (bytearray(4), bytes(4), 1, (bytes(3),), np.array([1, 0, 1]))),
        ("add_prediction", (bytearray(4), 1, (), np.array([0, 0, 1]))),
        ("add_prediction", (bytearray(4), 1, (), np.array([1, 1, 1]))),
        ("add_prediction", (bytearray(4), 1, (), np.array([0, 1, 1] * 17))),
        ("add_prediction", (bytearray(4), 1, (bytes(4),) * 17, np.array([0, 1, 1]))),
        ("divide", (bytearray(4), bytearray(4), bytes(4), 1, 0, 256)),
        ("multiply_add", (bytearray(4), bytes(3), 1, 0, 2)),
        ("to_decimals", (bytearray(4), bytearray(4), bytes(4), 2, 10)),
        ("from_decimals", (bytearray(8), bytes(4), 4, 10)),
        ("index_values", (bytearray(8), bytearray(1), bytearray(16), bytes(4), 1)),
        ("look_up", (bytearray(4), bytes(4), bytes(4), 1, 2)),
        ("number_points", (bytearray(4), bytes(16), 8)),
        ("number_points", (bytearray(8), bytes(8), 4)),
        ("to_bins", (bytearray(32), bytearray(1), bytearray(11), bytes(4), 1, 0, 2)),
        ("from_bins", (bytearray(33), bytes(32), bytes(1), b"", 1, 0, 2)),
        ("from_bins", (bytearray(32), bytes(32), bytes(1), b"", 1, 0, 7)),
        ("sort_batches", (bytearray(32), bytes(32), bytes(2))),
        ("describe_cells", (bytearray(88), bytes(143), 128)),
        ("find_cells", (bytearray(12), bytearray(8), KEY_ROWS, b"1,2\n", 0, 44)),
        ("find_cells", (bytearray(16), bytearray(8), KEY_ROWS, b"1,2\n", 3, 33)),
        ("split_cells", (bytearray(5), bytearray(2048), b"1,2\n", np.uint32([4]), *NO_ROUTE)),
        ("split_cells", (bytearray(9), bytearray(2048), b"1,2\n", np.uint32([5]), *NO_ROUTE)),
        ("join_cells", (bytearray(1), b"a\0\0", np.uint64([4]))),
        (
            "find_patterns",
            (bytearray(9), bytearray(2), bytearray(), bytearray(32), b"", bytes(32), 1),
        ),
        ("fill_patterns", (bytearray(2), bytes(2), 1, bytes(1), (bytes(3),), b"\2", bytes(32))),
        ("to_fixed", (bytearray(4), bytearray(11), bytes(4), 4, 1, 0)),
        ("from_fixed", (bytearray(4), bytes(4), b"", 4, 1, 24)),
        ("add_neighbours", (bytearray(16), 1, (), np.int64([0, 0, 0]), bytes(16), GRID)),
        ("add_neighbours", (bytearray(16), 1, (), np.int64([0, 4, 0]), bytes(16), GRID)),
        ("add_neighbours", (bytearray(17), 1, (), np.int64([0, 0, 1]), bytes(16), GRID)),
        ("add_neighbours", (bytearray(16), 1, (), np.int64([1, 0, 1]), bytes(16), GRID)),
        ("sum_products", (bytearray(8), bytes(4), 1, (), bytes(32), bytes(8), 1)),
        ("from_ans", (bytearray(33), bytes(128), b"\1", np.uint64([32, 0, 0, 0, 0, 1, 8]))),
        ("from_ans", (bytearray(32), bytes(128), b"\1", np.uint64([32, 0, 2, 0, 0, 1, 8]))),
        ("count_classes", (bytearray(8), bytes(4))),
    ],
)
def test_a_kernel_refuses_sizes_that_do_not_fit(backend, name, arguments):
    with pytest.raises(ValueError, match="bad sizes"):
        getattr(_kernels.active, name)(*arguments)


@pytest.mark.parametrize("backend", COMPILED, indirect=True)
def test_each_kernel_has_a_twin_with_as_many_arguments(backend):
    names = {name for name in dir(_kernels.active) if not name.startswith("_")}
    for name in names - {"address", "prepare", "unfilled"}:
        count = len(inspect.signature(getattr(twins, name)).parameters)
        with pytest.raises(TypeError, match=f"takes (exactly )?{count} arguments"):
            getattr(_kernels.active, name)()


def test_many_threads_at_once(backend, small_tiles):
    shared = noise(40_000)  # large enough for the kernels to release the GIL
    array, cycle = np.frombuffer(shared, np.uint32), dunary.Cycle(shared)

    def work(seed):
        steps = random.Random(seed).getrandbits(19)
        return (
            dunary.encode(shared, steps),
            dunary.encode(array, steps).tobytes(),
            dunary.drop_t.encode(shared[seed:]),
            cycle.index(formula(shared, steps)),
        )

    alone = list(map(work, range(6)))
    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(work, list(range(6)) * 6)) == alone * 6
