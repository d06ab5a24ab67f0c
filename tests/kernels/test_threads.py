"""Work where no thread can be had, and how many threads there are by default."""

import sys
import threading
from pathlib import Path

import pytest
from support import channels, formula, noise, python

import dunary
from dunary._kernels import quotas, threads

LATE_WORK = """
import atexit, threading, dunary

def work():
    data = open("in", "rb").read()
    dunary.encode_file("in", "encoded", 12345)
    dunary.compress_file("in", "in.duz")
    dunary.decompress_file("in.duz", "back")
    same = dunary.encode(data, 12345) == open("encoded", "rb").read()
    print(same, dunary.scan(data[:999], steps=range(9)).best[0].size, dunary.census(8).cycles)
"""


@pytest.mark.long
@pytest.mark.parametrize("start", ["threading.Timer(0.3, work).start()", "atexit.register(work)"])
def test_work_after_the_main_thread_has_ended(tmp_path, monkeypatch, start):
    monkeypatch.setenv("DUNARY_THREADS", "2")
    data = channels(3, 1_600_000)
    (tmp_path / "in").write_bytes(data)
    size = dunary.scan(data[:999], steps=range(9)).best[0].size
    assert python(LATE_WORK + start, cwd=tmp_path) == f"True {size} 16"
    assert (tmp_path / "back").read_bytes() == data


def test_work_when_the_system_has_no_thread_left(cli, small_tiles, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    data = noise(50_000)
    Path("in").write_bytes(data)
    copier = f'"{sys.executable}" -c "import sys; sys.stdout.buffer.write(sys.stdin.buffer.read())"'
    scans = [["scan", "in", "--steps", "0,1,2", *way] for way in ([], ["--score-command", copier])]
    expected = [cli(*scan) for scan in scans]
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert dunary.encode(data, -54321) == formula(data, -54321)
    dunary.encode_file("in", "out", 54321)
    assert Path("out").read_bytes() == formula(data, 54321)
    assert dunary.decompress(dunary.compress(data * 200)) == data * 200
    assert [cli(*scan) for scan in scans] == expected


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000"}, 64),
        ("0::/a/b", {"a/b/cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("3:cpu,cpuacct:/a", {"cpu/cpu.cfs_quota_us": "200", "cpu/cpu.cfs_period_us": "100"}, 2),
        ("3:cpu,cpuacct:/a", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 64),
    ],
)
def test_threads_keep_to_a_containers_quota(tmp_path, monkeypatch, membership, files, cores):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(quotas, "_MEMBERSHIP", str(tmp_path / "membership"))
    monkeypatch.setattr(quotas, "_MOUNT", str(tmp_path))
    monkeypatch.setattr(quotas, "cores", quotas.cores.__wrapped__)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("DUNARY_THREADS", raising=False)
    assert threads.cores() == cores
    monkeypatch.setenv("DUNARY_THREADS", "5")
    assert threads.cores() == 5
