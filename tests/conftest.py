import os
import signal

import pytest
from hypothesis import HealthCheck, settings

import dunary
from dunary import _kernels
from dunary._algebra import moebius, trips, writers
from dunary._archive.format.stored_index import StoredIndex
from dunary._archive.planning import groups
from dunary._archive.stages import blocks
from dunary._archive.streams import writer
from dunary._cli import run
from dunary._files import passes
from dunary._kernels import threads

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's `&` ignores Ctrl-C, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.pop("COLUMNS", None)  # which explain and the listings would fit themselves to

WINDOWS_LACKS = {
    "needs_links": "Windows lets only some users make symbolic links",
    "needs_modes": "Windows has no POSIX permissions, owners or extended attributes",
    "needs_fifos": "Windows has no FIFOs or /dev, and cannot poll a pipe",
    "needs_signals": "Windows cannot send a process a signal that it can catch",
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "backend" in getattr(item, "fixturenames", ()):
            item.add_marker("kernels")
        if "prefix" in getattr(item, "fixturenames", ()):  # which compiles libduz
            item.add_marker("long")
        for name, lack in WINDOWS_LACKS.items():
            if os.name == "nt" and item.get_closest_marker(name):
                item.add_marker(pytest.mark.skip(reason=lack))


@pytest.fixture(params=dunary.backends())
def backend(request):
    """Runs the test on each back end that this machine has."""
    chosen = dunary.backend()
    _kernels.use(request.param)
    yield request.param
    _kernels.use(chosen)


@pytest.fixture
def small_tiles(monkeypatch):
    """Shrinks every threshold, so that small inputs take the paths of very large ones."""
    monkeypatch.setattr(trips, "ROW", 2048)
    monkeypatch.setattr(trips, "_TILE_STATE", 8192)
    monkeypatch.setattr(moebius, "PART", 1024)
    monkeypatch.setattr(writers, "TURN", 1000)
    monkeypatch.setattr(threads, "SHARE", 2048)
    monkeypatch.setattr(passes, "_BUFFER", 8192)
    monkeypatch.setattr(passes, "_REACH", 1024)
    monkeypatch.setattr(passes, "_PIECE", 256)
    monkeypatch.setattr(passes, "_CHUNK", 512)
    monkeypatch.setenv("DUNARY_THREADS", "3")
    writers.jump_writer.cache_clear()
    yield
    writers.jump_writer.cache_clear()


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command in an empty folder. Returns its output, or its one line of error."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        code = run([os.fspath(a) if isinstance(a, os.PathLike) else str(a) for a in arguments])
        out, err = capfd.readouterr()
        assert code == status, err
        if status == 0 or not err:
            return out
        assert err.startswith("dunary: ")
        assert err.count("\n") == 1
        return err

    return invoke


@pytest.fixture
def restored(monkeypatch):
    """Lists where each block of an archive that is restored starts."""
    starts = []
    restore = blocks.restore

    def watched(placed, *rest, **named):
        starts.append(placed.start)
        restore(placed, *rest, **named)

    monkeypatch.setattr(blocks, "restore", watched)
    return starts


@pytest.fixture
def searches(monkeypatch):
    """Lists the size of each group whose recipe is searched for."""
    sizes = []
    search = groups._searched

    def watched(column, *rest):
        sizes.append(len(column.values))
        return search(column, *rest)

    monkeypatch.setattr(groups, "_searched", watched)
    return sizes


@pytest.fixture
def old_writer(monkeypatch):
    """Writes archives as people have them: with chains of any length, and no index."""
    monkeypatch.setattr(writer, "LONGEST_CHAIN", 2**63)
    monkeypatch.setattr(StoredIndex, "is_needed", False)
