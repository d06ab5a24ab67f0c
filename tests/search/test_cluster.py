"""Jobs on a real Dask scheduler and worker processes, all on 127.0.0.1."""

import asyncio
import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from distributed import Client, LocalCluster
from search.proxy import delayed
from support import noise, wait_for

import dunary
from dunary._search import jobs
from dunary._search.jobs import cluster

pytestmark = pytest.mark.long

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ASIDE = {"timeout": 60, "set_as_default": False}  # or later tests of xarray would look for it
WITHOUT_DUNARY = "import sys; sys.modules['dunary'] = None\n"


class Cluster:
    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        file = folder / "scheduler.json"
        self.scheduler = self.start(
            "scheduler", WITHOUT_DUNARY, "--port", 0, "--scheduler-file", file
        )
        self.client = stack.enter_context(Client(scheduler_file=str(file), **ASIDE))
        self.address = self.client.scheduler.address

    def start(self, role, prelude, *arguments):
        code = f"{prelude}from distributed.cli.dask_{role} import main; main()"
        command = [sys.executable, "-c", code, *LOCAL, *map(str, arguments)]
        environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment)
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def task_count(self):
        return self.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    def command(self, *arguments, prelude=""):
        """Starts the command on this cluster, and waits until it has work running."""
        code = f"{prelude}from dunary._cli import main; main()"
        words = [sys.executable, "-c", code, *map(str, arguments), "--scheduler", self.address]
        process = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        wait_for(lambda: any(self.client.processing().values()))
        return process

    def worker(self, prelude=""):
        known = set(self.client.nthreads())
        process = self.start("worker", prelude, self.address, "--no-nanny", "--nthreads", 1)
        wait_for(lambda: set(self.client.nthreads()) - known)
        return process


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


