"""What differs on Windows. Most of it must hold elsewhere too."""

import os
import stat
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, DUZ, channels, process

import dunary
from dunary._bits import shell

DATA = channels(1, 3000)


@pytest.fixture
def as_windows(monkeypatch):
    monkeypatch.setattr(shell, "_IS_WINDOWS", True)


def test_wildcards_are_expanded_in_file_names_alone(cli, as_windows):
    for name in ("a[1].bin", "a1.bin", "b.bin", "c.txt"):
        Path(name).write_bytes(DATA)
    cli("compress", "a[1].*", "b.bi?")
    assert sorted(path.name for path in Path().glob("*.duz")) == ["a[1].bin.duz", "b.bin.duz"]
    assert cli("distance", "a*.bin") == "0\n"
    assert cli("encode", "--text", "*", "-k", 0, "--as", "text") == "*\n"
    assert "*.none: No such file" in cli("compress", "*.none", status=1)


def test_a_suggested_command_has_windows_quotes(as_windows):
    words = ["dunary", r"C:\data\a.bin", "it's here", "a&b", 'say "hi"', "ends in \\", ""]
    assert (
        shell.joined(words)
        == r'''dunary C:\data\a.bin "it's here" "a&b" "say ""hi""" "ends in \\" ""'''
    )


def test_a_suggested_command_runs_in_this_systems_shell(cli):
    name = "it's a & b.bin"
    Path(name).write_bytes(b"".join(n.to_bytes(2) for n in range(5000)))
    [line] = [x for x in cli("scan", name, "--score", "bytes").splitlines() if "dunary encode" in x]
    subprocess.run(line.replace("dunary", shell.joined(COMMAND), 1).strip(), shell=True, check=True)
    assert Path(f"{name}.due").read_bytes() == dunary.encode(Path(name).read_bytes(), 48)


@pytest.mark.parametrize(
    ("encoding", "spelled"), [("", "数据.bin".encode()), ("cp1252", rb"\u6570\u636e.bin")]
)
def test_a_name_outside_the_code_page_can_be_piped(cli, encoding, spelled):
    Path("数据.bin").write_bytes(DATA)
    done = process("scan", "数据.bin", env={**os.environ, "PYTHONIOENCODING": encoding})
    assert (done.returncode, spelled in done.stdout) == (0, True)


@pytest.mark.long
@pytest.mark.parametrize("command", [[*COMMAND, "encode"], [*COMMAND, "compress"], DUZ], ids=len)
def test_the_null_device_is_no_terminal(command):
    null = subprocess.DEVNULL
    for streams in ({"stdin": null}, {"input": DATA, "stdout": null}):
        done = process(command=command, **streams)
        assert (done.returncode, done.stderr) == (0, b"")
    assert process("-o", os.devnull, command=command, input=DATA).returncode == 0


def test_read_only_files_leave_nothing_behind(cli):
    archive = dunary.compress(DATA)
    for name, contents in {"cut.duz": archive[:-1], "whole.duz": archive, "whole": b"old"}.items():
        Path(name).write_bytes(contents)
        os.chmod(name, stat.S_IREAD)
    cli("decompress", "cut.duz", status=1)
    assert process("-df", "--rm", "whole.duz", command=DUZ).returncode == 0
    assert sorted(os.listdir()) == ["cut.duz", "whole"]
    assert Path("whole").read_bytes() == DATA


@pytest.mark.parametrize(
    "arguments", ["encode d", "compress d", "inspect d", "cycle d", "encode --bits 1 -fo d"]
)
def test_a_folder_is_called_one(cli, arguments):
    os.mkdir("d")
    assert "d: Is a directory" in cli(*arguments.split(), status=1)
