"""The command, in a Python that lacks what only POSIX has, and keeps Windows' rules for files."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support import channels, formula, noise

import dunary

WITHOUT_POSIX = """
import os, select, signal, sys
import shutil, subprocess, tempfile  # which choose their system's ways as they are imported

tempfile._O_TMPFILE_WORKS = False
sys.modules["fcntl"] = sys.modules["resource"] = sys.modules["termios"] = None
for name in '''
    preadv pread pwrite pwritev O_TMPFILE O_NOCTTY O_NONBLOCK O_DIRECTORY O_NOFOLLOW fchown chown
    fchmod listxattr getxattr setxattr removexattr posix_fallocate sched_getaffinity killpg
    getuid geteuid fork mkfifo
'''.split():
    vars(os).pop(name, None)
del signal.SIGHUP, signal.SIGKILL, signal.SIGPIPE, select.poll

os.O_BINARY = 1 << 30
real_open, real_replace = os.open, os.replace

def open_as_binary(path, flags, *mode):
    if os.path.isdir(path):
        raise PermissionError(13, "Permission denied", path)
    if sys._getframe(1).f_globals["__name__"].startswith("dunary"):
        assert flags & os.O_BINARY, f"{path} was opened as text"
    return real_open(path, flags & ~os.O_BINARY, *mode)

def is_open(path):
    for descriptor in range(64):
        try:
            if os.path.samestat(os.fstat(descriptor), os.stat(path)):
                return True
        except OSError:
            pass
    return False

def replace_if_closed(source, target):
    assert not is_open(source) and not is_open(target), "an open file was renamed or replaced"
    real_replace(source, target)

os.open, os.replace = open_as_binary, replace_if_closed

from dunary._cli import main
main()
"""
pytestmark = pytest.mark.skipif(os.name == "nt", reason="this imitates Windows")
COMMAND = [sys.executable, "-c", WITHOUT_POSIX]
DATA = b"\r\n\x1a\n" + noise(3 << 20)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(words, *more, **options):
        done = subprocess.run([*COMMAND, *words.split(), *more], capture_output=True, **options)
        assert done.returncode == 0, done.stderr
        assert not [name for name in os.listdir() if name.startswith(".")]
        return done.stdout

    return invoke


def test_files_and_pipes(run, tmp_path):
    (tmp_path / "a").write_bytes(DATA)
    run("encode a -k 12345677 -o b")
    assert (tmp_path / "b").read_bytes() == formula(DATA, 12345677)
    assert run("distance a b") == b"12345677\n"
    assert run("encode", input=DATA) == formula(DATA, 1)
    os.chmod("b", 0o640)
    run("decode b -k 12345677 -o b --force")
    assert (tmp_path / "b").read_bytes() == DATA
    assert os.stat("b").st_mode & 0o777 == 0o640


def test_archives(run, tmp_path):
    data = channels(2, 400_000)
    (tmp_path / "a").write_bytes(data)
    run("compress a")
    run("decompress a.duz --force")
    assert (tmp_path / "a").read_bytes() == data
    assert dunary.decompress(run("compress -k 32", input=data)) == data


def test_searches(run):
    assert b"True" in run("census 20 --checkpoint saved")
    echo = f"'{sys.executable}' -S -c 'print(12)'"
    assert b"baseline    3 bytes" in run("scan --hex 00 -k 0 --score-command", echo)


def test_stopping_leaves_no_temporary_file(run):
    with subprocess.Popen([*COMMAND, "compress", "-o", "out"], stdin=subprocess.PIPE) as running:
        while not os.listdir():
            assert running.poll() is None
            time.sleep(0.02)
        running.send_signal(signal.SIGINT)
        assert running.wait(60) == -signal.SIGINT
    assert os.listdir() == []
