"""``--with`` and ``--with-file``: the cycles that drive a Cycle-On, with their own settings."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce
from operator import xor
from typing import Any, NamedTuple

import click

from dunary._bits.checks import MAX_WIDTH, check_has_cycle, checked_ref
from dunary._bits.values import read_integer
from dunary._cli import inputs, options
from dunary._cli.messages import say
from dunary._cli.needs import Needs
from dunary._cli.sources import Input, Source
from dunary._cycles import drop_t_cycle
from dunary._cycles.cycle import Cycle
from dunary._cycles.cycle_on import CycleOn
from dunary._cycles.dynamic import Operand
from dunary._files import access

NEEDS = Needs(copies=5)  # of a driver's file, beside those of the input
_SWITCHES = ("reverse", "drop-t")
_TYPES = {"ref": options.REF, "width": options.INTEGER, "terminus": options.BIT}


def declare(command: options.Command) -> options.Command:
    integers = click.option(
        "--with", "typed_drivers", multiple=True, metavar="INT[,...]",
        help="The start of a driving cycle; repeat it to XOR several. It may have settings of its "
        "own, as in 99,ref=3,width=8,reverse. With drop-t, which terminus=T may follow, it is a "
        "cycle of Drop-T.",
    )  # fmt: skip
    files = click.option(
        "--with-file", "driver_files", multiple=True, type=options.PATH, metavar="FILE[,...]",
        help="As --with, but the start is a file, as in key.bin,ref=3,reverse.",
    )  # fmt: skip
    return integers(files(command))


class Rule(NamedTuple):
    width: int
    ref: int
    spin: int
    terminus: int | None = None  # only Drop-T has one

    def cycle_of(self, start: Any) -> Operand[Any]:
        if self.terminus is None:
            return Cycle(start, ref=self.ref, width=self.width, spin=self.spin)
        return drop_t_cycle.Cycle(start, terminus=self.terminus, width=self.width, spin=self.spin)


class DriverFile(NamedTuple):
    typed: str
    source: Source
    settings: dict[str, int]

    @property
    def is_drop_t(self) -> bool:
        return "terminus" in self.settings


@contextmanager
def _blamed(option: str, typed: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, click.BadParameter) as error:
        raise click.UsageError(f"{option} {typed:.40}: {error}") from None


def _own_settings(typed: Sequence[str]) -> dict[str, int]:
    settings = {}
    for setting in typed:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if name in settings:
            raise ValueError(f"{setting!r:.40} repeats a setting")
        if name in _SWITCHES and not equals:
            settings[name] = 1
        elif name in _TYPES and equals:
            settings[name] = _TYPES[name].convert(value, None, None)
        else:
            raise ValueError(
                f"{setting!r:.40} is not ref=P, width=N or reverse, nor drop-t or terminus=T"
            )
    if settings.pop("reverse", False):
        settings["spin"] = -1
    if settings.pop("drop-t", False):
        if "ref" in settings:
            raise ValueError("Drop-T takes no ref; it always exports the last bit")
        return {"terminus": 1, "ref": 0, **settings}
    if "terminus" in settings:
        raise ValueError("terminus goes with drop-t")
    return settings


def _path_and_settings(typed: str) -> tuple[str, dict[str, int]]:
    """A name may hold commas too, so each place to cut is tried against the files that exist."""
    parts = typed.split(",")
    readings = {}
    for cut in range(1, len(parts) + 1):
        with suppress(ValueError, click.BadParameter):
            readings[",".join(parts[:cut])] = _own_settings(parts[cut:])
    existing = [path for path in readings if path == "-" or os.path.exists(path)]
    if len(existing) > 1:
        raise ValueError(f"this may mean the file {existing[0]} or {existing[1]}; rename one")
    if not existing and os.path.exists(parts[0]):
        _own_settings(parts[1:])  # which says what is wrong with them
    path = (existing or list(readings))[0]
    return path, readings[path]


class Drivers:
    """The drivers as they were typed. A setting that one lacks is the command's."""

    def __init__(
        self, source: Source, integers: Sequence[str], files: Sequence[str], ref: int, reverse: bool
    ) -> None:
        self._integers = integers
        self._is_beside_bits = "bits" in (source.kind, source.format)
        self._defaults = {"ref": ref, "spin": -1 if reverse else 1}
        self.files = []
        for typed in files:
            with _blamed("--with-file", typed):
                path, settings = _path_and_settings(typed)
            if path != "-":
                os.stat(path)  # so that a missing one is the first thing said
            own = Source("file", None if path == "-" else path, None, source.format, source.group)
            self.files.append(DriverFile(typed, own, settings))
        read = [source, *(file.source for file in self.files)]
        if sum(each.argument is None for each in read) > 1:
            raise click.UsageError("standard input can be only one of the inputs")
        accesses = {each.allowed for each in read} - {access.ANYONE}
        self.allowed = accesses.pop() if len(accesses) == 1 else access.within_all(accesses)

    @property
    def names(self) -> list[str]:
        """For the title of a picture."""
        integers = [f"{typed:.40}".replace(" ", "") for typed in self._integers]
        return [*integers, *(file.source.label for file in self.files)]

    def __bool__(self) -> bool:
        return bool(self._integers or self.files)

    def _rule(self, width: int, own: dict[str, int]) -> Rule:
        rule = Rule(**{"width": width, **self._defaults, **own})
        return rule._replace(ref=checked_ref(rule.ref, rule.width))

    def integers(self, width: int) -> Iterator[tuple[int, Rule]]:
        """``width`` is the input's. It may be a file's, and so past the limit for an integer."""
        for typed in self._integers:
            with _blamed("--with", typed):
                start, *own = typed.split(",")
                settings = _own_settings(own)
                number = inputs.string_from_integer(start, settings.get("width", width), "--with")
                read_integer(number, settings.get("width", min(width, MAX_WIDTH)))
                rule = self._rule(width, settings)
            digits = start.strip().replace("_", "")
            is_like_bits = len(digits) > 1 and not digits.strip("01")
            if is_like_bits and (self._is_beside_bits or len(digits) == rule.width):
                say(f"--with {digits:.40} is taken as decimal; for bits, write 0b{digits:.40}")
            yield number, rule

    def rule_of(self, file: DriverFile, width: int) -> Rule:
        """``width`` is that file's."""
        with _blamed("--with-file", file.typed):
            check_has_cycle(width)
            if file.settings.get("width", width) != width:
                raise ValueError(f"a file's width is its own, which is {width:,} bits")
            return self._rule(width, file.settings)

    def cycles(self, given: Input) -> list[Operand[Any]]:
        check_has_cycle(given.width)
        starts: list[tuple[Any, Rule]] = [*self.integers(given.width)]
        for file in self.files:
            start = file.source.load(NEEDS)
            starts.append((start.value, self.rule_of(file, start.width)))
        check_widest([rule for _, rule in starts], given.width)
        return [rule.cycle_of(start) for start, rule in starts]

    def cycle_on(self, given: Input) -> CycleOn[Any]:
        return driven_by(given, self.cycles(given))


def driven_by(given: Input, cycles: Sequence[Operand[Any]]) -> CycleOn[Any]:
    return CycleOn(given.value, reduce(xor, cycles))


def check_widest(rules: Sequence[Rule], width: int) -> None:
    widest = max(rule.width for rule in rules)
    if widest != width:
        raise click.UsageError(
            f"the widest driver must have the input's width of {width:,} bits, not {widest:,}"
        )
