"""dunary.open under threads, failures and forgetful callers, and beside gzip.open."""

import gc
import gzip
import io
import os
import pickle
import random
import sys
import tarfile
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import zstandard
from archive import building, texts
from support import channels, noise, python, tar_of

import dunary
from dunary import _kernels
from dunary._archive.stages import blocks as block_stage
from dunary._archive.stages.trees import Tree
from dunary._archive.streams import index, reader, writer

DATA = b"".join(b"%d %s\n" % (n, noise(n % 50, n).hex().encode()) for n in range(3000))


@pytest.fixture
def short_spans(monkeypatch):
    monkeypatch.setattr(writer, "SPAN", 20_000)


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_each_write_of_several_threads_lands_whole(path, short_spans, mode):
    lines = [f"{n:05}" * (1 + (n * 7919 % 900)) + "\n" for n in range(1200)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with dunary.open(path, mode) as file, ThreadPoolExecutor(6) as pool:
            list(pool.map(file.write, lines if mode == "wt" else map(str.encode, lines)))
    finally:
        sys.setswitchinterval(interval)
    assert sorted(dunary.decompress(path.read_bytes()).decode().split()) == "".join(lines).split()


class Flaky(io.BytesIO):
    """Fails before some of its reads, and takes nothing from the data then."""

    def __init__(self, data, can_seek, error, seed):
        super().__init__(data)
        self.can_seek, self.error, self.generator = can_seek, error, random.Random(seed)

    def seekable(self):
        return self.can_seek

    def read(self, size=-1):
        if self.generator.random() < 0.02:
            raise self.error
        return super().read(min(size, 1000))


def into(file, size):
    buffer = bytearray(size)
    return bytes(buffer[: file.readinto(buffer)])


READS = [
    lambda file: file.read(5),
    lambda file: file.read(50_000),
    lambda file: file.read1(900),
    lambda file: file.readline(),
    lambda file: into(file, 40_000),
    lambda file: file.read(len(file.peek(1))),
]


@pytest.mark.long
@pytest.mark.parametrize("error", [TimeoutError, KeyboardInterrupt])
@pytest.mark.parametrize("can_seek", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_a_failed_read_can_be_tried_again(short_spans, can_seek, error, seed):
    archive = dunary.compress(DATA) + dunary.compress(b"") + dunary.compress(DATA[:999], steps=3)
    generator = random.Random(seed)
    parts, failures = [], 0
    with dunary.open(Flaky(archive * 4, can_seek, error, seed)) as file:
        while parts[-1:] != [b""]:
            try:
                parts.append(generator.choice(READS)(file))
            except error:
                failures += 1
    assert failures
    assert b"".join(parts) == (DATA + DATA[:999]) * 4


@pytest.mark.parametrize("place", [(index.Index, "_add"), (index.archives.Archive, "blocks")])
def test_a_seek_that_is_interrupted_does_not_shorten_the_data(monkeypatch, place):
    real, calls = getattr(*place), iter(range(10**6))

    def interrupted(*arguments):
        result = real(*arguments)
        if next(calls) == 500:
            raise KeyboardInterrupt
        return result

    with dunary.open(io.BytesIO(dunary.compress(b"x" * 100) * 2000)) as file:
        monkeypatch.setattr(*place, interrupted)
        with pytest.raises(KeyboardInterrupt):
            file.seek(0, os.SEEK_END)
        assert file.seek(-150_001, os.SEEK_END) == 49_999
        assert file.read() == b"x" * 150_001


@pytest.mark.parametrize("can_seek", [False, True])
def test_after_an_interrupted_restoring_a_read_is_right_or_raises(
    short_spans, monkeypatch, can_seek
):
    class File(io.BytesIO):
        def seekable(self):
            return can_seek

    def interrupt(*arguments, **named):
        raise KeyboardInterrupt

    with dunary.open(File(dunary.compress(DATA))) as file:
        first = file.read(10)
        with monkeypatch.context() as patched:
            patched.setattr(block_stage, "restore", interrupt)
            with pytest.raises(KeyboardInterrupt):
                file.read()
        if can_seek:
            assert first + file.read() == DATA
        else:
            with pytest.raises(OSError, match="cut off"):
                file.read()


def test_a_pickles_buffer_keeps_the_order_of_its_memory(path):
    array = np.asfortranarray(np.arange(90_000.0).reshape(300, 300))
    with dunary.open(path, "wb") as file:
        pickle.dump(array, file, protocol=5)
        file.write(pickle.PickleBuffer(array))
    with dunary.open(path) as file:
        assert (pickle.load(file) == array).all()
        assert file.read() == array.tobytes("F")


def in_a_cycle(file, data):
    file.write(data)
    cycle = [file]
    cycle.append(cycle)


@pytest.mark.long
@pytest.mark.parametrize(
    ("mode", "use"),
    [
        ("wt", lambda file: pd.DataFrame({"n": [1]}).to_csv(file, index=False, lineterminator="")),
        ("wb", lambda file: np.save(file, np.arange(9))),
        ("wb", lambda file: in_a_cycle(file, b"one")),
        ("wt", lambda file: in_a_cycle(file, "one")),
    ],
)
def test_a_writer_that_is_dropped_is_finished(path, mode, use):
    def work():
        use(dunary.open(path, mode))
        gc.collect()

    gc.collect()
    with pytest.warns(ResourceWarning, match="not closed") as caught:
        work()
    assert len(caught) == 1
    plain = io.StringIO() if mode == "wt" else io.BytesIO()
    use(plain)
    found = dunary.decompress(path.read_bytes())
    assert (found.decode() if mode == "wt" else found).split() == plain.getvalue().split()


def test_so_is_one_that_is_open_at_exit_but_not_by_a_forked_child(tmp_path):
    code = """
import dunary, os, sys
binary, text = dunary.open("b.duz", "wb"), dunary.open("t.duz", "wt")
inner = dunary.open(binary, "wb")
inner.write(b"within"), text.write("text")
if hasattr(os, "fork"):
    os.wait() if os.fork() else sys.exit()
"""
    python(code, cwd=tmp_path)
    assert dunary.decompress(dunary.decompress((tmp_path / "b.duz").read_bytes())) == b"within"
    assert dunary.decompress((tmp_path / "t.duz").read_bytes()) == b"text"


def test_a_file_that_takes_nothing_is_an_error():
    class Full:
        def write(self, data):
            return 0

    with pytest.raises(OSError, match="took none"):
        dunary.open(Full(), "wb").close()


def test_decompress_leaves_no_cycle_that_holds_its_output(short_spans, monkeypatch):
    contexts = []

    class Watched(reader.Context):
        def __init__(self):
            super().__init__()
            contexts.append(weakref.ref(self))

    monkeypatch.setattr(reader, "Context", Watched)
    archive = dunary.compress(DATA)
    gc.disable()
    try:
        assert dunary.decompress(archive) == DATA
        assert [each() for each in contexts] == [None]
    finally:
        gc.enable()


def flushed(opener, lines):
    stored = io.BytesIO()
    with opener(stored, "wt", newline="") as file:
        for line in lines:
            file.write(line)
            file.flush()
    return stored.getvalue()


def test_a_log_that_is_flushed_after_each_line(restored, monkeypatch):
    lines = list(texts.log(1500))
    archive = flushed(dunary.open, lines)
    assert len(archive) < 2.3 * len(flushed(gzip.open, lines))
    assert len(archive) < 0.6 * len(texts.joined(lines))

    looks = []
    entry = index.Index._entry
    monkeypatch.setattr(index.Index, "_entry", lambda *both: looks.append(1) or entry(*both))
    with dunary.open(io.BytesIO(dunary.compress(b"first") + archive)) as file:
        file.seek(9)
        assert b"".join(file) == texts.joined(lines)[4:]
    assert len(restored) == len(lines)
    assert len(looks) < 10 * len(lines)


def test_reads_that_alternate_restore_each_block_once(short_spans, restored):
    data = noise(200_000)
    with dunary.open(io.BytesIO(dunary.compress(data))) as file:
        for offset in range(0, 5000, 100):
            for place in (150_000 + offset, 50_000 + offset, 100_000 - offset - 200):
                file.seek(place)
                assert file.read(9) == data[place : place + 9]
    assert sorted(restored) == [40_000, 80_000, 140_000]


def test_a_short_array_of_runs_is_no_larger_than_zstd_makes_it():
    array = np.repeat(np.arange(40, dtype="u1"), 1601)[:64000].reshape(-1, 4)
    assert len(dunary.compress(array)) <= len(zstandard.compress(array.tobytes())) + 40


def test_blocks_that_need_much_memory_take_turns(backend, monkeypatch, tmp_path):
    monkeypatch.setenv("DUNARY_THREADS", "4")
    size = 1 << 23
    column = building.node("constant", 0)
    for _ in range(3):
        column = building.node("factor", 0, 1, children=[column, building.node("constant", 0)])
    body, gives = building.body(column), bytes(size)
    blocks = [building.block(size, 4, body, gives=gives, start=n * size) for n in range(8)]
    (tmp_path / "in").write_bytes(building.archive(*blocks, gives=gives * 8))
    at_work, counts = [], []
    owner, name = (Tree, "restore") if backend == "python" else (_kernels.active, "restore_plan")
    restore = getattr(owner, name)

    def counted(*arguments):
        at_work.append(1)
        result = restore(*arguments)
        counts.append(len(at_work))
        at_work.pop()
        return result

    monkeypatch.setattr(owner, name, counted)
    tracemalloc.start()
    dunary.decompress_file(tmp_path / "in", tmp_path / "out")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert counts == [1] * 8
    assert peak < 128 << 20


def habits(module, path):
    """Returns what a program sees that was written for gzip."""
    seen = []
    with module.open(path, "wb", 1) as file:
        seen += [
            file.name == str(path),
            file.seek(0),
            file.write(b"ab"),
            file.seek(2),
            file.seek(5),
        ]
        seen += [file.seek(2, os.SEEK_CUR), file.tell(), file.writelines([b"c\n", b"d"])]
        with pytest.raises(OSError, match="seek"):
            file.seek(1)
    with module.open(path, mode="at", compresslevel=9, encoding="ascii") as file:
        seen += [file.name == str(path), file.write("e\n")]
    with module.open(path) as file:
        seen += [file.name == str(path), file.peek(1)[:1], file.readline(), file.read1(1)]
        seen += [file.rewind(), file.readlines(), file.seek(3), file.readline(2), file.read(None)]
    stream = io.BytesIO(tar_of([path.read_bytes()]))
    with tarfile.open(fileobj=stream, mode="r|") as tar:
        member = tar.extractfile(tar.next())
        with module.open(member) as file:
            seen.append(file.read())
    return seen


def test_it_has_gzips_habits(path):
    assert habits(dunary, path) == habits(gzip, path)


def test_the_level_has_gzips_name_and_place(path):
    data = channels(2, 80_000)
    with dunary.open(path, "wb", 1) as file:
        file.write(data)
    assert path.read_bytes() == dunary.compress(data, level=1) != dunary.compress(data)
    with pytest.raises(ValueError, match="not both"):
        dunary.open(path, "wb", 1, level=9)


def test_a_text_writer_does_not_claim_to_seek(path):
    with dunary.open(path, "wt") as file:
        assert not file.seekable()
