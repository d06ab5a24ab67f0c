"""``duz -l``."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple

from dunary._archive.format import archives
from dunary._archive.format.sources import take
from dunary._archive.streams import files, sources, stored_indexes
from dunary._archive.streams.cached import CachedFile
from dunary._archive.streams.sources import FileSource
from dunary._bits.checks import counted
from dunary._cli import messages, reports
from dunary._files import reading
from dunary._files.file import STANDARD_INPUT, check_is_open, errors_named, opening


class Row(NamedTuple):
    archives: int
    blocks: int
    compressed: int
    original: int
    name: str


def row_for(path: str | None) -> Row:
    name = reading.input_name(path)
    with ExitStack() as stack, errors_named(name), files.faults_named(name):
        if path is None:
            check_is_open(sys.__stdin__, name)
        what = STANDARD_INPUT if path is None else path
        with opening(name):
            file = stack.enter_context(open(what, "rb", buffering=0, closefd=path is not None))
        cached = CachedFile(file) if file.seekable() else None
        indexes = stored_indexes.from_the_end(cached) if cached else {}
        source = FileSource(cached, origin=0) if cached else FileSource(file, origin=None)
        count = blocks = size = 0
        for archive in archives.archives(source, sources.hop if cached else take):
            count += 1
            if found := indexes.get(archive.position):
                blocks += found.contents.block_count
                size += found.contents.size
                source.position = found.stop
            else:
                blocks += sum(1 for _ in archive.blocks())
                size += archive.size
    return Row(count, blocks, source.position, size, name)


def show(rows: Sequence[Row]) -> None:
    if len(rows) > 1:
        count, blocks, compressed, original = (
            sum(each) for each in list(zip(*rows, strict=True))[:4]
        )
        rows = [*rows, Row(count, blocks, compressed, original, counted(len(rows), "file"))]
    reports.table(
        ["archives", "blocks", "compressed", "original", "ratio", "name"],
        (
            [
                *(f"{number:,}" for number in row[:4]),
                f"{row.original / row.compressed:.3f}",
                messages.printable(row.name),
            ]
            for row in rows
        ),
    )
