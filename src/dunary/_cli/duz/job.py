"""A run of ``duz`` that compresses, recompresses, restores or tests."""

import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

import click

from dunary._archive.streams.files import Limits
from dunary._archive.streams.options import Options
from dunary._bits.checks import counted
from dunary._cli import archiving, messages
from dunary._cli.archiving import Sizes
from dunary._cli.duz.flags import STANDARD_STREAM
from dunary._cli.duz.folders import Folders
from dunary._files import access, reading, system, writing
from dunary._files.file import STANDARD_INPUT, STANDARD_OUTPUT

USUAL, VERBOSE = 0, 1  # how much is said

_OUTPUT_NAMES = {
    "compress": archiving.with_suffix,
    "recompress": archiving.in_place_of_foreign_suffix,
    "decompress": archiving.without_suffix,
}


def _identity(path: str) -> tuple[int, ...] | None:
    """Return what changes when a regular file is written to or replaced."""
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


@dataclass
class Job:
    action: str
    output: str | None  # as given, where "-" is standard output
    force: bool
    removes: bool
    loudness: int
    options: Options
    max_size: int | None
    inputs: Sequence[str | None]
    folders: Folders
    shows_progress: bool
    salvages: bool
    done: list[Sizes] = field(default_factory=list)

    @property
    def _makes_archives(self) -> bool:
        return self.action in ("compress", "recompress")

    def _work(self, path: str | None, writer: writing.Writer | None, output: str | None) -> Sizes:
        is_quiet = not self.shows_progress
        if writer and self.action == "compress":
            return archiving.compress(path, writer, self.options, is_quiet)
        if writer and self.action == "recompress":
            return archiving.recompress(path, writer, self.options, self.max_size, is_quiet)
        passes_others = self.force and writer is not None and output is None
        return archiving.decompress(path, writer, Limits(self.max_size, passes_others), is_quiet)

    def _report(self, path: str | None, sizes: Sizes, output: str | None) -> None:
        self.done.append(sizes)
        is_piped = output is None and self.action != "test"
        if self.loudness >= (USUAL if len(self.inputs) == 1 and not is_piped else VERBOSE):
            sizes.say(reading.input_name(path), self._makes_archives, output)

    def report_total(self) -> None:
        needed = VERBOSE if self.output == STANDARD_STREAM else USUAL
        if len(self.inputs) > 1 and self.done and self.loudness >= needed:
            total = Sizes(*map(sum, zip(*self.done, strict=True)))
            total.say(counted(len(self.done), "file"), self._makes_archives)

    def _agrees(self, question: str) -> bool:
        can_ask = (
            self.loudness >= USUAL
            and None not in self.inputs
            and system.is_terminal(STANDARD_INPUT)
        )
        if not can_ask:
            return False
        click.echo(f"{messages.line(question)} (y/n) ", err=True, nl=False)
        return sys.stdin.readline().strip().lower() in ("y", "yes")

    def _may_replace(self, output: str | None) -> bool:
        if self.force or output is None or not (os.path.isfile(output) or os.path.islink(output)):
            return self.force
        return self._agrees(f"{output} exists; replace it?")

    @contextmanager
    def _writer(
        self, path: str | None, output: str | None, is_synced: bool
    ) -> Iterator[writing.Writer]:
        force = self._may_replace(output)
        is_derived = self.output is None
        with archiving.target(path, output, force, is_derived, is_synced) as file:
            writer = writing.SparseWriter(file)
            yield writer
            writer.finish()

    def _output_for(self, path: str | None) -> str | None:
        if self.output is not None:
            return None if self.output == STANDARD_STREAM else self.output
        if path is not None:
            return self.folders.output_for(path, _OUTPUT_NAMES[self.action](path))
        if self._makes_archives and system.is_terminal(STANDARD_OUTPUT) and not self.force:
            raise ValueError("will not write an archive to a terminal; pass -f to do so")
        return None

    def _salvage(self, path: str | None) -> None:
        """Its input is kept, whatever --rm says."""
        from dunary._cli.duz import recovering

        output = None if self.action == "test" else self._output_for(path)
        with ExitStack() as stack:
            writer = None
            if self.action != "test":
                writer = stack.enter_context(self._writer(path, output, is_synced=False))
            report = recovering.salvage(path, writer, self.max_size, not self.shows_progress)
        self._report(path, Sizes(report.size, report.file_size), output)
        recovering.name_what_is_lost(path, report)

    def run_one(self, path: str | None) -> None:
        if self.salvages:
            self._salvage(path)
            return
        if self.action == "test":
            self._report(path, self._work(path, None, None), None)
            return
        output = self._output_for(path)
        removed = path if self.removes and output is not None else None
        identity = _identity(removed) if removed else None
        with self._writer(path, output, is_synced=bool(identity)) as writer:
            sizes = self._work(path, writer, output)
        self._report(path, sizes, output)
        if removed and identity:
            if not writer.is_a_new_file:
                raise ValueError(f"{removed} is kept, as {output} is not a regular file")
            if _identity(removed) != identity:
                raise ValueError(f"{removed} is kept, as it changed while it was read")
            system.remove(removed)

    def run_joined(self, output: str) -> None:
        """Write several inputs to one file, which appears only if they all do."""
        if self.salvages:
            raise ValueError("--salvage takes one input with -o")
        question = f"{output} will not hold the inputs' names; join them in it?"
        if not (self.force or self._agrees(question)):
            raise ValueError("-o would join several inputs, and lose their names; pass -f to do so")
        for path in self.inputs:
            archiving.check_kept(path, output)
        allowed = access.within_all(map(access.of_input, self.inputs))
        with writing.opened(output, self._may_replace(output), allowed) as file:
            writer = writing.SparseWriter(file)
            for path in self.inputs:
                self._report(path, self._work(path, writer, output), output)
            writer.finish()
