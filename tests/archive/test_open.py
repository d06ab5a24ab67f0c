"""dunary.open, as other libraries use it."""

import io
import os
import pickle
import random
import tarfile
import threading
import zipfile

import fsspec
import numpy as np
import pandas as pd
import pytest
import zstandard
from archive import building
from archive.building import blocks
from support import FIXTURES, channels, noise, prose, python

import dunary
from dunary._archive.streams import writer

DATA = channels(3, 20_000)
TABLE = pd.DataFrame({"n": range(500), "word": ["café", "b"] * 250})


@pytest.fixture
def short_spans(monkeypatch):
    monkeypatch.setattr(writer, "SPAN", 10_000)


def test_a_star_import_keeps_the_built_in_open():
    assert python("from dunary import *; print(open.__module__ != 'dunary')") == "True"
    assert "open" in dir(dunary)


@pytest.mark.parametrize("array", [np.arange(9000.0).reshape(90, 100).T, np.zeros(3, "i2,>f4")])
def test_numpy(path, array):
    with dunary.open(path, "wb") as file:
        np.save(file, array)
        np.save(file, array[:1])
    with dunary.open(path) as file:
        back, more = np.load(file), np.load(file)
    assert (back.dtype, back.shape, len(more)) == (array.dtype, array.shape, 1)
    assert (back == array).all()


def test_a_zip_of_arrays(path):
    with dunary.open(path, "w") as file:
        np.savez(file, a=np.arange(9), b=np.ones(2))
    with dunary.open(path) as file:
        assert zipfile.ZipFile(file).testzip() is None
        file.seek(0)
        assert np.load(file)["b"].tolist() == [1, 1]


@pytest.mark.parametrize("kind", ["b", "t"])
def test_pandas(path, kind):
    text = {"encoding": "utf-8", "newline": ""} if kind == "t" else {}
    with dunary.open(path, "w" + kind, **text) as file:
        TABLE.to_csv(file, index=False)
    with dunary.open(path, "r" + kind, **text) as file:
        assert pd.read_csv(file).equals(TABLE)


@pytest.mark.parametrize("protocol", [0, 5])
def test_pickle(path, protocol):
    with dunary.open(path, "wb") as file:
        pickle.dump([TABLE, np.ones((300, 200), order="F")], file, protocol)
        pickle.dump("next", file, protocol)
    with dunary.open(path) as file:
        table, array = pickle.load(file)
        assert (table.equals(TABLE), array.sum(), pickle.load(file)) == (True, 60_000, "next")


@pytest.mark.parametrize("style", ["", "|"])
def test_tarfile(path, short_spans, style):
    with dunary.open(path, "w") as file, tarfile.open(fileobj=file, mode="w" + style) as tar:
        for name in "abc":
            member = tarfile.TarInfo(name)
            member.size = len(DATA)
            tar.addfile(member, io.BytesIO(DATA))
    with dunary.open(path) as file, tarfile.open(fileobj=file, mode="r" + style) as tar:
        members = tar if style else reversed(tar.getmembers())
        assert [tar.extractfile(each).read() for each in members] == [DATA] * 3


@pytest.mark.parametrize("url", ["memory://a.duz", "file://{}", "simplecache::file://{}"])
def test_fsspec(path, short_spans, url):
    with fsspec.open(url.format(path), "wb") as outer:
        with dunary.open(outer, "wb") as file:
            file.write(DATA)
        assert not outer.closed
    with fsspec.open(url.format(path)) as outer, dunary.open(outer) as file:
        assert (file.seek(-9, os.SEEK_END), file.read()) == (len(DATA) - 9, DATA[-9:])


def test_text(path):
    with dunary.open(path, "xt", encoding="utf-16", newline="\r\n") as file:
        print("één", file=file)
    with dunary.open(path, "at", encoding="utf-16", newline="\r\n") as file:
        print("two", file=file)
    assert dunary.decompress(path.read_bytes()) == "één\r\ntwo\r\n".encode("utf-16")
    with dunary.open(path, "rt", encoding="utf-16") as file:
        first, place = file.readline(), file.tell()
        assert [first, *file] == ["één\n", "two\n"]
        file.seek(place)
        assert file.read() == "two\n"


def test_the_modes(path):
    for mode, data in [("a", b"lost"), ("w", b"one"), ("ab", b" two")]:
        with dunary.open(os.fsencode(path), mode) as file:
            assert (file.write(data), file.tell()) == (len(data), len(data))
    with dunary.open(str(path), "r") as file:
        assert file.read() == b"one two"
        with pytest.raises(io.UnsupportedOperation):
            file.write(b"")
    with pytest.raises(FileExistsError):
        dunary.open(path, "x")
    with pytest.raises(ValueError, match="closed"):
        file.read()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mode": "w+"}, "mode"),
        ({"mode": "wbt"}, "mode"),
        ({"mode": "w", "level": 99}, "level"),
        ({"mode": "w", "encoding": "utf-8"}, "text mode"),
        ({"mode": "wt", "encoding": "nonsense"}, "nonsense"),
        ({"mode": "w", "max_size": 5}, "for reading"),
        ({"max_size": -1}, "negative"),
        ({"mode": "a"}, "cannot append.*not a dunary archive"),
    ],
)
def test_a_bad_argument_leaves_the_file_alone(path, options, cause):
    path.write_bytes(b"precious")
    with pytest.raises((ValueError, LookupError), match=cause):
        dunary.open(path, **options)
    assert path.read_bytes() == b"precious"


