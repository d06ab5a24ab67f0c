"""What ``duz --salvage`` and ``duz --repair`` do with one file, and what they say."""

from collections.abc import Callable

from dunary._archive.recovery import repairing, salvaging
from dunary._archive.recovery.salvaging import Report
from dunary._bits.checks import counted
from dunary._cli import messages, progress
from dunary._files import reading, writing


def salvage(
    path: str | None, output: writing.Writer | None, max_size: int | None, is_quiet: bool
) -> Report:
    with progress.bar(is_quiet) as update:
        return salvaging.salvage_into(path, output, max_size, update)


def name_what_is_lost(path: str | None, report: Report) -> None:
    """Raise if anything is, once the output is safe."""
    name = reading.input_name(path)
    lines = [
        f"{name}: lost: all from byte {start:,} on"
        if stop is None
        else f"{name}: lost: bytes {start:,} to {stop:,}, which are now {stop - start:,} zeros"
        for start, stop in report.lost
    ]
    if report.unplaced is not None:
        lines.append(
            f"{name}: more may follow, but its offset in the data is not known. To salvage it by "
            f"itself: tail -c +{report.unplaced + 1} FILE | duz --salvage -o REST"
        )
    for line in lines[:-1]:
        messages.say(line)
    if lines:
        raise ValueError(lines[-1])


def repair(path: str | None, note: Callable[[str], None], is_quiet: bool) -> None:
    if path is None:
        raise ValueError("--repair changes a file in place, so it cannot take standard input")
    with progress.bar(is_quiet) as update:
        size, was_whole, dropped = repairing.repair_with(path, update)
    done = "it was whole" if was_whole else "repaired"
    cut = f", by dropping its last {counted(dropped, 'byte')}" if dropped else ""
    note(f"{path}: {done}{cut}; it gives {counted(size, 'byte')}")
