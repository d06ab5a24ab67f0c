"""Stopping a job and resuming it."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, FIXTURES, noise, wait_for

from dunary._search import census, compressors
from dunary._search.jobs.checkpoint import checksum
from dunary._search.scan_job import Scan

RUNS = {
    "scan": ["scan", "input", "--score", "bits", "--all", "--top", 3],
    "census": ["census", 24, "--ref", 2],
}


@pytest.fixture(autouse=True)
def _input(cli):
    Path("input").write_bytes(bytes(n * n % 251 for n in range(100)))


def done(path="saved"):
    return json.loads(Path(path).read_text())["done"] if Path(path).exists() else 0


@pytest.mark.parametrize(("name", "job"), [("scan", Scan), ("census", census.Census)])
def test_a_failed_run_resumes_without_repeating(cli, monkeypatch, name, job):
    expected, work, seen = cli(*RUNS[name]), job.work, []

    def failing(self, batch):
        if batch[-1] >= 100:
            raise RuntimeError("stopped")
        return work(self, batch)

    monkeypatch.setattr(job, "work", failing)
    cli(*RUNS[name], "--checkpoint", "saved", status=1)
    reached = done()
    monkeypatch.setattr(job, "work", lambda self, batch: seen.extend(batch) or work(self, batch))
    assert cli(*RUNS[name], "--checkpoint", "saved") == expected
    assert 0 < reached == min(k for k in seen if k)


@pytest.mark.parametrize("name", RUNS)
def test_version_1_still_resumes(cli, name):
    shutil.copy(FIXTURES / f"{name}-checkpoint-1.json", "saved")
    reached = done()
    assert cli(*RUNS[name], "--checkpoint", "saved") == cli(*RUNS[name])
    assert 0 < reached < done()


@pytest.mark.long
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_killed_run_leaves_a_checkpoint_that_goes_on(number):
    reached = 0
    for _ in range(2):
        arguments = [*COMMAND, "census", "64", "--checkpoint", "saved"]
        with subprocess.Popen(arguments, stderr=subprocess.PIPE) as running:
            try:
                wait_for(lambda reached=reached: done() > reached)
                time.sleep(0.2)  # out of the instant in which a save has a temporary name
                running.send_signal(number)
                assert running.wait(30) == -number
            finally:
                running.kill()
            assert b"Traceback" not in running.stderr.read()
        reached = done()
    assert sorted(os.listdir()) == ["input", "saved"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: "", "damaged"),
        (lambda text: text[:-20], "damaged"),
        (lambda text: text.replace('"done": ', '"done": 1'), "damaged"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "format version 2"),
        (lambda text: "[" * 100_000, "not a checkpoint"),
        (lambda text: '{"format": 1}', "not a checkpoint"),
    ],
)
def test_a_bad_checkpoint_is_refused_and_kept(cli, change, cause):
    Path("saved").write_text(text := change((FIXTURES / "scan-checkpoint-1.json").read_text()))
    error = cli(*RUNS["scan"], "--checkpoint", "saved", status=1)
    assert error.startswith("dunary: saved ")
    assert cause in error
    assert Path("saved").read_text() == text


def rewrite(change):
    """Changes the saved checkpoint, and gives it a checksum to match."""
    body = json.loads(Path("saved").read_text())
    del body["checksum"]
    change(body)
    Path("saved").write_text(json.dumps({**body, "checksum": checksum(body)}))


@pytest.mark.parametrize("count", [-1, 1025, 10**9, 2.0])
def test_a_count_of_items_out_of_range_is_refused(cli, count):
    cli(*RUNS["scan"], "--checkpoint", "saved")
    assert done() == 1024
    rewrite(lambda body: body.update(done=count))
    assert "is damaged" in cli(*RUNS["scan"], "--checkpoint", "saved", status=1)


@pytest.mark.parametrize("score", compressors.LEVELS)
def test_sizes_from_another_version_of_a_compressor_are_never_mixed(cli, score):
    arguments = ["scan", "input", "--score", score, "--steps", "0:9", "--checkpoint", "saved"]
    expected = cli(*arguments)
    rewrite(lambda body: body["settings"].update({"compressor version": "0.1"}))
    assert "another compressor version" in cli(*arguments, status=1)
    rewrite(lambda body: body["settings"].pop("compressor version"))  # the key is optional
    assert cli(*arguments) == expected
    rewrite(lambda body: body["state"][0][0].__setitem__(1, 5))
    assert "another compressor (step" in cli(*arguments, status=1)


def test_another_run_is_refused(cli):
    cli("scan", "input", "--checkpoint", "saved")
    text = Path("saved").read_text()
    Path("other").write_bytes(noise(100))
    for arguments, cause in [
        ("scan other", "input"),
        ("scan input --score zlib", "score"),
        ("scan input --ref 1", "ref"),
        ("scan input --top 1", "top"),
        ("scan input --all", "range of steps"),
        ("census 8", "command"),
    ]:
        assert f"another {cause};" in cli(*arguments.split(), "--checkpoint", "saved", status=1)
    assert Path("saved").read_text() == text
    assert "No such file" in cli("census", 64, "--checkpoint", "no/folder", status=1)
    assert "not a checkpoint" in cli("census", 64, "--checkpoint", ".", status=1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_checkpoint_survives_an_editor(cli, encoding):
    body = json.loads((FIXTURES / "scan-checkpoint-1.json").read_text())
    Path("saved").write_text(json.dumps(body, indent=2), encoding, newline="\r\n")
    assert cli(*RUNS["scan"], "--checkpoint", "saved") == cli(*RUNS["scan"])
