"""What the kernels on text are told. ``libduz/loops/text`` has the same numbers.

A *numeral* is a number as it is spelled. The first, second and later numerals of a column's cells
each have a *slot*, which says what kind of value stands for them.
"""

import struct
from enum import IntEnum
from typing import NamedTuple

from dunary._kernels import limits

NUMBER_START = rb"(?<![A-Za-z0-9])[0-9]|[0-9]{%d}" % (limits.MOST_WORD_DIGITS + 1)

# In the *template* of a time, these bytes stand for fields, and any other stands for itself.
YEAR, MONTH, DAY, HOUR, MINUTE, SECOND, FRACTION = range(1, 8)
BARE_MONTH, BARE_DAY, BARE_HOUR, MONTH_NAME = range(8, 12)  # a bare field has no leading zero

MONTH_NAMES = b"Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()


class Dialect(IntEnum):
    DELIMITED = 0
    BY_FIRST_WORD = 1
    BY_LAST_WORD = 2
    JSON = 3
    DELIMITED_WITH_CR = 4  # which alone ends its lines, as on old Macs


class Kind(IntEnum):
    FIXED = 0  # an integer over 10**scale
    FLOATING = 1  # the rank among all numbers of `scale` significant digits, where 1 has rank 0
    DOUBLE = 2  # a binary64, rounded to `scale` digits
    TIME = 3


class Slot(NamedTuple):
    kind: int
    scale: int = 0  # the usual one; only a time's reader needs it
    point: int = ord(".")  # or a comma, or 0 if there are only integers
    is_full: bool = False  # if a cell without the numeral has the last value again
    template: bytes = b""  # of a time


SLOT = struct.Struct(f"BBB?{limits.MOST_TEMPLATE}s")
