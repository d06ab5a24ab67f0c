"""The numerals of ``patterns``, written from docs/archive-format.md on ``decimal``."""

import struct
from datetime import datetime, timedelta
from decimal import Decimal

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def time(value, scale, template):
    seconds, fraction = divmod(value, 10**scale)
    at = datetime(1970, 1, 1) + timedelta(seconds=seconds)
    padded = [f"{each:02}" for each in (at.month, at.day, at.hour, at.minute, at.second)]
    bare = [str(each) for each in (at.month, at.day, at.hour)]
    decimals = str(10**scale + fraction)[1:]
    fields = [f"{at.year:04}", *padded, decimals, *bare, MONTHS[at.month - 1]]
    return "".join(fields[code - 1] if code <= 11 else chr(code) for code in template)


def number(value, kind, s):
    if kind == 0:
        return Decimal(value).scaleb(-s)
    if kind == 1:
        e, r = divmod(value, 9 * 10 ** (s - 1))
        return Decimal(10 ** (s - 1) + r).scaleb(e - (s - 1))
    [double] = struct.unpack("<d", struct.pack("<q", value))
    texts = [f"{double:.{digits - 1}e}" for digits in ([s] if s else [15, 16, 17])]
    return Decimal(next((text for text in texts if float(text) == double), texts[-1]))


def printed(value, kind, scale, template, mark):
    if kind == 3:
        return time(value, scale, template).encode("latin-1")
    _, flags, s, least_whole, least_decimals, letter, exponent_digits, gap, width = mark
    exact = number(value, kind, s)
    exponent = exact.adjusted() + bool(flags & 32) if letter and exact else 0
    whole, _, decimals = f"{abs(exact).scaleb(-exponent):f}".partition(".")
    decimals = decimals.rstrip("0").ljust(least_decimals, "0")
    text = "-" if exact.is_signed() or flags & 2 else "+" * (flags & 1)
    text += whole.lstrip("0").zfill(least_whole)
    if decimals or flags & 4:
        text += ("," if flags & 8 else ".") + decimals
    if letter:
        text += chr(letter) + ("-" if exponent < 0 else "+" * bool(flags & 16))
        text += str(abs(exponent)).lstrip("0").zfill(exponent_digits)
    return ((" " * gap) + text).rjust(width).encode("latin-1")