@pytest.mark.parametrize("file", [5, None, io.StringIO()])
def test_what_is_no_binary_file(file):
    with pytest.raises(TypeError, match="file must"):
        dunary.open(file)


@pytest.mark.parametrize("options", [{}, {"level": 9, "record": 6}])
def test_many_small_writes_give_the_bytes_of_one(short_spans, options):
    data = DATA + (noise(7000) * 4)
    generator = random.Random(0)
    stored = io.BytesIO()
    with dunary.open(stored, "wb", **options) as file:
        rest = io.BytesIO(data)
        while piece := rest.read(generator.choice([1, 7, 500, 10_000])):
            file.write(bytearray(piece))
    assert stored.getvalue() == dunary.compress(data, **options)


def test_a_flush_makes_what_was_written_readable(path):
    with dunary.open(path, "wb") as file:
        for count in (1, 2, 3):
            file.write(DATA)
            file.flush()
            with dunary.open(path) as so_far:
                assert so_far.read(count * len(DATA)) == DATA * count
                with pytest.raises(dunary.ArchiveError, match="cut short"):
                    so_far.read()
    assert dunary.decompress(path.read_bytes()) == DATA * 3


@pytest.mark.parametrize("error", [KeyError, KeyboardInterrupt])
@pytest.mark.parametrize(("mode", "data"), [("wb", b"half"), ("wt", "half")])
def test_a_writer_that_an_exception_leaves_is_not_whole(path, mode, data, error):
    def work():
        with dunary.open(path, mode) as file:
            file.write(data)
            raise error

    with pytest.raises(error):
        work()
    with dunary.open(path) as file:
        assert file.read(4) == b"half"
        with pytest.raises(dunary.ArchiveError, match="cut short"):
            file.read()
    with pytest.raises(dunary.ArchiveError, match="cannot append"):
        dunary.open(path, "a")


class Narrow(io.RawIOBase):
    """Takes and gives a few bytes at a time, cannot seek, and fails once at a given size."""

    def __init__(self, data=b"", fails_at=None):
        self.data, self.fails_at = bytearray(data), fails_at

    def write(self, data):
        if self.fails_at is not None and len(self.data) > self.fails_at:
            self.fails_at = None
            raise OSError("the disk is full")
        self.data += data[:999]
        return len(data[:999])

    def readinto(self, buffer):
        piece, self.data = self.data[: min(7, len(buffer))], self.data[min(7, len(buffer)) :]
        buffer[: len(piece)] = piece
        return len(piece)


def test_a_file_that_moves_few_bytes_and_cannot_seek(short_spans):
    narrow = Narrow()
    with dunary.open(narrow, "wb") as file:
        file.write(DATA)
    with dunary.open(narrow) as file:
        assert not file.seekable()
        assert file.read(5) + file.read() == DATA
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)


def test_nor_is_one_whose_file_failed(short_spans):
    narrow = Narrow(fails_at=3000)
    with dunary.open(narrow, "wb") as file:
        with pytest.raises(OSError, match="full"):
            file.write(DATA)
        with pytest.raises(OSError, match="earlier write"):
            file.write(b"more")
    with pytest.raises(dunary.ArchiveError, match="cut short"):
        dunary.decompress(narrow.data)


def test_seeks_agree_with_a_plain_file(short_spans):
    old = [(FIXTURES / f"archives/{name}-1.duz").read_bytes() for name in ("lanes", "member")]
    chained = dunary.compress(noise(25_000) + (noise(3000, 1) * 15) + prose(20_000))
    assert any(block.fields[0].chain == ["chained"] for block in blocks(chained))
    parts = [dunary.compress(DATA), *old, dunary.compress(b""), chained]
    archive = b"".join([*parts, dunary.compress(DATA, steps=-7), dunary.compress(b"end")])
    plain = io.BytesIO(dunary.decompress(archive))
    size = len(plain.getvalue())
    stored = io.BytesIO(b"a prefix" + archive)
    stored.seek(8)
    generator = random.Random(0)
    with dunary.open(stored) as file:
        for _ in range(300):
            place = generator.choice([generator.randrange(size), 10_000 * generator.randrange(9)])
            whence = generator.randrange(3)
            offset = place - [0, plain.tell(), size][whence]
            assert file.seek(offset, whence) == plain.seek(offset, whence)
            for count in generator.choices([0, 1, 9000, 35_000], k=2):
                assert file.read(count) == plain.read(count)
        assert (file.seek(size + 5), file.read()) == (size, b"")
        assert (file.seek(0), file.read()) == (0, plain.getvalue())


