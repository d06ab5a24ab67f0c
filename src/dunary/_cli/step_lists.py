"""Reads the steps of a scan: ``32``, ``0:1000``, ``0:1000:8``, or a list such as ``16,64:70``."""

import re
from itertools import chain

import click

from dunary._cli import options

_LONGEST_LIST = 100_000
_STEP = options.Integer(-(10**15), 10**15)


def _range(text: str) -> range:
    first, *rest = text.split(":")
    if len(rest) > 2 or not text.strip():
        raise click.BadParameter("give K, A:B or A:B:STRIDE, or several with commas: 16,64:70")
    start = _STEP.convert(first or 0, None, None)
    if not rest:
        return range(start, start + 1)
    stop = _STEP.convert(rest[0], None, None)
    stride = _STEP.convert(rest[1], None, None) if len(rest) == 2 else 1
    if not stride or not range(start, stop, stride):
        raise click.BadParameter(f"{text:.40} holds no steps; B is not included")
    return range(start, stop, stride)


def parsed(
    ctx: click.Context, param: click.Parameter, text: str | None
) -> range | list[int] | None:
    if text is None:
        return None
    if re.search(r"\d,0\d\d\b", text):
        raise click.BadParameter("a comma parts the steps of a list; write 1,000 as 1_000")
    ranges = [_range(part) for part in text.split(",")]
    if len(ranges) == 1:
        return ranges[0]
    if sum(map(len, ranges)) > _LONGEST_LIST:
        raise click.BadParameter(
            f"a list is limited to {_LONGEST_LIST:,} steps; a single A:B may be of any length"
        )
    return list(chain(*ranges))
