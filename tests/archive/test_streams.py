"""Pipes that pause or break off, inputs that change, and archives of very many blocks."""

import mmap
import os
import subprocess
import threading
import tracemalloc

import numcodecs
import numpy as np
import pandas as pd
import pytest
import zstandard
from archive import building
from support import COMMAND, channels, noise, process, wait_for

import dunary
from dunary._archive.stages import frames
from dunary._archive.streams import contexts, files, options, writer
from dunary._files.progress import silent

MIB = 1 << 20


@pytest.fixture(params=["1", "2"])
def threads(request, monkeypatch):
    monkeypatch.setenv("DUNARY_THREADS", request.param)


@pytest.mark.long
def test_a_cut_archive_gives_every_intact_block_and_then_the_error(threads):
    data = noise(12 * MIB)
    archive = dunary.compress(data)
    for cut, intact in [(archive[:-1], data), (archive[:-99], data[: 8 * MIB])]:
        done = process("decompress", input=cut)
        assert (done.returncode, b"cut short" in done.stderr) == (1, True)
        assert done.stdout == intact
    done = process("decompress", input=archive[:-99] + b"?" + archive[-98:])
    assert done.stdout == data[: 8 * MIB]


@pytest.mark.long
@pytest.mark.parametrize("command", ["compress", "decompress"])
def test_a_pipe_that_pauses_does_not_hold_back_what_is_ready(threads, tmp_path, command):
    data = noise(20 * MIB)
    given = data if command == "compress" else dunary.compress(data)[:-99]
    with (
        open(tmp_path / "out", "wb") as out,
        subprocess.Popen([*COMMAND, command], stdin=subprocess.PIPE, stdout=out) as child,
    ):
        child.stdin.write(given)
        child.stdin.flush()
        wait_for(lambda: os.path.getsize(tmp_path / "out") >= 16 * MIB)
        child.kill()


@pytest.mark.parametrize("steps", [None, 8])
def test_a_file_that_is_being_changed_gives_a_sound_archive(tmp_path, steps):
    path = tmp_path / "data"
    path.write_bytes(noise(3 * MIB))
    parts = []

    def change(*progress):
        with open(path, "r+b") as file:
            file.write(os.urandom(3 * MIB))

    files.pack(path, parts.append, options.checked(3, steps=steps), change)
    assert len(dunary.decompress(b"".join(parts))) == 3 * MIB


