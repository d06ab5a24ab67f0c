"""``scan`` and ``census``."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from typing import Any

import click

import dunary
from dunary._bits import shell, values
from dunary._bits.checks import checked_width
from dunary._cli import inputs, options, outputs, progress, reports, running, step_lists
from dunary._cli.needs import Needs
from dunary._cli.sources import Source
from dunary._kernels import threads
from dunary._search import census as censuses
from dunary._search import scan as scans
from dunary._search import scores
from dunary._search.jobs.checkpoint import Checkpoint
from dunary._search.program import Program
from dunary._search.results import ScanResult
from dunary._search.scan_job import Scan

_scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler, not on this machine."
)
_checkpoint = click.option(
    "--checkpoint", type=options.PATH, metavar="FILE",
    help="Save progress here, and resume from it if it exists.",
)  # fmt: skip


@contextmanager
def _executor(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    if not scheduler.strip():
        raise click.UsageError("--scheduler is empty; give an address")
    from dunary._search.jobs import cluster

    with cluster.connected(scheduler) as client:
        yield client


def _offer_scores(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    return [name for name in scores.NAMES if name.startswith(typed)]


@contextmanager
def _score(name: str | None, command: str | None) -> Iterator[scores.Score]:
    if command is None:
        with options.usage():
            score = scores.chosen("zstd" if name is None else name)
        yield score
        return
    if name is not None:
        raise click.UsageError("give --score or --score-command, not both")
    try:
        words = shell.split(command)
    except ValueError as error:
        raise click.UsageError(f"--score-command: {str(error).lower()}") from None
    if not words:
        raise click.UsageError("--score-command is empty")
    program = Program(words)
    try:
        yield scores.Function(program, f"the command {program.name}")
    finally:
        program.stop()


def _size(size: float) -> str:
    return f"{size:,}" if isinstance(size, int) else f"{size:,.2f}"


def _step_options(steps: int, ref: int) -> list[str]:
    return ["--steps", str(steps), *(["--ref", str(ref)] if ref else [])]


def _typed_path(source: Source) -> str:
    path: str = source.argument or "FILE"
    return os.path.join(os.curdir, path) if path.startswith("-") else path


def _encode_command(source: Source, steps: int, ref: int) -> str:
    words = _step_options(steps, ref)
    if source.group is not None:
        words += ["--group", str(source.group)]
    if source.kind == "int":
        words += ["--width", str(source.width)]
    if source.kind != "file":
        return shell.joined(["dunary", "encode", f"--{source.kind}={source.argument}", *words])
    path = _typed_path(source)
    if not source.is_raw:
        words += ["--format", source.format]
    return shell.joined(["dunary", "encode", path, *words, "-o", f"{os.path.basename(path)}.due"])


def _compress_advice(source: Source, data: bytes, steps: int, ref: int) -> list[str]:
    """Give the command that stores a member, and compare it with what ``compress`` finds alone."""
    command = ["dunary", "compress", _typed_path(source)]
    member_size = len(dunary.compress(data, steps=steps, ref=ref))
    searched_size = len(dunary.compress(data))
    advice = []
    if steps:
        advice.append(f"This stores it in {member_size:,} bytes, and decompress needs no options:")
        advice.append(f"  {shell.joined([*command, *_step_options(steps, ref)])}")
    if searched_size < member_size:
        advice.append(f"Plain compress does better, at {searched_size:,} bytes:")
        advice.append(f"  {shell.joined(command)}")
    return advice


def _report(result: ScanResult, scored: int, job: Scan, command: str) -> None:
    reports.table(["steps", "size"], [(hit.steps, _size(hit.size)) for hit in result.best])
    reports.lines([""])
    reports.fields(
        {
            "scored": f"{scored:,} of {job.period:,} members",
            "baseline": f"{_size(result.baseline)} bytes",
            "net saving": f"{_size(result.net_saving)} bytes, after paying to name the step",
        }
    )
    if result.net_saving > 0:
        share = result.net_saving / result.baseline
        reports.lines([""])
        if job.score.name in scores.ENTROPIES:
            reports.lines(["An entropy leaves out its table of counts; confirm with a compressor."])
        reports.lines([f"Step {result.best[0].steps} saves {share:.2%}:", f"  {command}"])
    else:
        reports.lines(["", "No gain: no member scored saves more than it costs to name its step."])


@click.command()
@inputs.takes()
@click.option(
    "--score", metavar="SCORE", shell_complete=_offer_scores,
    help="The entropy of the bits or bytes; or zstd (default), zlib, lzma or bz2, with a level if "
    "you like, as in zstd:19.",
)  # fmt: skip
@click.option(
    "--score-command", metavar="COMMAND",
    help="Score by the length of this command's output, given a member on its input. No shell.",
)  # fmt: skip
@click.option("--all", "whole", is_flag=True, help="Score the whole cycle.")
@click.option(
    "-k", "--steps", callback=step_lists.parsed, metavar="STEPS",
    help="Score step K, or A:B for steps A to B - 1, or a list such as 16,32,64:70.",
)  # fmt: skip
@options.ref
@click.option(
    "--top", type=options.Integer(1, 10_000), default=10, metavar="N", help="List the N best."
)
@click.option(
    "--plot", type=options.PATH, metavar="PNG", help="Draw the scores, as PNG, SVG or PDF."
)
@options.force
@_scheduler
@_checkpoint
@options.as_json
def scan(
    source: Source,
    score: str | None,
    score_command: str | None,
    whole: bool,
    steps: range | list[int] | None,
    ref: int,
    top: int,
    plot: str | None,
    force: bool,
    scheduler: str | None,
    checkpoint: str | None,
    as_json: bool,
) -> None:
    """Search a file's cycle for a member that compresses.

    By default it scores steps 0 to 64 and every power of two. Most files have no such member.

    \b
    Examples:
      dunary scan data.bin
      dunary scan data.bin --steps 16,32,64:70 --score zstd:19
      dunary scan data.bin --score bits --all --checkpoint data.json --plot data.png
    """
    if whole and steps is not None:
        raise click.UsageError("give --all or --steps, not both")
    if plot and checkpoint and os.path.realpath(plot) == os.path.realpath(checkpoint):
        raise click.UsageError("--plot and --checkpoint name the same file")
    with ExitStack() as stack:
        chosen = stack.enter_context(_score(score, score_command))
        if plot is not None:  # any fault in this comes before the work
            picture_format = outputs.picture_format(plot)
            from dunary._pictures import charts

            picture = stack.enter_context(outputs.opened(plot, force, source.allowed, binary=True))
        given = source.load(Needs(copies=2 + (2 * threads.cores())))
        bits = values.read(given.value, given.width)
        job = scans.prepared(bits, chosen, options.usable_ref(ref, given.width), top)
        saved = None if checkpoint is None else Checkpoint(checkpoint, source.allowed)
        with _executor(scheduler) as executor, progress.bar() as update:
            result, bands, scored = scans.resumable(
                job, range(job.period) if whole else steps, executor, saved, update
            )
        if plot is not None:
            title = f"{source.label}: {scored:,} members scored by {chosen.name}"
            picture.write(
                charts.scan_plot(bands, result.best[0], result.baseline, title, picture_format)
            )
    if as_json:
        reports.as_json({**asdict(result), "best": [hit._asdict() for hit in result.best]})
    else:
        _report(result, scored, job, _encode_command(source, result.best[0].steps, ref))
        if source.is_raw and isinstance(given.value, bytes):
            worth_storing = result.best[0].steps if result.net_saving > 0 else 0
            reports.lines(_compress_advice(source, given.value, worth_storing, ref))


@click.command()
@click.argument("width", type=options.INTEGER)
@options.ref
@_scheduler
@_checkpoint
@options.as_json
def census(
    width: int, ref: int, scheduler: str | None, checkpoint: str | None, as_json: bool
) -> None:
    """Verify a width by walking every string, one step at a time.

    Widths go up to 64, but the time doubles with each bit. The exit status is 1 if the walks
    do not come out as cycles of one length that cover everything.

    \b
    Example:
      dunary census 32
    """
    with options.usage():
        job = censuses.Census(checked_width(width, censuses.WIDEST), options.usable_ref(ref, width))
    with _executor(scheduler) as executor, progress.bar() as update:
        result = job.run(executor, checkpoint, update)
    cause = "the census failed: the walks do not partition the strings"
    with running.failing_afterwards(None if result.ok else cause):
        (reports.as_json if as_json else reports.fields)(asdict(result))
