"""Who may read an output."""

import os
import stat
import struct
from pathlib import Path

import pytest
from support import process

import dunary
from dunary._files import system

ACL = "system.posix_acl_access"
# Linux's form: a version, then a tag, permissions and an id for each entry. The owner and user
# 12345 may read and write, and the group may not, though the mask makes the mode say 660.
ENTRIES = [(0x01, 6, -1), (0x02, 6, 12345), (0x04, 0, -1), (0x10, 6, -1), (0x20, 0, -1)]
ONE_GUEST = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in ENTRIES)

pytestmark = pytest.mark.needs_modes
as_root = pytest.mark.skipif(
    os.name == "nt" or os.geteuid() != 0, reason="needs to give files away"
)


@pytest.fixture(autouse=True, params=["nameless", "named"])
def _folder(request, cli, monkeypatch):
    if request.param == "named":
        monkeypatch.setattr(system, "open_nameless", lambda folder, mode: None)
    Path("in").write_bytes(b"10")
    mask = os.umask(0o022)
    yield
    os.umask(mask)


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


def set_attribute(path, name, value):
    try:
        os.setxattr(path, name, value)
    except (AttributeError, OSError):
        pytest.skip(f"this file system has no {name}")


def refuse(*arguments):
    raise PermissionError


@pytest.mark.parametrize(("given", "made"), [(0o600, 0o600), (0o640, 0o640), (0o777, 0o644)])
def test_a_new_output_is_no_more_open_than_its_input(given, made):
    os.chmod("in", given)
    dunary.encode_file("in", "out")
    assert mode("out") == made


@pytest.mark.long
@pytest.mark.parametrize(
    "command",
    [
        "decode in -o out.png",
        "drop-t in --format bits -o out.png",
        "construct in -o out.png",
        "plot in -o out.png",
        "scan in --plot out.png",
        "scan in --checkpoint out.png",
    ],
)
def test_so_is_every_kind_of_output(cli, command):
    os.chmod("in", 0o600)
    cli(*command.split())
    assert mode("out.png") == 0o600


def test_a_redirected_input_counts_and_a_pipe_does_not():
    os.chmod("in", 0o600)
    with open("in") as redirected:
        process("encode", "-o", "a", stdin=redirected)
    process("encode", "-o", "b", input=b"x")
    assert (mode("a"), mode("b")) == (0o600, 0o644)


@as_root
def test_the_bits_for_one_group_do_not_go_to_another():
    os.chown("in", -1, 12345)
    os.chmod("in", 0o640)
    dunary.encode_file("in", "out")
    assert mode("out") == 0o600
    assert sorted(os.listdir()) == ["in", "out"]


def test_an_acl_on_the_input_or_the_folder_opens_nothing():
    os.chmod("in", 0o640)
    os.mkdir("shared")
    set_attribute("shared", "system.posix_acl_default", ONE_GUEST)
    dunary.encode_file("in", "shared/out")
    set_attribute("in", ACL, ONE_GUEST)
    dunary.encode_file("in", "out")
    assert mode("out") == mode("shared/out") == 0o600


def test_a_replaced_file_keeps_its_mode_acl_and_attributes():
    Path("out").touch()
    os.chmod("out", 0o705)
    dunary.encode_file("in", "out", overwrite=True)
    assert mode("out") == 0o705
    set_attribute("out", "user.origin", b"lab")
    set_attribute("out", ACL, ONE_GUEST)
    dunary.encode_file("in", "out", overwrite=True)
    assert (os.getxattr("out", "user.origin"), os.getxattr("out", ACL)) == (b"lab", ONE_GUEST)


def test_an_acl_that_cannot_be_kept_narrows_the_mode(monkeypatch):
    Path("out").touch()
    set_attribute("out", ACL, ONE_GUEST)
    monkeypatch.setattr(os, "setxattr", refuse)
    dunary.encode_file("in", "out", overwrite=True)
    assert mode("out") == 0o600


def test_a_replaced_file_gains_no_acl_from_its_folder():
    Path("out").touch()
    set_attribute(".", "system.posix_acl_default", ONE_GUEST)
    dunary.encode_file("in", "out", overwrite=True)
    assert ACL not in os.listxattr("out")


@as_root
def test_the_group_is_kept_or_else_the_mode_is_narrowed(monkeypatch):
    Path("out").touch()
    os.chown("out", 12345, 12345)
    os.chmod("out", 0o664)
    dunary.encode_file("in", "out", overwrite=True)
    assert (os.stat("out").st_uid, os.stat("out").st_gid, mode("out")) == (12345, 12345, 0o664)
    monkeypatch.setattr(os, "fchown", refuse)
    dunary.encode_file("in", "out", overwrite=True)
    assert mode("out") == 0o644


def test_other_hard_links_keep_the_old_data():
    os.link("in", "other")
    dunary.encode_file("in", "in", overwrite=True)
    assert Path("other").read_bytes() == b"10" != Path("in").read_bytes()