@pytest.mark.parametrize("size", [50_000, 250_000])
@pytest.mark.parametrize("steps", [None, 8])
def test_and_so_does_a_buffer(monkeypatch, size, steps):
    monkeypatch.setattr(writer, "SPAN", 100_000)
    data = bytearray(channels(1, size // 2))
    compress = frames.entropy_only

    def change_and_compress(payload):
        data[:] = os.urandom(size)
        return compress(payload)

    monkeypatch.setattr(frames, "entropy_only", change_and_compress)
    assert len(dunary.decompress(dunary.compress(data, steps=steps))) == size


def test_a_file_that_grows_gets_a_warning(tmp_path):
    path = tmp_path / "log"
    path.write_bytes(bytes(2 * MIB))

    def grow(part):
        with open(path, "ab") as file:
            file.write(b"a new line\n")

    with pytest.warns(RuntimeWarning, match="log grew while it was read"):
        files.pack(path, grow, options.checked(3), silent)


def one_byte_blocks(version, count):
    if version == 1:
        block = building.old_block(1, building.old_lane(building.STORED, b"a"), gives=b"a")
        return building.old_archive(block * count, gives=b"a" * count)
    if version == 2:
        blocks = (building.block(1, building.STORED, b"a", None, b"a", n) for n in range(count))
        return building.archive(*blocks, gives=b"a" * count, version=2)
    return dunary.compress(b"a") * count


@pytest.mark.long
@pytest.mark.parametrize("version", [1, 2, "joined"])
@pytest.mark.parametrize("way", ["memory", "file", "open"])
def test_many_tiny_blocks_take_little_memory(tmp_path, version, way):
    count = 10_000
    archive = one_byte_blocks(version, count)
    (tmp_path / "in").write_bytes(archive)

    def read():
        if way == "memory":
            return dunary.decompress(archive)
        if way == "open":
            with dunary.open(tmp_path / "in") as file:
                return file.read()
        dunary.decompress_file(tmp_path / "in", tmp_path / "out", overwrite=True)
        return (tmp_path / "out").read_bytes()

    assert read() == b"a" * count
    tracemalloc.start()
    read()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (1.5 * MIB) + len(archive)  # a view and a tuple for each block would be 4 MB


def test_tiny_chained_blocks_do_not_each_copy_the_whole_context(monkeypatch):
    data = noise(3 * MIB)
    blocks = [building.old_block(len(data), building.old_lane(building.STORED, data), gives=data)]
    for back in [100] * 50 + [100_000] + [100] * 50:
        piece = data[-back:][:60]
        context = zstandard.ZstdCompressionDict(data[-back:], zstandard.DICT_TYPE_RAWCONTENT)
        frame = zstandard.ZstdCompressor(dict_data=context).compress(piece)
        blocks.append(
            building.old_block(60, building.old_lane(building.CHAINED, frame), gives=piece)
        )
        data += piece
    copied = []
    dictionary = frames._dictionary
    monkeypatch.setattr(frames, "_dictionary", lambda x: copied.append(len(x)) or dictionary(x))
    assert dunary.decompress(building.old_archive(*blocks, gives=data)) == data
    assert sum(copied) < 5 * MIB


def test_a_context_is_the_last_bytes_however_they_came(monkeypatch):
    monkeypatch.setattr(contexts, "MAX_CONTEXT", 300)
    monkeypatch.setattr(contexts, "_WORTH_A_PIECE", 40)
    generator = np.random.default_rng(0)
    context, whole = contexts.Context(), b""
    for seed in range(600):
        piece = noise(int(generator.choice([1, 9, 39, 40, 299, 700])), seed)
        context.add(memoryview(piece))
        whole += piece
        if seed % 3:
            size = int(generator.integers(1, 301))
            assert context.last(size) == whole[-size:]


DAMAGED = dunary.compress(channels(2, 2 * MIB))[:-5000] + bytes(4983) + dunary.compress(b"")[-17:]


@pytest.mark.parametrize(
    "use",
    [
        dunary.decompress,
        lambda mapped: dunary.decompress(archive=mapped, max_size=5),
        lambda mapped: dunary.decompress(memoryview(mapped)[:-99]),
        numcodecs.get_codec({"id": "duz"}).decode,
        lambda mapped: dunary.compress(mapped, steps=1, ref=2**40),
        lambda mapped: dunary.encode(mapped, ref=2**40),
        lambda mapped: dunary.decode(mapped, out=bytearray(1)),
        lambda mapped: dunary.drop_t.encode(mapped, width=3),
        lambda mapped: dunary.scan(mapped, ref=2**40),
        lambda mapped: dunary.Cycle(mapped, ref=2**40),
        lambda mapped: dunary.Cycle("01").index(mapped),
        lambda mapped: dunary.simmons.encode(mapped, width=3),
        lambda mapped: dunary.explain(mapped, ref=2**40),
        lambda mapped: dunary.construct(mapped, parity=5),
        lambda mapped: dunary.Partition(8).locate(mapped),
    ],
)
def test_an_error_lets_a_mapped_file_close(tmp_path, threads, use):
    (tmp_path / "a").write_bytes(DAMAGED)
    with (
        open(tmp_path / "a", "r+b") as file,
        pytest.raises((ValueError, TypeError)),
        mmap.mmap(file.fileno(), 0) as mapped,
    ):
        use(mapped)


def test_pandas_is_read_as_its_array():
    values = np.arange(5000) ** 2
    assert dunary.compress(pd.Series(values)) == dunary.compress(values)
    assert dunary.compress(pd.Index(values)) == dunary.compress(values)
    table = pd.DataFrame({"a": values, "b": -values})
    assert dunary.compress(table) == dunary.compress(table.to_numpy())
    for lossy, cause in [
        (table.assign(b=0.5), "several types"),
        (pd.Series([2**60 + 1, None], dtype="Int64"), "Int64"),
        (pd.Series([b"a", None]), "objects"),
    ]:
        with pytest.raises(TypeError, match=cause):
            dunary.compress(lossy)


def test_max_size_leaves_no_file(tmp_path):
    (tmp_path / "in").write_bytes(dunary.compress(bytes(999)))
    with pytest.raises(dunary.ArchiveError, match=r"in: .* max_size"):
        dunary.decompress_file(tmp_path / "in", tmp_path / "out", max_size=998)
    assert os.listdir(tmp_path) == ["in"]
    dunary.decompress_file(tmp_path / "in", tmp_path / "out", max_size=999)


def test_a_failure_on_a_thread_leaves_none_behind(monkeypatch):
    monkeypatch.setenv("DUNARY_THREADS", "3")
    before = threading.active_count()
    with pytest.raises(dunary.ArchiveError):
        dunary.decompress(DAMAGED[:99] + b"??" + DAMAGED[101:])
    assert threading.active_count() == before