def test_the_same_results_as_one_machine(dask, cli):
    dask.worker()
    dask.worker()
    for score in ("bits", "zstd", lambda member: member[-1]):
        options = {"data": noise(500), "score": score, "steps": range(4096)}
        assert dunary.scan(**options, executor=dask.client) == dunary.scan(**options)
    assert dunary.census(20, executor=dask.client) == dunary.census(20)
    assert cli("census", 12, "--scheduler", dask.address) == cli("census", 12)
    with pytest.raises(ZeroDivisionError):
        dunary.scan(b"a", score=lambda member: 1 // 0, executor=dask.client)
    wait_for(lambda: not dask.task_count())


def test_the_data_outlives_every_worker(dask, tmp_path):
    """The only worker is killed in mid-run, and one that joins afterwards finishes the job."""
    hold, reached = str(tmp_path / "hold"), str(tmp_path / "reached")
    data, steps = noise(200_000), range(300)
    middle = dunary.encode(data, 150)[:40]

    def score(member):
        while member.startswith(middle) and os.path.exists(hold):
            open(reached, "w").close()
            time.sleep(0.02)
        return member[-1]

    expected, doomed = dunary.scan(data, score=score, steps=steps), dask.worker()
    open(hold, "w").close()
    with ThreadPoolExecutor(1) as background:
        try:
            result = background.submit(
                dunary.scan, data, score=score, steps=steps, executor=dask.client
            )
            wait_for(lambda: os.path.exists(reached))
            sizes = dask.client.run_on_scheduler(
                lambda dask_scheduler: [
                    len(__import__("cloudpickle").dumps(task.run_spec))
                    for task in dask_scheduler.tasks.values()
                    if task.prefix.name == "dunary_batch"
                ]
            )
            doomed.kill()
            doomed.wait()
        finally:
            os.remove(hold)
        dask.worker()
        assert result.result(120) == expected
    assert max(sizes) < len(data) / 10


@pytest.mark.parametrize(("round_trip", "batches"), [(1.1, 2), (0.05, 60)])
def test_a_slow_link(dask, monkeypatch, round_trip, batches):
    """The job ends, and several results come back in one trip."""
    dask.worker()
    monkeypatch.setattr(jobs, "_BATCH_SECONDS", 0)  # so a batch is one member
    options = {"data": noise(50), "score": "bits", "steps": range(batches)}
    with delayed(dask.address, round_trip / 2) as address, Client(address, **ASIDE) as client:
        fetches = []
        gather = client.gather
        client.gather = lambda futures, **rest: fetches.append(futures) or gather(futures, **rest)
        assert dunary.scan(**options, executor=client) == dunary.scan(**options)
    assert sum(map(len, fetches)) >= batches
    assert len(fetches) <= 2 + (batches // 3)


def test_clusters_that_cannot_do_the_work(dask, cli, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0)
    assert "no workers" in cli("census", 8, "--scheduler", dask.address, status=1)
    dask.worker(WITHOUT_DUNARY)
    with pytest.raises(RuntimeError, match=r"worker at tcp://127.* does not have the dunary"):
        dunary.census(8, executor=dask.client)


def test_a_scheduler_that_dies_is_one_line(dask):
    dask.worker()
    run = dask.command("census", 60)
    dask.client.close()
    dask.scheduler.kill()
    assert run.communicate(timeout=90)[1] == "dunary: lost the connection to the Dask scheduler\n"
    assert run.returncode == 1


@pytest.mark.parametrize("terminated", [False, True])
def test_a_frozen_scheduler_ends_the_job_with_its_checkpoint(dask, tmp_path, terminated):
    dask.worker()
    saved = tmp_path / "saved"
    hasty = "" if terminated else f"import {cluster.__name__} as c; c._ANSWER_SECONDS = 2\n"
    run = dask.command("census", 60, "--checkpoint", saved, prelude=hasty)
    wait_for(lambda: dask.task_count() > 10)  # so some batches are done
    dask.client.close()
    dask.scheduler.send_signal(signal.SIGSTOP)
    if terminated:
        run.terminate()
    said = run.communicate(timeout=25)[1]
    assert run.returncode == (-signal.SIGTERM if terminated else 1)
    assert terminated or said == "dunary: the Dask scheduler has not answered for 2 seconds\n"
    assert json.loads(saved.read_text())["done"] > 0


def test_a_killed_client_leaves_nothing_behind(dask, tmp_path):
    dask.worker()
    (tmp_path / "in").write_bytes(noise(1 << 20))
    dask.command("scan", tmp_path / "in", "--all").kill()
    wait_for(lambda: not dask.task_count())
    plugins = dask.client.run_on_scheduler(lambda dask_scheduler: [*dask_scheduler.worker_plugins])
    assert not [name for name in plugins if "dunary" in name]
    dask.worker(WITHOUT_DUNARY)


def test_a_worker_may_die_during_the_upload(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_PIECE", 50_000)
    options = {"data": noise(200_000), "score": "bits", "steps": range(50)}
    doomed = dask.worker()
    doomed.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor(1) as background:
        result = background.submit(dunary.scan, **options, executor=dask.client)
        wait_for(lambda: any(dask.client.processing().values()))
        doomed.kill()
        dask.worker()
        assert result.result(120) == dunary.scan(**options)


def test_a_late_worker_of_another_version_is_refused(dask):
    dask.worker()
    run = dask.command("census", 60)
    dask.worker("import dunary; dunary.__version__ = '0.0.1'\n")
    assert "has dunary 0.0.1" in run.communicate(timeout=90)[1]
    assert run.returncode == 1


def test_enough_is_queued_for_an_adaptive_cluster_to_grow(dask):
    dask.worker()
    dask.command("census", 60)
    wanted = lambda dask_scheduler: dask_scheduler.adaptive_target()  # noqa: E731
    wait_for(lambda: dask.client.run_on_scheduler(wanted) > 1)


def test_an_asynchronous_client_is_refused():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}

    async def attempt():
        async with (
            LocalCluster(n_workers=0, asynchronous=True, **options) as local,
            Client(local, asynchronous=True, **ASIDE) as client,
        ):
            with pytest.raises(TypeError, match="asynchronous"):
                dunary.census(8, executor=client)
            with pytest.raises(TypeError, match="asynchronous"):
                await asyncio.to_thread(dunary.census, 8, executor=client)

    asyncio.run(attempt())


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        error = cli("census", 8, "--scheduler", address, status=1)
    assert f"cannot reach a Dask scheduler at {address}" in error
