"""Finds the template of some dates or times. A wrong one costs only space."""

import re
from collections.abc import Sequence

from dunary._kernels.limits import MOST_TIME_SCALE
from dunary._kernels.text import (
    BARE_DAY,
    BARE_HOUR,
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
    Kind,
    Slot,
)

_YEAR_FIRST = rb"(?P<year>\d{4})(?P<a>[-/.])(?P<month>\d\d?)(?P=a)(?P<day>\d\d?)"
_YEAR_LAST = rb"(?P<one>\d\d?)(?P<b>[-/. ])(?P<other>\d\d?|%s)(?P=b)(?P<last>\d{4})"
_DATE = b"(?:%s|%s)" % (_YEAR_FIRST, _YEAR_LAST % b"|".join(MONTH_NAMES))
_SECONDS = rb"(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,%d})(?!\d))?" % MOST_TIME_SCALE
_CLOCK = rb"(?P<hour>[01]?\d|2[0-3])[:.](?P<minute>[0-5]\d)(?:[:.]%s)?" % _SECONDS

TIME = re.compile(rb"(?:%s|(?=\d\d?:))(?:(?:[T _:-]|, )?%s)?(?<=\d)(?!\d)" % (_DATE, _CLOCK))

_CODES = {
    "year": YEAR,
    "last": YEAR,
    "month": MONTH,
    "day": DAY,
    "hour": HOUR,
    "minute": MINUTE,
    "second": SECOND,
    "fraction": FRACTION,
}
_BARE = {MONTH: BARE_MONTH, DAY: BARE_DAY, HOUR: BARE_HOUR}


def _day_and_month(ones: Sequence[bytes], others: Sequence[bytes]) -> dict[str, int]:
    """The day is the field that passes 12, or else the one that varies more."""
    if not all(map(bytes.isdigit, others)):
        return {"one": DAY, "other": MONTH_NAME}
    one, other = ((max(map(int, each)) > 12, len(set(each))) for each in (ones, others))
    if one >= other:
        return {"one": DAY, "other": MONTH}
    return {"one": MONTH, "other": DAY}


def slot_of(matches: Sequence[re.Match[bytes]]) -> tuple[Slot, str]:
    """Return a slot for some matches of ``TIME``, and the name of the last field that it takes."""
    model = sorted(matches, key=lambda match: len(match[0]))[len(matches) // 2]
    names = [name for name in (*_CODES, "one", "other") if model[name]]
    fields = {name: [match[name] for match in matches if match[name]] for name in names}
    if len(set(map(len, fields.get("fraction", [b""])))) > 1:
        names.remove("fraction")  # it is left to the next slot
    codes = _CODES | (_day_and_month(fields["one"], fields["other"]) if model["one"] else {})
    short = {codes[name] for name in names if min(map(len, fields[name])) == 1}
    template = b""
    done = model.start()
    names.sort(key=model.start)
    for name in names:
        code = codes[name]
        has_zero = any(field.startswith(b"0") and len(field) > 1 for field in fields[name])
        is_bare = code in _BARE and not has_zero and bool(short & set(_BARE))
        template += model.string[done : model.start(name)] + bytes(
            [_BARE[code] if is_bare else code]
        )
        done = model.end(name)
    scale = len(model["fraction"]) if "fraction" in names else 0
    return Slot(Kind.TIME, scale, template=template), names[-1]
