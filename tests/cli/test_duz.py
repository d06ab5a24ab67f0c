"""duz, and the care for files that it shares with compress and decompress."""

import os
import shlex
import shutil
import stat
import subprocess
from pathlib import Path

import pytest
from support import DUZ, channels, noise, process, prose, python

import dunary
from dunary import _cli
from dunary._archive.streams import files
from dunary._cli.duz import command
from dunary._kernels import threads

DATA = channels(3, 5000)
TEXT = prose(30_000)
PAST = 1_000_000_000_123_456_789


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").write_bytes(DATA)
    Path("b").write_bytes(TEXT)


@pytest.fixture
def duz(capfdbinary):
    """Returns standard output, and standard error as text."""

    def invoke(words, status=0, run=command.run):
        code = run(shlex.split(words))
        out, err = capfdbinary.readouterr()
        assert code == status, err
        return out, err.decode()

    return invoke


@pytest.fixture(params=["dunary", "duz"])
def either(request, duz):
    """Takes the words of dunary compress or dunary decompress."""

    def invoke(words, status=0):
        if request.param == "dunary":
            return duz(words, status, _cli.run)
        return duz(words.replace("decompress", "-qd").replace("compress", "-q"), status)

    return invoke


def held(name):
    return dunary.decompress(Path(name).read_bytes())


def mode(name):
    return stat.S_IMODE(os.stat(name).st_mode)


def test_there_and_back(duz):
    _, said = duz("a")
    size = os.path.getsize("a.duz")
    assert said == f"duz: a: 30,000 to {size:,} bytes, ratio {30_000 / size:.3f} (a.duz)\n"
    assert "--force" in duz("-d a.duz", status=1)[1]
    os.unlink("a")
    assert duz("-tq a.duz") == (b"", "")
    duz("-d a.duz")
    assert (Path("a").read_bytes(), sorted(os.listdir())) == (DATA, ["a", "a.duz", "b"])


@pytest.mark.parametrize(
    ("words", "level"),
    [
        ("-c b", 3),
        ("-9c b", 9),
        ("-c -19 b", 19),
        ("b -kc1T2", 1),
        ("-T 1 -0 --stdout b", 3),
        ("-22qc b", 19),
        ("-1 -12 -dz -o x -c -- b", 12),
    ],
)
def test_the_flags_combine_as_zstds_do(duz, words, level):
    assert duz(words) == (dunary.compress(TEXT, level=level), "")
    assert sorted(os.listdir()) == ["a", "b"]


@pytest.mark.parametrize(
    ("words", "name"), [("-o -9 a", "-9"), ("-qo x a", "x"), ("-c -o-o a", "-o")]
)
def test_an_output_may_have_any_name(duz, words, name):
    duz(words)
    assert held(name) == DATA


def test_threads(duz, monkeypatch):
    seen = []
    monkeypatch.setattr(files, "pack", lambda *arguments: seen.append(threads.cores()) or 0)
    monkeypatch.setenv("DUNARY_THREADS", "77")
    for flag in ("-T5", "", "-T0"):
        duz(f"-c a {flag}")
    assert seen[:2] == [5, 77]
    assert seen[2] <= os.cpu_count()


@pytest.mark.skipif(os.name != "posix" or not shutil.which("tar"), reason="it needs a POSIX tar")
def test_tar():
    Path("program").write_text(f'#!/bin/sh\nexec {shlex.join(DUZ)} "$@"\n')
    os.chmod("program", 0o755)
    tar = ["tar", "--use-compress-program", os.path.abspath("program")]
    subprocess.run([*tar, "-cf", "t.duz", "a", "b"], check=True)
    done = subprocess.run([*tar, "-xOf", "t.duz", "b"], check=True, capture_output=True)
    assert (done.stdout, done.stderr) == (TEXT, b"")


def test_pipes_and_several_inputs(duz):
    archive = process(command=DUZ, input=DATA).stdout
    assert process("-d", command=DUZ, input=archive).stdout == DATA
    assert dunary.decompress(duz("-c a b")[0]) == DATA + TEXT
    assert "pass -f" in duz("a b -o both", status=1)[1]
    os.chmod("b", 0o600)
    with pytest.warns(RuntimeWarning, match="inputs that are joined are kept"):
        duz("a b -o both -f --rm")
    assert (held("both"), sorted(os.listdir())) == (DATA + TEXT, ["a", "b", "both"])
    assert mode("both") == mode("b")
    assert duz("-dcf b both")[0] == TEXT + DATA + TEXT
    assert "not a dunary archive" in duz("-dc b", status=1)[1]


