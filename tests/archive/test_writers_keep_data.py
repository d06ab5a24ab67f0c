"""dunary.open's writer under Ctrl-C, signals, forks and other writers, and through libraries."""

import contextlib
import dis
import io
import itertools
import os
import sys

import fsspec
import pytest
import smart_open
from support import noise, python

import dunary
from dunary._archive.streams import writer

PIECES = [noise(700, seed) for seed in range(4)]
WITH_EXITS = {dis.opmap["LOAD_CONST"], dis.opmap["PUSH_EXC_INFO"]}
OLD = dunary.compress(b"old")


@pytest.fixture
def short_spans(monkeypatch):
    monkeypatch.setattr(writer, "SPAN", 1000)


@contextlib.contextmanager
def at_line(number, act):
    """Acts as a signal's handler would, before one of the lines that the writer runs."""
    count = itertools.count()
    acted = []

    def trace(frame, event, argument):
        if not frame.f_code.co_filename.endswith(("write_file.py", "writer.py", "outlets.py")):
            return None
        # No signal is taken as a with statement begins to exit, which is traced as its first line.
        is_exit = frame.f_code.co_code[frame.f_lasti] in WITH_EXITS
        if event == "line" and not is_exit and next(count) == number:
            acted.append(frame.f_code.co_name)
            act()
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield acted
    finally:
        sys.settrace(before)


def interrupt():
    raise KeyboardInterrupt


def check_kept(data, returned):
    whole = b"".join(PIECES)
    assert data == whole[: len(data)]
    assert len(data) >= 700 * returned


@pytest.mark.long
@pytest.mark.parametrize("closes", [False, True], ids=["Ctrl-C", "a handler that closes"])
@pytest.mark.parametrize("mode", ["wb", "wt", "ab"])
def test_a_signal_at_any_line_loses_no_write_that_had_returned(path, short_spans, mode, closes):
    text = {"encoding": "latin-1", "newline": ""} if mode == "wt" else {}
    for number in itertools.count():
        path.write_bytes(dunary.compress(b""))
        returned = 0
        file = dunary.open(path, mode, **text)
        stop = ValueError if closes else KeyboardInterrupt
        with (
            contextlib.suppress(stop),
            at_line(number, file.close if closes else interrupt) as acted,
        ):
            for piece in PIECES:
                file.write(piece.decode("latin-1") if text else piece)
                returned += 1
                if returned == 3:
                    file.flush()
        file.close()
        check_kept(dunary.decompress(path.read_bytes()), returned)
        if not acted:
            break
    assert number > 300


def test_writing_can_go_on_after_ctrl_c(path, short_spans):
    for number in itertools.count():
        with dunary.open(path, "wb") as file:
            file.write(PIECES[0])
            with contextlib.suppress(KeyboardInterrupt), at_line(number, interrupt) as acted:
                file.write(PIECES[1])
            size = file.tell()
            file.write(b"more")
        assert size >= 700
        assert dunary.decompress(path.read_bytes()) == b"".join(PIECES)[:size] + b"more"
        if not acted:
            break


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize("last", ["write", "close"])
def test_an_exception_while_a_span_is_compressed(path, short_spans, monkeypatch, error, last):
    blocks_of = writer.spans.blocks_of

    def fails_once(*arguments):
        monkeypatch.setattr(writer.spans, "blocks_of", blocks_of)
        raise error

    def work():
        with dunary.open(path, "wb") as file:
            file.write(PIECES[0])
            monkeypatch.setattr(writer.spans, "blocks_of", fails_once)
            if last == "write":
                file.write(PIECES[1])

    with pytest.raises(error) as caught:
        work()
    with dunary.open(path) as file:
        assert file.read(700) == PIECES[0]
    assert ("--repair" in str(getattr(caught.value, "__notes__", ""))) == (last == "write")


@pytest.mark.needs_signals
@pytest.mark.parametrize("handler", ["sys.exit(3)", "(file.close(), os._exit(0))"])
def test_a_real_signal(tmp_path, handler):
    code = f"""
import dunary, os, signal, sys, numpy as np
piece = np.random.default_rng(0).integers(-9, 9, 1 << 19).cumsum().astype("i2").tobytes()
signal.signal(signal.SIGALRM, lambda *both: {handler})
try:
    with dunary.open("a.duz", "ab") as file:
        for count in range(99):
            file.write(piece)
            if count == 6:
                signal.setitimer(signal.ITIMER_REAL, 0.01)
except SystemExit:
    pass
"""
    python(code, cwd=tmp_path)
    assert 7 << 20 <= len(dunary.decompress((tmp_path / "a.duz").read_bytes())) < 99 << 20


