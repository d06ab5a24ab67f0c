"""Files: the same result as in memory, and nothing is ever lost."""

import errno
import os
import signal
import stat
import subprocess
import sys
import threading
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import COMMAND, formula, noise, process, python

import dunary
from dunary._files import file as files
from dunary._files import passes, spooling, transform

DATA = noise(3000)
ENCODED = formula(DATA, 1)


@pytest.fixture
def source(tmp_path):
    (tmp_path / "in").write_bytes(DATA)
    return tmp_path / "in"


@pytest.fixture(params=["nameless", "named"])
def target(request, tmp_path, monkeypatch):
    """A target's path, with each kind of temporary file."""
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    return tmp_path / "out"


@pytest.mark.long
@given(
    size=st.sampled_from([1, 8191, 8192, 8193, 16384, 33000, 70001, 131072, 150003]),
    steps=st.integers(-9000, 9000)
    | st.integers(1, 2**22).map(lambda k: k * 40503)
    | st.integers(1, 255).map(lambda k: k << 13),
    ref=st.sampled_from([0, 0, 3, -1]),
    seed=st.integers(0, 99),
)
def test_every_kind_of_pass(backend, small_tiles, tmp_path, size, steps, ref, seed):
    data, path = noise(size, seed), tmp_path / f"{size}-{steps}-{ref}-{seed}"
    path.write_bytes(data)
    dunary.encode_file(path, path.with_suffix(".due"), steps, ref=ref, overwrite=True)
    assert path.with_suffix(".due").read_bytes() == formula(data, steps, ref)


def test_a_pass_frees_its_buffers_before_the_next(small_tiles, source, tmp_path, monkeypatch):
    products, held = passes._products, []

    def watched(*arguments):
        held.append(tracemalloc.get_traced_memory()[0])
        return products(*arguments)

    size = 1 << 18
    monkeypatch.setattr(passes, "_products", watched)
    for name, value in {"_BUFFER": size, "_CHUNK": size, "_REACH": size // 8}.items():
        monkeypatch.setattr(passes, name, value)
    source.write_bytes(noise(4 * size))
    tracemalloc.start()
    try:
        dunary.encode_file(source, tmp_path / "out", 0x555555)
    finally:
        tracemalloc.stop()
    before_first, before_second = held
    assert before_second - before_first < size / 2


@pytest.mark.needs_fifos
def test_several_passes_into_a_fifo(small_tiles, source, tmp_path):
    source.write_bytes(noise(50000))
    fifo, received = tmp_path / "fifo", []
    os.mkfifo(fifo)
    reader = threading.Thread(target=lambda: received.append(fifo.read_bytes()), daemon=True)
    reader.start()
    dunary.decode_file(source, fifo, 0x15555)
    reader.join()
    assert received == [formula(noise(50000), -0x15555)]
    assert stat.S_ISFIFO(fifo.stat().st_mode)


def test_an_empty_file(source, target):
    source.write_bytes(b"")
    dunary.encode_file(source, target)
    assert target.read_bytes() == b""


def test_an_existing_target_needs_overwrite(source, target):
    target.write_bytes(b"old")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        dunary.encode_file(source, target)
    assert target.read_bytes() == b"old"


@pytest.mark.parametrize(
    "link", [None, pytest.param(os.symlink, marks=pytest.mark.needs_links), os.link]
)
def test_the_target_may_be_the_input(source, target, link):
    if link:
        link(source, target)
    dunary.encode_file(source, target if link else source, overwrite=True)
    assert (target if link else source).read_bytes() == ENCODED
    assert target.is_symlink() == (link is os.symlink)


def test_a_target_that_appears_during_the_work_is_kept(source, target, monkeypatch):
    work = transform.transform

    def interrupted(*arguments):
        work(*arguments)
        target.write_bytes(b"theirs")

    monkeypatch.setattr(transform, "transform", interrupted)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        dunary.encode_file(source, target)
    assert target.read_bytes() == b"theirs"
    assert sorted(os.listdir(target.parent)) == ["in", "out"]


def test_old_data_is_replaced_only_by_data_on_the_disk(source, target, monkeypatch):
    events = []
    replace = os.replace
    monkeypatch.setattr(os, "fsync", lambda fd: events.append(stat.S_IFMT(os.fstat(fd).st_mode)))
    monkeypatch.setattr(os, "replace", lambda *paths: events.append(replace(*paths) or "rename"))
    target.write_bytes(b"old")
    dunary.encode_file(source, target, overwrite=True)
    folder = [] if os.name == "nt" else [stat.S_IFDIR]  # Windows cannot open one to sync it
    assert events == [stat.S_IFREG, "rename", *folder]


@pytest.mark.parametrize(
    "call", ["pwrite" if hasattr(os, "pwrite") else "write", "fsync", "replace"]
)
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
def test_a_failure_leaves_the_old_target(source, target, monkeypatch, call, error):
    def fail(*arguments):
        raise error

    target.write_bytes(b"old")
    monkeypatch.setattr(os, call, fail)
    with pytest.raises(type(error)):
        dunary.encode_file(source, target, overwrite=True)
    assert target.read_bytes() == b"old"
    assert sorted(os.listdir(target.parent)) == ["in", "out"]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EOPNOTSUPP, errno.EBADF])
