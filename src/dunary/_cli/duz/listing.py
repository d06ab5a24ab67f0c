"""``duz -l``."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple

from dunary._archive.format import archives
from dunary._archive.format.sources import take
from dunary._archive.streams import files, sources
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
            file = stack.enter_context(open(what, "rb", closefd=path is not None))
        can_hop = file.seekable()
        source = FileSource(file, file.tell() if can_hop else None)
        count = blocks = size = 0
        for archive in archives.archives(source, sources.hop if can_hop else take):
            count += 1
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
