"""A writer that reads back what it writes."""

# ruff: noqa: F811 (the fixtures are imported)

import gzip
import os
from pathlib import Path

import pytest
from archive import texts
from cli.test_duz import DATA, duz, either, folder  # noqa: F401
from support import noise

import dunary
from dunary._archive.format import blocks, envelope
from dunary._archive.planning import spans
from dunary._archive.stages.steps import Steps
from dunary._archive.streams import files, memory, writer


@pytest.fixture
def broken_stage(monkeypatch):
    """The steps misread one value."""
    forward = Steps.forward

    def broken(self, values, *rest):
        values = values.copy()
        values[len(values) // 2] += 1
        return forward(self, values, *rest)

    monkeypatch.setattr(Steps, "forward", broken)


def written(data, **options):
    with dunary.open("out.duz", "wb", **options) as file:
        file.write(data)
    return Path("out.duz").read_bytes()


def through_files(data, **options):
    Path("in").write_bytes(data)
    dunary.compress_file("in", "out.duz", overwrite=True, **options)
    return Path("out.duz").read_bytes()


each_way = pytest.mark.parametrize("compress", [dunary.compress, through_files, written])


@each_way
def test_it_changes_no_byte(compress, monkeypatch):
    monkeypatch.setattr(writer, "SPAN", 9000)
    data = DATA + (noise(5000) * 9) + bytes(20_000) + texts.joined(texts.log(300))
    assert compress(data, verify=True) == dunary.compress(data)


@each_way
def test_a_broken_stage_is_found(compress, broken_stage):
    with pytest.raises(dunary.ArchiveError, match="damaged"):
        dunary.decompress(compress(DATA))
    with pytest.raises(dunary.ArchiveError, match="verifying failed"):
        compress(DATA, verify=True)


def test_even_if_the_checksum_were_blind(broken_stage, monkeypatch):
    for module in (blocks, envelope):
        monkeypatch.setattr(module, "checksum", lambda *both: bytes(8))
    with pytest.raises(dunary.ArchiveError, match="verifying failed"):
        dunary.compress(DATA, verify=True)


def test_so_is_a_wrong_header_or_a_block_that_is_left_out(monkeypatch):
    header = blocks.header
    for owner, name, broken in [
        (blocks, "header", lambda block, data, start: header(block, data, start + 1)),
        (spans, "blocks_of", lambda span, settings: ([], None)),
    ]:
        with monkeypatch.context() as patched:
            patched.setattr(owner, name, broken)
            with pytest.raises(dunary.ArchiveError, match="verifying failed"):
                dunary.compress(DATA, verify=True)


@pytest.mark.parametrize("compress", [dunary.compress, through_files])
def test_so_is_a_wrong_member(compress, monkeypatch):
    assert compress(DATA, steps=5, verify=True) == dunary.compress(DATA, steps=5)
    transform = files.transform
    monkeypatch.setattr(memory, "encode", lambda data, steps, ref: dunary.encode(data, steps + 1))
    monkeypatch.setattr(files, "transform", lambda a, b, k, *rest: transform(a, b, k + 1, *rest))
    with pytest.raises(dunary.ArchiveError, match="verifying failed"):
        compress(DATA, steps=5, verify=True)


@pytest.mark.parametrize(
    "words", ["--verify a", "--rm a", "--recompress --rm c.gz", "--recompress c.gz"]
)
def test_the_command_leaves_its_input_and_no_output(duz, broken_stage, words):
    Path("c.gz").write_bytes(gzip.compress(DATA))
    assert "verifying failed" in duz(words, status=1)[1]
    assert sorted(os.listdir()) == ["a", "b", "c.gz"]
    duz(f"{words} --no-verify")


def test_both_commands_have_the_flag(either, broken_stage):
    assert "a: verifying failed" in either("compress --verify a", status=1)[1]
    either("compress a")
