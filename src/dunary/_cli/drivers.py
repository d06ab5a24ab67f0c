"""``--with``: the cycles that drive a Cycle-On, each as in ``99,ref=3,width=8,reverse``."""

from collections.abc import Sequence
from functools import reduce
from operator import xor
from typing import Any

import click

from dunary._bits.checks import check_has_cycle
from dunary._cli import inputs, options
from dunary._cycles.cycle import Cycle
from dunary._cycles.cycle_on import CycleOn


def option(required: bool) -> options.Decorator:
    return click.option(
        "--with", "typed_drivers", multiple=True, required=required, metavar="INT[,...]",
        help="The start of a driving cycle; repeat it to XOR several. It may have settings of its "
        "own, as in 99,ref=3,width=8,reverse.",
    )  # fmt: skip


def _own_settings(typed: Sequence[str]) -> dict[str, int]:
    settings = {}
    for setting in typed:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if name == "reverse" and not equals:
            name = "spin"
            value = "-1"
        elif name not in ("ref", "width") or not equals:
            raise ValueError(f"{setting!r:.40} is not ref=P, width=N or reverse")
        if name in settings:
            raise ValueError(f"{setting!r:.40} repeats a setting")
        settings[name] = options.INTEGER.convert(value, None, None)
    return settings


def _driver(typed: str, defaults: dict[str, int]) -> Cycle[int]:
    start, *own = typed.split(",")
    try:
        settings = defaults | _own_settings(own)
        return Cycle(inputs.string_from_integer(start, settings["width"], "--with"), **settings)
    except (ValueError, click.BadParameter) as error:
        raise click.UsageError(f"--with {typed:.40}: {error}") from None


def cycle_on(given: inputs.Input, typed: Sequence[str], ref: int, reverse: bool) -> CycleOn[Any]:
    check_has_cycle(given.width)
    defaults = {"width": given.width, "ref": ref, "spin": -1 if reverse else 1}
    cycles = [_driver(text, defaults) for text in typed]
    widest = max(cycle.width for cycle in cycles)
    if widest != given.width:
        raise click.UsageError(
            f"the widest driver must have the input's width of {given.width:,}, not {widest:,}"
        )
    return CycleOn(given.value, reduce(xor, cycles))
