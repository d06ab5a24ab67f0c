"""duz as a process: beside zstd, and with its streams closed or broken."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import zstandard
from support import noise, prose

import dunary
from dunary._cli import _COMMANDS

DUZ = [sys.executable, "-c", "from dunary.__main__ import duz; duz()"]
DUNARY = [sys.executable, "-m", "dunary"]
TEXT = prose(5000)

pytestmark = pytest.mark.needs_fifos


def shell(program, words, folder):
    line = f"{shlex.join(program)} {words}"
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "timeout": 60}
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", line], cwd=folder, check=False, **options
    )


def outcome(program, suffix, module, words, folder):
    """Returns the exit status, and what each file and standard output hold."""

    def held(data):
        if data[:4] == module.compress(b"")[:4]:
            return "archive", dunary.decompress(data) if module is dunary else unzstd(data)
        return data

    for name in ("a", "d/b", "d/e/c"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(TEXT + name.encode())
    (folder / "out").mkdir()
    (folder / f"p{suffix}").write_bytes(module.compress(TEXT))
    (folder / f"cut{suffix}").write_bytes(module.compress(TEXT)[:3])
    done = shell(program, words.replace(".Z", suffix), folder)
    paths = [path for path in folder.rglob("*") if path.is_file() and path.stem != "cut"]
    names = [str(path.relative_to(folder)).replace(suffix, ".Z") for path in paths]
    contents = {name: held(path.read_bytes()) for name, path in zip(names, paths, strict=True)}
    return done.returncode, held(done.stdout), contents


def unzstd(data):
    return zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True).read()


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("zstd"), reason="the command zstd is not installed")
@pytest.mark.parametrize(
    "words",
    [
        "-qof x < a",
        "-o=x a",
        "-qo=x a",
        "-oq x a",
        "a -o",
        "--fast a",
        "--fast=5 -c a",
        "--fast=0 a",
        "--ultra -22 a",
        "-22 a",
        "--long a",
        "--long=24 --single-thread --no-check --check a",
        "--rsyncable --no-progress a",
        "--progress -q a",
        "--output-dir-flat out a d/b",
        "--output-dir-flat=out -r d",
        "--output-dir-mirror new -r d",
        "-d --output-dir-flat out p.Z",
        "--output-dir-mirror out -c a",
        "--nonsense a",
        "-x a",
        "nosuch a",
        "d",
        "-d a",
        "-t p.Z",
        "-t cut.Z",
        "-d --rm p.Z cut.Z",
        "-dc p.Z p.Z",
        "-dcf a",
        "a -o p.Z",
        "--rm a",
    ],
)
def test_it_does_what_zstd_does(tmp_path, words):
    ours = outcome(DUZ, ".duz", dunary, words, tmp_path / "ours")
    assert ours == outcome(["zstd"], ".zst", zstandard, words, tmp_path / "theirs")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a").write_bytes(TEXT)
    (tmp_path / "z.duz").write_bytes(dunary.compress(b"precious"))
    return tmp_path


@pytest.mark.parametrize(
    ("words", "level"), [("--fast", -1), ("--fast=4", -4), ("--ultra -21", 21)]
)
def test_the_levels_beyond_1_to_19(folder, words, level):
    assert shell(DUZ, f"-c {words} a", folder).stdout == dunary.compress(TEXT, level=level)


def test_a_name_may_still_be_joined_to_its_flag(folder):
    assert shell(DUZ, "-oout.duz a", folder).returncode == 0
    assert dunary.decompress((folder / "out.duz").read_bytes()) == TEXT


def test_two_inputs_never_share_an_output(folder):
    (folder / "d").mkdir()
    (folder / "d" / "a").write_bytes(b"other")
    assert shell(DUZ, "-f --rm --output-dir-flat . a d/a", folder).returncode == 1
    assert dunary.decompress((folder / "a.duz").read_bytes()) == TEXT
    assert (folder / "d" / "a").exists()


READERS = ["compress", "decompress", "encode", "decode", "drop-t", "compress /dev/stdin"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("program", "words"),
    [(DUZ, "-f"), (DUZ, "-df"), *((DUNARY, f"{name} --force") for name in READERS)],
)
def test_a_closed_standard_input_replaces_nothing(folder, program, words):
    done = shell(program, f"{words} -o z.duz <&-", folder)
    assert done.returncode == 1
    assert b"closed" in done.stderr or "/dev/stdin" in words
    assert dunary.decompress((folder / "z.duz").read_bytes()) == b"precious"


@pytest.mark.long
@pytest.mark.parametrize("name", _COMMANDS)
def test_no_command_succeeds_or_crashes_with_its_output_closed(folder, name):
    words = {
        "compress": "a -o -",
        "decompress": "z.duz -o -",
        "inspect": "z.duz",
        "distance": "--bits 01 --bits 01",
        "cycle-on": "--bits 0110 --with 5",
        "plot": "--bits 0110",
        "scan": "a --steps 0,1",
        "table": "3",
        "spectrum": "3",
        "census": "3",
        "paper": "",
        "info": "",
    }.get(name, "--bits 0110")
    for streams in (">&-", ">&- <&-"):
        done = shell(DUNARY, f"{name} {words} {streams}", folder)
        assert done.returncode != 0
        assert done.stderr.startswith(b"dunary: ")
        assert b"Traceback" not in done.stderr


def test_messages_do_not_land_in_a_file_that_took_the_place_of_standard_error(folder):
    assert shell(DUZ, "-v a nosuch 2>&- >&-", folder).returncode == 1
    assert (folder / "a.duz").read_bytes() == dunary.compress(TEXT)


@pytest.mark.parametrize("words", ["-c nosuch big", "-l nosuch" + " z.duz" * 4000])
def test_a_broken_pipe_does_not_erase_a_failure(folder, words):
    (folder / "big").write_bytes(noise(1 << 20))
    assert shell(DUZ, f"{words} | head -c1", folder).returncode == 1
    assert shell(DUZ, f"{words.replace('nosuch', '')} | head -c1", folder).returncode == 0


@pytest.mark.long
@pytest.mark.parametrize(("program", "words"), [(DUZ, "-r ."), (DUZ, "a"), (DUNARY, "compress a")])
def test_a_derived_name_that_is_a_pipe_is_not_written_to(folder, program, words):
    os.mkfifo(folder / "a.duz")
    assert b"a.duz exists" in shell(program, words, folder).stderr
    assert shell(program, f"{words} --force", folder).returncode == 0
    assert dunary.decompress((folder / "a.duz").read_bytes()) == TEXT


def test_a_listing_escapes_a_name(folder):
    (folder / "z.duz").rename(folder / "\x1b[2J\n.duz")
    assert shell(DUZ, "-lr .", folder).stdout.endswith(b"./\\x1b[2J\\n.duz\n")


@pytest.mark.needs_signals
def test_ctrl_c_during_start_up_is_quiet(tmp_path):
    (tmp_path / "click.py").write_text("open('started', 'w').close(); import time; time.sleep(60)")
    with subprocess.Popen(DUZ, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        while not Path(tmp_path, "started").exists():
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGINT)


def test_nor_does_a_pipe_that_was_closed_before_a_report():
    reading, writing = os.pipe()
    os.close(reading)
    words = ["distance", "--json", "--bits", "0000", "--bits", "0010"]
    assert subprocess.run([*DUNARY, *words], stdout=writing, check=False).returncode == 1
    os.close(writing)