def test_a_chain_of_version_1_is_restored_from_where_it_must_be():
    archive = (FIXTURES / "archives/chained-1.duz").read_bytes()
    data = dunary.decompress(archive)
    with dunary.open(io.BytesIO(archive)) as file:
        assert (file.seek(len(data) - 5), file.read())[1] == data[-5:]


def test_a_seek_restores_only_the_blocks_that_it_needs(short_spans, restored):
    data = noise(50_000) + (noise(4000, 1) * 7) + noise(50_000, 2)
    chain = [40_000, 50_000, 60_000, 70_000]  # a context is 16 KiB
    with dunary.open(io.BytesIO(dunary.compress(data))) as file:
        for place, needed in [(30_100, [30_000]), (70_100, chain), (5, [0])]:
            restored.clear()
            file.seek(place)
            assert file.read(99) == data[place : place + 99]
            assert sorted(set(restored)) == needed


def test_a_seek_finds_damage_in_its_block_and_in_the_sizes_on_its_way(short_spans):
    def read_at(archive, place):
        with dunary.open(io.BytesIO(archive)) as file:
            file.seek(place)
            return file.read(5)

    whole = dunary.compress(bytes(10_000) + noise(20_000))
    in_the_last_block = whole[:-99] + b"?" + whole[-98:]
    assert read_at(in_the_last_block, 10_000) == noise(20_000)[:5]
    first_is_shorter = whole[:6] + (9_999).to_bytes(4, "little") + whole[10:]
    for archive, place in [
        (in_the_last_block, 25_000),
        (first_is_shorter, 25_000),
        (first_is_shorter + whole, 45_000),
    ]:
        with pytest.raises(dunary.ArchiveError, match="damaged"):
            read_at(archive, place)
    with dunary.open(io.BytesIO(whole[:-500])) as file:
        for _ in range(2):
            with pytest.raises(dunary.ArchiveError, match=f"short at byte {len(whole) - 500:,};"):
                file.seek(0, os.SEEK_END)


def test_reading_to_the_end_checks_the_whole(short_spans):
    archive = dunary.compress(DATA)[:-1] + b"?"
    with dunary.open(io.BytesIO(archive)) as file:
        assert file.read(len(DATA)) == DATA
        with pytest.raises(dunary.ArchiveError, match="checksum at its end"):
            file.read()


@pytest.mark.parametrize("options", [{}, {"steps": 3}])
def test_max_size(short_spans, options):
    archive = dunary.compress(DATA, **options) * 2
    with dunary.open(io.BytesIO(archive), max_size=2 * len(DATA)) as file:
        assert file.read() == DATA * 2
    for use in (lambda file: file.read(), lambda file: file.seek(0, os.SEEK_END)):
        file = dunary.open(io.BytesIO(archive), max_size=(2 * len(DATA)) - 1)
        with file, pytest.raises(dunary.ArchiveError, match="max_size"):
            use(file)


def test_no_thread_outlives_a_call(path, monkeypatch):
    monkeypatch.setenv("DUNARY_THREADS", "3")
    before = threading.active_count()
    data = channels(2, 1 << 20) * 5
    with dunary.open(path, "wb") as file:
        file.write(data)
        assert threading.active_count() == before
    with dunary.open(path) as file:
        for start in range(0, len(data), 1 << 20):
            assert file.read(1 << 20) == data[start : start + (1 << 20)]
            assert threading.active_count() == before


def test_reading_on_after_a_seek_finds_a_context_from_before_it():
    first, second = noise(50_000), noise(50_000, seed=1)
    both = zstandard.ZstdCompressionDict(first + second, zstandard.DICT_TYPE_RAWCONTENT)
    frame = zstandard.ZstdCompressor(dict_data=both).compress(first)
    archive = building.archive(
        building.block(50_000, building.STORED, first, gives=first),
        building.block(50_000, building.STORED, second, gives=second, start=50_000),
        building.block(50_000, building.CHAINED, frame, 100_000, gives=first, start=100_000),
        gives=first + second + first,
    )
    with dunary.open(io.BytesIO(archive)) as file:
        file.seek(60_000)
        assert file.read() == second[10_000:] + first


def test_zstandards_other_back_end(tmp_path):
    pytest.importorskip("cffi")
    code = """if True:
        import dunary, random, zstandard
        assert zstandard.backend == "cffi"
        line, far = b"a line of a log, which comes again\\n" * 9, random.randbytes(1 << 20) * 9
        with dunary.open("a.duz", "wb") as file:
            for piece in (line, bytearray(line), line, far, bytes(range(256)) * 99):
                file.write(piece)
                file.flush()
        data = (line * 3) + far + (bytes(range(256)) * 99)
        assert dunary.open("a.duz").read() == data
        for level in (-1, 3, 9):
            assert dunary.decompress(dunary.compress(data, level=level, verify=True)) == data
        print(dunary.decompress(open("a.duz", "rb").read()) == data)"""
    settings = {**os.environ, "PYTHON_ZSTANDARD_IMPORT_POLICY": "cffi"}
    assert python(code, cwd=tmp_path, env=settings) == "True"
