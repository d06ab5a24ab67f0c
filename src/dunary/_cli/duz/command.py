"""``duz``."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import click

import dunary
from dunary._archive.streams import options
from dunary._cli import archiving, messages, running
from dunary._cli.duz import flags, listing, selection
from dunary._cli.duz.flags import STANDARD_STREAM
from dunary._cli.duz.folders import Folders
from dunary._cli.duz.job import USUAL, Job
from dunary._cli.duz.selection import Selected
from dunary._files import system
from dunary._files.file import STANDARD_ERROR, STANDARD_INPUT

_THREADS = "DUNARY_THREADS"


@contextmanager
def _with_threads(count: int | None) -> Iterator[None]:
    saved = os.environ.get(_THREADS)
    if count is not None:
        os.environ[_THREADS] = str(count or "")
    try:
        yield
    finally:
        os.environ.pop(_THREADS, None)
        os.environ.update({} if saved is None else {_THREADS: saved})


def _usable(found: Selected) -> str | None:
    if isinstance(found, Exception):
        raise found
    return found


def _list(found: list[Selected]) -> None:
    rows: list[listing.Row] = []
    try:
        archiving.each(found, lambda each: rows.append(listing.row_for(_usable(each))))
    finally:
        if rows:
            listing.show(rows)


def _suggest_recompressing(inputs: Sequence[str | None], note: Callable[[str], None]) -> None:
    if first := next(
        (path for path in inputs if path and archiving.has_foreign_suffix(path)), None
    ):
        note(f"{first} is compressed already, so it will hardly shrink; --recompress would help")


def _action(named: str | None, output: str | None, salvages: bool, repairs: bool) -> str:
    if repairs and (named or salvages or output is not None):
        raise click.UsageError("--repair changes each file in place, and does nothing else")
    if salvages and named not in (None, "decompress", "test"):
        raise click.UsageError("--salvage goes only with -d or -t")
    return "repair" if repairs else named or ("decompress" if salvages else "compress")


def _run(job: Job, found: list[Selected]) -> None:
    if job.output == STANDARD_STREAM:
        for path in job.inputs:  # or an earlier input would be added to a later one
            archiving.check_kept(path, None)
    try:
        if len(found) > 1 and job.action != "test" and job.output not in (None, STANDARD_STREAM):
            archiving.each(found, _usable)
            if job.removes:
                warnings.warn("inputs that are joined are kept", RuntimeWarning, stacklevel=1)
            job.run_joined(job.output or "")
        else:
            archiving.each(found, lambda each: job.run_one(_usable(each)))
    finally:
        job.report_total()


@click.command(
    cls=running.EndsQuietly, context_settings={"help_option_names": ["-h", "-H", "--help"]}
)
@flags.takes_them
@click.version_option(dunary.__version__, "-V", "--version", prog_name="duz")
def _duz(paths: tuple[str, ...], action: str, output: str | None, force: bool, **rest: Any) -> None:
    """Compress each FILE to FILE.duz, or restore it. The flags are zstd's.

    It is made for files of numbers: arrays, recordings, images and tables, in binary or as text,
    alone or in a tar file. Other files come out about as small as zstd or xz makes them.

    With no FILE, or with -, it reads standard input and writes standard output. -1 to -19 choose
    the level, which is 3 by default.

    \b
    Examples:
      duz data.bin
      duz -d data.bin.duz -o restored.bin
      duz --recompress --rm data.csv.gz
      tar -I duz -cf data.tar.duz data.bin
    """
    action = _action(action, output, rest["salvage"], rest["repair"])
    loudness = rest["verbose"] - rest["quiet"]

    def note(message: str) -> None:
        if loudness >= USUAL:
            messages.say(message)

    with ExitStack() as stack:
        stack.enter_context(_with_threads(rest["threads"]))
        if loudness < USUAL:
            stack.enter_context(warnings.catch_warnings(action="ignore"))
        if loudness < USUAL - 1:
            messages.silence()
        level = flags.usable_level(rest["level"], rest["ultra"])
        if level < rest["level"]:
            note(
                f"the level is reduced to {level}{'' if rest['ultra'] else '; --ultra goes higher'}"
            )
        if rest["long"] is not None and action in ("compress", "recompress"):
            note("--long changes nothing: repeats more than 8 MiB apart are found only by zstd")
        rules = selection.Rules(
            recurses=rest["recurses"],
            reads_links=force,
            action=action,
            takes_named_archives=force or output is not None,
            note=note,
        )
        found = selection.selected(paths, rules)
        if None in found and system.is_terminal(STANDARD_INPUT) and not force:
            raise click.UsageError("give a FILE, or pass -f to read the terminal")
        if action == "list":
            _list(found)
            return
        removes, max_size, verify = rest["removes"], rest["max_size"], rest["verify"]
        if verify is None:
            verify = removes or action == "recompress"
        chosen = options.checked(level, verify=verify)
        inputs = [each for each in found if not isinstance(each, Exception)]
        if action == "compress" and system.is_terminal(STANDARD_ERROR):
            _suggest_recompressing(inputs, note)
        folders = Folders(rest["flat"], rest["mirror"])
        shows_progress = loudness >= USUAL if rest["progress"] is None else rest["progress"]
        if action == "repair":
            from dunary._cli.duz.recovering import repair

            archiving.each(found, lambda each: repair(_usable(each), note, not shows_progress))
            return
        settings = (loudness, chosen, max_size, inputs, folders, shows_progress, rest["salvage"])
        _run(Job(action, output, force, removes, *settings), found)


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit status. As in zstd, wrong usage gives 1."""
    with messages.spoken_by("duz"):
        try:
            words = flags.for_click(arguments)
        except click.UsageError as error:
            messages.say(error.format_message())
            return 1
        return min(running.outcome(_duz, words, "duz"), 1)
