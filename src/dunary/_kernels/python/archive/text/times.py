"""A date or a time as text, and back. Its value counts from 1970, in seconds over ``10**scale``."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache

from dunary._kernels.limits import MOST_TIME_SCALE
from dunary._kernels.text import (
    BARE_MONTH,
    DAY,
    FRACTION,
    HOUR,
    MINUTE,
    MONTH,
    MONTH_NAME,
    MONTH_NAMES,
    SECOND,
    YEAR,
    Slot,
)

_EPOCH = datetime(1970, 1, 1)
_CALENDAR_CYCLE = 400  # years
_CYCLE_DAYS = 146097


def printed_time(value: int, slot: Slot) -> bytes | None:
    if slot.scale > MOST_TIME_SCALE:
        return None
    seconds, fraction = divmod(value, 10**slot.scale)
    try:
        year, *fields = (_EPOCH + timedelta(seconds=seconds)).timetuple()[:6]
    except OverflowError:
        return None
    texts = [
        b"%04d" % year,
        *(b"%02d" % field for field in fields),
        b"%0*d" % (slot.scale, fraction) if slot.scale else b"",
        *(b"%d" % field for field in fields[:3]),
        MONTH_NAMES[fields[0] - 1],
    ]
    return b"".join([texts[c - 1] if c <= MONTH_NAME else bytes([c]) for c in slot.template])


@lru_cache(maxsize=64)
def _form(template: bytes, scale: int) -> re.Pattern[bytes]:
    fields = [rb"\d{4}", *[rb"\d\d"] * 5, rb"\d{%d}" % scale, *[rb"\d\d?+"] * 3]
    fields.append(b"|".join(MONTH_NAMES))
    parts = [b"(%s)" % fields[c - 1] if c <= MONTH_NAME else re.escape(b"%c" % c) for c in template]
    return re.compile(b"".join(parts))


def read_time(text: bytes, start: int, slot: Slot) -> tuple[int, int] | None:
    """Return the value and the end of a time that has the template's form. It may not be real."""
    match = _form(slot.template, slot.scale).match(text, start)
    if not match or slot.scale > MOST_TIME_SCALE:
        return None
    fields = {YEAR: 1970, MONTH: 1, DAY: 1, HOUR: 0, MINUTE: 0, SECOND: 0, FRACTION: 0}
    codes = [code for code in slot.template if code <= MONTH_NAME]
    for code, field in zip(codes, match.groups(), strict=True):
        if code == MONTH_NAME:
            fields[MONTH] = 1 + MONTH_NAMES.index(field)
        else:
            fields[code - BARE_MONTH + MONTH if code >= BARE_MONTH else code] = int(field or 0)
    if not 1 <= fields[MONTH] <= 12:
        return None
    cycles, year = divmod(fields[YEAR] - 1, _CALENDAR_CYCLE)  # so that year 0 has a value too
    days = (date(year + 1, fields[MONTH], 1) - _EPOCH.date()).days + (cycles * _CYCLE_DAYS)
    hours = (24 * (days + fields[DAY] - 1)) + fields[HOUR]
    seconds = (60 * ((60 * hours) + fields[MINUTE])) + fields[SECOND]
    value = (seconds * 10**slot.scale) + fields[FRACTION]
    return ((value + 2**63) % 2**64) - 2**63, match.end()
