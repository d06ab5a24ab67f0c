"""The command unduz."""

import os
import signal
import stat
import subprocess
import sys

import pytest
from archive import building
from archive.building import node
from support import channels, noise, process, tar_of, wait_for

import dunary
from dunary._archive.format.errors import REPAIR

DATA = channels(2, 9999)
ARCHIVE = dunary.compress(DATA)
ZEROS = node("constant", 0)


@pytest.fixture
def unduz(prefix, tmp_path, monkeypatch):
    """Runs it beside a.duz. Returns its output, or else its error."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.duz").write_bytes(ARCHIVE)

    def run(*arguments, status=0, **options):
        done = process(*arguments, command=[prefix / "bin" / "unduz"], **options)
        assert done.returncode == status, done.stderr
        return done.stderr.decode() if status else done.stdout

    return run


def test_it_restores_beside_the_archive_with_its_time_and_permissions(unduz, tmp_path):
    os.chmod("a.duz", 0o640)
    os.utime("a.duz", (5, 9))
    assert unduz("a.duz") == b""
    assert ((tmp_path / "a").read_bytes(), sorted(os.listdir())) == (DATA, ["a", "a.duz"])
    assert (stat.S_IMODE(os.stat("a").st_mode), os.stat("a").st_mtime) == (0o640, 9)


def test_it_filters_tests_and_names_its_output(unduz, tmp_path, prefix):
    assert unduz(input=ARCHIVE) == unduz("-d", "-", input=ARCHIVE) == DATA
    assert unduz("-c", "a.duz", "a.duz") == DATA * 2
    assert unduz("-t", "a.duz") == unduz("-o", os.devnull, "a.duz") == b""
    assert os.listdir() == ["a.duz"]
    unduz("-o", "b", input=ARCHIVE, umask=0o022)
    assert ((tmp_path / "b").read_bytes(), stat.S_IMODE(os.stat("b").st_mode)) == (DATA, 0o644)
    assert unduz("-V").split() == [b"unduz", dunary.__version__.encode()]
    assert b"Usage" in unduz("--help")


def test_it_serves_tar(unduz, prefix, tmp_path):
    (tmp_path / "t.tar.duz").write_bytes(dunary.compress(tar_of([DATA, b"two"])))
    settings = {**os.environ, "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}"}
    subprocess.run(["tar", "-I", "unduz", "-xf", "t.tar.duz"], env=settings, check=True)
    assert [(tmp_path / f"member {n}").read_bytes() for n in (0, 1)] == [DATA, b"two"]


def test_it_replaces_a_file_only_if_forced(unduz, tmp_path):
    (tmp_path / "kept").write_text("kept")
    os.symlink("kept", "a")
    assert "pass -f" in unduz("a.duz", status=1)
    assert "pass -f" in unduz("a.duz", "-o", "kept", status=1)
    assert "the archive itself" in unduz("-f", "a.duz", "-o", "a.duz", status=1)
    with open("a.duz", "ab") as appended:
        assert "the archive itself" in unduz("-c", "a.duz", status=1, stdout=appended)
    unduz("-f", "a.duz")  # a name that it chose is not followed
    assert ((tmp_path / "a").read_bytes(), (tmp_path / "kept").read_text()) == (DATA, "kept")
    os.symlink("kept", "link")
    unduz("-fo", "link", "a.duz")
    assert (tmp_path / "kept").read_bytes() == DATA


def test_a_failure_leaves_nothing_and_does_not_stop_the_rest(unduz, tmp_path):
    (tmp_path / "cut.duz").write_bytes(ARCHIVE + ARCHIVE[:-1])
    (tmp_path / "cut").write_text("old")
    (tmp_path / "plain\x1b").write_bytes(ARCHIVE)
    os.mkdir("folder.duz")
    before = os.listdir()
    said = unduz("-f", "cut.duz", "missing.duz", "plain\x1b", "folder.duz", "a.duz", status=1)
    assert said.splitlines() == [
        "unduz: cut.duz: the archive is cut short; " + REPAIR,
        "unduz: missing.duz: No such file or directory",
        "unduz: plain?: its name does not end in .duz; pass -o or -c",
        "unduz: folder.duz: Is a directory",
    ]
    assert (sorted(os.listdir()), (tmp_path / "cut").read_text()) == (sorted([*before, "a"]), "old")
    assert "cut short" in unduz("-t", "cut.duz", status=1)
    assert "one archive" in unduz("-o", "b", "a.duz", "a.duz", status=1)
    assert "usage" in unduz("-z", status=1)


def test_a_full_disk_and_a_missing_temporary_folder(unduz):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))

    assert "a: File too large" in unduz("a.duz", status=1, preexec_fn=limit)
    assert os.listdir() == ["a.duz"]
    member = dunary.compress(DATA, steps=5)
    assert "TMPDIR" in unduz(input=member, status=1, env={"TMPDIR": "missing"})


@pytest.mark.parametrize("ending", ["a signal", "a rival"])
def test_while_it_waits_for_input(unduz, prefix, tmp_path, ending):
    command = [prefix / "bin" / "unduz", "-o", "b"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as running:
        running.stdin.write(ARCHIVE[:-17])
        wait_for(lambda: any(each.stat().st_size == len(DATA) for each in tmp_path.glob(".un*")))
        assert not os.path.exists("b")
        if ending == "a signal":
            running.terminate()
            assert (running.wait(), os.listdir()) == (-signal.SIGTERM, ["a.duz"])
            return
        (tmp_path / "b").write_text("theirs")
        running.stdin.write(ARCHIVE[-17:])
    assert (running.returncode, (tmp_path / "b").read_text()) == (1, "theirs")
    assert sorted(os.listdir()) == ["a.duz", "b"]


def peak_memory(prefix, archive):
    """Returns MiB. A small process runs it, as a child starts out with its parent's peak."""
    code = "import resource, subprocess, sys; subprocess.run([sys.argv[1], '-t'], check=True);"
    code += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)"
    command = [sys.executable, "-c", code, prefix / "bin" / "unduz"]
    return int(subprocess.check_output(command, input=archive))


def test_its_memory_is_bounded(prefix):
    assert peak_memory(prefix, dunary.compress(noise(999) * 99_999, steps=0x155_5555)) < 48

    # Plans ask for most with many narrow drivers, each of which is widened.
    length = 1_400_000
    terms = [number for source in range(1, 16) for number in (source, 0, 0)]
    near = node("near", 4, length, 1, 0, *[0] * 16, *terms, leans=[4] * 15, children=[ZEROS] * 2)
    drivers = node("dictionary", 1, children=[ZEROS, ZEROS])
    column = node("factor", 0, 1, children=[drivers, near])
    root = node("records", 0, 4, 0, 1, payloads=1, children=[column])
    size = 4 * length
    data = bytes(size)
    only = building.block(size, building.PLANNED, building.body(root, [b""]), gives=data)
    assert 80 < peak_memory(prefix, building.archive(only, gives=data) * 3) < 256