def test_rm_deletes_only_once_the_output_is_synced(duz, monkeypatch):
    events = []
    for name in ("fsync", "replace", "unlink"):
        real = getattr(os, name)
        monkeypatch.setattr(os, name, lambda *a, n=name, r=real: events.append((n, a[-1])) or r(*a))
    duz("--rm a")
    order = [name for name, what in events if name != "unlink" or what == "a"]
    assert order == ["fsync", "replace", *["fsync"] * (os.name == "posix"), "unlink"]
    duz("-d --rm a.duz")
    assert sorted(os.listdir()) == ["a", "b"]


@pytest.mark.parametrize(
    ("words", "status"),
    [("-c", 0), ("-k", 0), ("-t", 1), ("-d -o x", 1), ("-o b", 1), (f"-o {os.devnull}", 1)],
)
def test_rm_keeps_an_input_that_has_no_copy(duz, words, status):
    duz(f"--rm {words} a", status)
    assert Path("a").read_bytes() == DATA


def test_rm_keeps_an_input_that_changed(duz, monkeypatch):
    pack = files.pack

    def pack_and_add(*arguments):
        size = pack(*arguments)
        Path("a").write_bytes(DATA + b"more")
        return size

    monkeypatch.setattr(files, "pack", pack_and_add)
    assert "a is kept, as it changed" in duz("--rm a", status=1)[1]
    assert Path("a").exists()


@pytest.mark.needs_links
def test_r_follows_no_link_and_skips_archives(duz):
    os.makedirs("d/e")
    os.mkdir("outside")
    for name in ("d/x", "d/e/y", "outside/z"):
        Path(name).write_bytes(DATA)
    Path("d/old.duz").write_bytes(dunary.compress(b"old"))
    os.symlink("../a", "d/link")
    os.symlink("../outside", "d/door")
    assert "pass -r" in duz("d", status=1)[1]
    _, said = duz("-rf --rm d")
    assert said.count("skipped") == 3
    assert "2 files: 60,000 to" in said
    assert sorted(os.listdir("d")) == ["door", "e", "link", "old.duz", "x.duz"]
    assert (os.listdir("d/e"), os.listdir("outside")) == (["y.duz"], ["z"])
    duz("-dr --rm d")
    assert sorted(os.listdir("d")) == ["door", "e", "link", "old", "x"]
    assert "pass -f" in duz("d/link", status=1)[1]
    assert dunary.decompress(duz("-cf d/link")[0]) == DATA


def test_a_named_archive_is_skipped(duz):
    duz("a")
    assert "a.duz already ends in .duz; skipped" in duz("a.duz b")[1]
    assert sorted(os.listdir()) == ["a", "a.duz", "b", "b.duz"]


def test_sizes_and_ratios(duz):
    *each, total = duz("-v a missing b", status=1)[1].splitlines()
    sizes = [os.path.getsize(name) for name in ("a.duz", "b.duz")]
    assert [line.split(":")[1] for line in each] == [" a", " missing", " b"]
    assert total == f"duz: 2 files: 60,000 to {sum(sizes):,} bytes, ratio {60_000 / sum(sizes):.3f}"
    Path("c.duz").write_bytes(Path("a.duz").read_bytes() * 2)
    table, said = duz("-l a.duz b c.duz", status=1)
    assert "b: this is not a dunary archive" in said
    assert [row.split("\t") for row in table.decode().splitlines()[1:]] == [
        [str(n), str(n), f"{n * sizes[0]:,}", f"{n * 30_000:,}", f"{30_000 / sizes[0]:.3f}", name]
        for n, name in [(1, "a.duz"), (2, "c.duz"), (3, "2 files")]
    ]
    assert duz("-qq missing", status=1) == (b"", "")
    assert duz("-q missing", status=1)[1].startswith("duz: missing")


@pytest.mark.needs_links
@pytest.mark.parametrize("pointee", ["b", "nothing", os.devnull, "a.duz"])
def test_a_derived_name_replaces_a_link(either, pointee):
    either("compress a")
    os.unlink("a")
    os.symlink(pointee, "a")
    either("decompress a.duz", status=1)
    either("decompress -f a.duz")
    assert not os.path.islink("a")
    assert (Path("a").read_bytes(), Path("b").read_bytes(), held("a.duz")) == (DATA, TEXT, DATA)
    assert sorted(os.listdir()) == ["a", "a.duz", "b"]