def test_only_a_lack_of_space_stops_a_reservation(source, target, monkeypatch, number):
    pytest.importorskip("fcntl", reason="Windows has no posix_fallocate")

    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(files, "_LEAST_RESERVED", 100)
    monkeypatch.setattr(os, "posix_fallocate", fail, raising=False)
    if number == errno.ENOSPC:
        with pytest.raises(OSError, match=r"No space.*out"):
            dunary.encode_file(source, target)
        assert os.listdir(target.parent) == ["in"]
    else:
        dunary.encode_file(source, target)
        assert target.read_bytes() == ENCODED


def test_errors_name_the_users_file(source, target):
    with pytest.raises(FileNotFoundError, match="absent"):
        dunary.encode_file(source.with_name("absent"), target)
    with pytest.raises(FileNotFoundError, match=r"out.+deeper"):
        dunary.encode_file(source, target / "deeper")
    with pytest.raises(IsADirectoryError):
        dunary.encode_file(source, target.parent, overwrite=True)
    assert os.listdir(target.parent) == ["in"]


def test_an_input_that_shrinks(source):
    with spooling.seekable(source) as file:
        source.write_bytes(b"")
        with pytest.raises(OSError, match="shrank"):
            file.read_into(memoryview(bytearray(10)), 0)


@pytest.mark.needs_fifos
def test_pipes_and_redirections(source, tmp_path):
    assert process("encode", input=DATA).stdout == ENCODED
    with source.open("rb", buffering=0) as stream, (tmp_path / "log").open("ab", 0) as log:
        stream.seek(100)
        log.write(b"kept")
        assert process("encode", "-o", "/dev/stdout", stdin=stream, stdout=log).returncode == 0
    assert (tmp_path / "log").read_bytes() == b"kept" + formula(DATA[100:], 1)


def test_a_write_past_a_quota_exits_1(source, tmp_path):
    resource = pytest.importorskip("resource", reason="Windows has no resource limits")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = process("encode", source, "-o", source, "-f", preexec_fn=limit)
    assert (done.returncode, done.stderr.decode()) == (1, f"dunary: {source}: File too large\n")
    assert (source.read_bytes(), os.listdir(tmp_path)) == (DATA, ["in"])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.needs_signals
def test_a_signal_leaves_the_old_target(source, tmp_path, number):
    with subprocess.Popen(
        [*COMMAND, "encode", "-o", source, "-f"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as child:
        child.stdin.write(bytes(1 << 20))  # returns once the command is reading
        child.stdin.flush()
        child.send_signal(number)
        assert (child.wait(60), child.stderr.read()) == (-number, b"")
    assert (source.read_bytes(), os.listdir(tmp_path)) == (DATA, ["in"])


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", sorted({dunary.backend(), "python"}))
def test_memory_is_bounded(tmp_path, name):
    with (tmp_path / "in").open("wb") as stream:
        stream.truncate(300 << 20)
    code = """import dunary
dunary.encode_file("in", "out", 0x55400001)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""
    peak = python(code, cwd=tmp_path, env={**os.environ, "DUNARY_BACKEND": name})
    assert (tmp_path / "out").stat().st_size == 300 << 20
    (tmp_path / "out").unlink()
    assert int(peak) < 256 << 10