@pytest.mark.parametrize("mode", ["ab", "at"])
@pytest.mark.parametrize("data", ["", "new"])
def test_an_exception_leaves_an_appended_file_whole(path, mode, data):
    path.write_bytes(OLD)
    with contextlib.suppress(KeyError), dunary.open(path, mode) as file:
        file.write(data if mode == "at" else data.encode())
        raise KeyError
    assert path.read_bytes() == OLD + (dunary.compress(b"new") if data else b"")


def test_so_does_a_full_disk(path):
    class Full(io.FileIO):
        def write(self, data):
            if self.tell() > len(OLD) + 99:
                raise OSError("the disk is full")
            return super().write(data[:50])

    path.write_bytes(OLD)
    with (
        Full(path, "a") as full,
        pytest.raises(OSError, match="full"),
        dunary.open(full, "ab") as file,
    ):
        file.write(PIECES[0])
    assert path.read_bytes() == OLD


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_clean_exit_gives_an_end_and_another_says_that_it_does_not(path, mode):
    def work(status):
        with contextlib.suppress(SystemExit), dunary.open(path, mode) as file:
            file.write("data" if mode == "wt" else b"data")
            sys.exit(status)

    for status in (0, None):
        work(status)
        assert dunary.decompress(path.read_bytes()) == b"data"
    with pytest.warns(RuntimeWarning, match="no end; duz --repair"):
        work(1)
    with pytest.raises(dunary.ArchiveError, match="cut short"):
        dunary.decompress(path.read_bytes())


@pytest.mark.long
@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
@pytest.mark.parametrize("target", ["'a.duz'", "open('a.duz', 'wb')"])
@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_forked_child_leaves_the_archive_to_its_parent(tmp_path, target, mode):
    code = f"""
import dunary, os, sys
from dunary._archive.streams import writer
writer.SPAN = 1000
data = "x" * 1500 if {mode!r} == "wt" else b"x" * 1500
target = {target}
with dunary.open(target, {mode!r}) as file:
    for _ in range(2):
        os.wait() if os.fork() else sys.exit()
        file.write(data)
    if isinstance(target, str):  # the child has not freed the lock
        try:
            dunary.open(target, "wb")
        except BlockingIOError:
            pass
        else:
            os._exit(1)
"""
    python(code, cwd=tmp_path)
    assert dunary.decompress((tmp_path / "a.duz").read_bytes()) == b"x" * 3000


def through_smart_open(path, mode, **text):
    dunary.register()
    return smart_open.open(os.fspath(path), mode, **text)


def through_fsspec(path, mode, **text):
    dunary.register()
    return fsspec.open(os.fspath(path), mode, compression="infer", **text)


each_opener = pytest.mark.parametrize("opener", [dunary.open, through_smart_open, through_fsspec])
leaks = pytest.mark.filterwarnings("ignore::ResourceWarning")  # a library's file, as we refuse it


@leaks
@each_opener
def test_a_second_writer_is_refused(path, opener):
    path.write_bytes(OLD)
    with opener(path, "ab") as first:
        first.write(b" first")
        first.flush()
        for second, mode in [(opener, "ab"), (dunary.open, "wb")]:
            with pytest.raises(BlockingIOError, match="Another writer"), second(path, mode):
                pass
    with opener(path, "ab") as then:
        then.write(b" then")
    assert dunary.decompress(path.read_bytes()) == b"old first then"


@leaks
@each_opener
@pytest.mark.parametrize(
    ("before", "cause"),
    [(OLD[:-1], "--repair"), (OLD + bytes(9), "--repair"), (b"text", "not a")],
    ids=len,
)
def test_nothing_is_appended_where_it_could_not_be_read(path, opener, before, cause):
    path.write_bytes(before)
    with pytest.raises(dunary.ArchiveError, match=f"cannot append.*{cause}"), opener(path, "ab"):
        pass
    assert path.read_bytes() == before


def test_nor_in_memory():
    fsspec.filesystem("memory").pipe("/cut.duz", OLD[:-1])
    with pytest.raises(dunary.ArchiveError, match="cannot append"):
        through_fsspec("memory://cut.duz", "ab").open()
    stored = io.BytesIO()
    stored.write(b"a prefix")
    dunary.open(stored, "ab").close()
    assert stored.getvalue() == b"a prefix" + dunary.compress(b"")


@each_opener
@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_text_has_one_byte_order_mark(path, opener, encoding):
    for mode in ("wt", "at"):
        with opener(path, mode, encoding=encoding) as file:
            file.write("één")
    assert dunary.decompress(path.read_bytes()) == "éénéén".encode(encoding)