@pytest.mark.needs_modes
@pytest.mark.parametrize("permissions", [0o600, 0o755, 0o444, 0o666])
def test_a_round_trip_keeps_the_time_and_the_mode(either, permissions):
    Path("a.duz").write_bytes(b"old")
    os.chmod("a.duz", 0o644)
    os.chmod("a", permissions | stat.S_ISUID)
    os.utime("a", ns=(PAST, PAST))
    either("compress -f a")
    os.unlink("a")
    either("decompress a.duz")
    either("decompress a.duz -o named")
    for name in ("a.duz", "a", "named"):
        assert (mode(name), os.stat(name).st_mtime_ns) == (permissions, PAST)


@pytest.mark.skipif(not hasattr(os, "SEEK_HOLE"), reason="only POSIX says what a file takes up")
def test_a_round_trip_keeps_holes(either):
    with open("sparse", "wb") as file:
        for place in (5, 9_000_000, 9_100_000):
            file.seek(place)
            file.write(noise(3000))
        file.truncate(1 << 25)  # so that it ends in a hole
    either("compress sparse")
    either("decompress sparse.duz -o back")
    dunary.decompress_file("sparse.duz", "again")
    for name in ("back", "again"):
        assert Path(name).read_bytes() == Path("sparse").read_bytes()
        assert os.stat(name).st_blocks < os.stat("sparse").st_blocks + 500


def test_an_archive_named_for_a_dash(either):
    Path("-.duz").write_bytes(dunary.compress(DATA))
    assert either("decompress -- -.duz")[0] == b""
    assert Path("-").read_bytes() == DATA


def test_max_size(either):
    either("compress a")
    assert "max_size" in either("decompress a.duz -o x --max-size 29_999", status=1)[1]
    assert "max_size" in either("decompress --test a.duz --max-size 5", status=1)[1]
    assert not os.path.exists("x")
    either("decompress a.duz -o x --max-size=30000")


@pytest.mark.parametrize(
    ("program", "words"),
    [(None, "compress a -o -"), (None, "decompress"), (DUZ, "-c b a"), (DUZ, "")],
)
def test_it_will_not_add_to_its_input(program, words):
    with open("a", "rb") as source, open("a", "ab") as target:
        chosen = {"command": program} if program else {}
        done = process(*words.split(), stdin=source, stdout=target, **chosen)
    assert (done.returncode, b"standard output is the input" in done.stderr) == (1, True)
    assert Path("a").read_bytes() == DATA


@pytest.mark.parametrize(
    "words",
    ["compress -k a", "compress a -k", "compress -r .", "compress -d a", "compress -9 a",
     "compress -l a", "compress --rm a", "decompress -k a", "decompress -c a"],
)  # fmt: skip
def test_zstds_flags_point_to_duz(duz, words):
    assert "use the command duz" in duz(words, 2, _cli.run)[1]


def test_steps_that_are_also_a_file_get_a_note(duz):
    assert duz("compress -k 0001 a", run=_cli.run)[1] == ""
    assert "duz" not in duz("compress --steps x a", 2, _cli.run)[1]
    Path("0001").touch()
    assert "-k 0001 is taken for --steps" in duz("compress -k 0001 b", run=_cli.run)[1]
    assert Path("b.duz").read_bytes() == dunary.compress(TEXT, steps=1)


def test_decode_of_an_archive_names_decompress(duz):
    duz("a")
    out, said = duz("decode a.duz", run=_cli.run)
    assert (out, "dunary decompress" in said) == (dunary.decode(Path("a.duz").read_bytes()), True)
    assert duz("decode a", run=_cli.run)[1] == duz("encode a.duz", run=_cli.run)[1] == ""


def test_a_tiny_file_and_any_reader_load_no_search(tmp_path):
    """Loading it takes a quarter of the time to start."""
    (tmp_path / "tiny").write_text("Hello")
    (tmp_path / "large.duz").write_bytes(dunary.compress(channels(2, 999)))
    code = """if True:
        import sys
        from dunary._cli.duz.command import run
        assert run(["-q", "tiny"]) == run(["-qd", "large.duz"]) == 0
        print("dunary._archive.search.chooser" in sys.modules)"""
    assert python(code, cwd=tmp_path) == "False"


def test_long_says_that_it_changes_nothing(duz):
    assert "--long changes nothing" in duz("--long=27 a")[1]
    assert "--long" not in duz("-qf --long a")[1] + duz("-t --long a.duz")[1]
