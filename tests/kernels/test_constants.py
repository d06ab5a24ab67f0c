"""C and Python each state the limits of the format. They must agree."""

import re
from pathlib import Path

from dunary._archive.format import blocks, envelope, plans, version1, version2
from dunary._archive.stages import (
    bins,
    cells,
    contexts,
    decimal,
    linear,
    patterns,
    points,
    predict,
    trees,
    words,
)
from dunary._archive.stages.near import inverse as near_inverse
from dunary._kernels import limits

LIBDUZ = Path(__file__).parents[2] / "libduz"
DEFINITION = re.compile(r"^#define (\w+) \(?(-?\d\w*?)(?:ull)?(?: << (\d+))?\)?(?: +/\*.*)?$", re.M)

# By its name in C.
OF_THE_FORMAT = {
    "CELL_END_SIZE": cells.END_SIZE,
    "CHECKSUM_SIZE": envelope.CHECKSUM_SIZE,
    "ENTRY_SIZE": plans.ENTRY_SIZE,
    "LEAST_CONTEXT_ROW": contexts.LEAST_ROW,
    "LEAST_OWN_LAG": predict.LEAST_OWN_LAG,
    "LEAST_DICTIONARY": words.LEAST_DICTIONARY,
    "MOST_DICTIONARY": words.MOST_DICTIONARY,
    "NAME_WIDTH": points.NAME_WIDTH,
    "MOST_BLOCK": envelope.MAX_BLOCK,
    "MOST_CELLS_GROWTH": cells._MOST_GROWTH,
    "MOST_CLASSES": bins.MOST_CLASSES,
    "MOST_CONTEXT": blocks.MAX_CONTEXT,
    "MOST_DEPTH": plans.MAX_DEPTH,
    "MOST_DIVISOR": decimal.MOST_DIVISOR,
    "MOST_DRIVERS": near_inverse.MOST_REFERENCES,
    "MOST_GROWTH": blocks.MAX_GROWTH,
    "MOST_HELD": trees.MOST_HELD,
    "MOST_NAME": cells.MOST_NAME,
    "MOST_PLAN": plans.MAX_PLAN,
    "MOST_RECORD": envelope.MAX_RECORD,
    "MOST_SERIAL": trees.MOST_SERIAL,
    "MOST_SIDE_DEPTH": version2._MAX_DEPTH,
    "MOST_WEIGHT": predict.MOST_WEIGHT,
    "MOST_WORK": trees.MOST_WORK,
    "NEWEST_VERSION": envelope.VERSION,
    "OLD_CONTEXT": version1.CONTEXT,
    "SHORTEST_CELL": patterns._SHORTEST_CELL,
    "SHORT_CONTEXT": blocks.SHORT_CONTEXT,
    "SPARE_COLUMNS": trees._SPARE_COLUMNS,
    "WEIGHT_WIDTH": near_inverse._WEIGHT_WIDTH,
}
# These size the C reader's own buffers.
OF_C_ALONE = {
    "BRIEF_HEADERS",
    "LEAST_NODE",
    "LEAST_SPACING",
    "MAGIC_SIZE",
    "MOST_REWRITTEN",
    "NEAR",
    "PADDING_CHUNK",
    "REACH",
    "READ_AHEAD",
    "TAPE_WINDOW",
}


def defined_in(*patterns):
    text = "\n".join(path.read_text() for each in patterns for path in LIBDUZ.glob(each))
    found = DEFINITION.findall(text)
    return {name: int(number, 0) << int(shift or 0) for name, number, shift in found}


def test_the_kernels_constants():
    in_c = defined_in("loops/constants.h")
    in_python = {name: value for name, value in vars(limits).items() if type(value) is int}
    assert in_python == {name: in_c.get(name) for name in in_python}


def test_every_number_that_the_c_reader_defines():
    """A new one must be put in one of the two tables."""
    in_c = defined_in("plans/**/*.[ch]", "streams/*.[ch]")
    assert {name: in_c[name] for name in in_c.keys() - OF_C_ALONE} == OF_THE_FORMAT


def test_the_range_of_a_gain():
    powers = re.findall(r"0x1p-?\d+", (LIBDUZ / "plans" / "stages" / "linear.h").read_text())
    assert list(map(float.fromhex, powers)) == [linear.LEAST_SIZE, linear.MOST_SIZE]
