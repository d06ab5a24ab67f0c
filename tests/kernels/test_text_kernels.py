"""The kernels on text: each back end gives what the twin gives, and each is undone."""

import random
import struct
from datetime import datetime, timedelta
from types import SimpleNamespace

import numpy as np
import plain_numerals
import pytest

from dunary import _kernels
from dunary._archive.layouts.text import slots
from dunary._archive.stages.cells import Cells, Label, Lexing, TextColumn, lex
from dunary._archive.stages.patterns import Patterns
from dunary._archive.stages.stage import NodeHeader, Shape, as_column
from dunary._archive.stages.trees import INVERSES
from dunary._kernels.text import SLOT, Dialect, Kind, Slot

LEXINGS = [(0, ord(",")), (0, ord("\t")), (1, 0), (2, 0), (3, 0), (3, 2), (4, ord(";"))]
ISO = b"\1-\2-\3T\4:\5:\6"
SLOT_SETS = [
    [],
    [Slot(Kind.FIXED, 2, is_full=True), Slot(Kind.FIXED, 0, 0), Slot(Kind.FIXED, 3, ord(","))],
    [Slot(Kind.FLOATING, 4), Slot(Kind.DOUBLE, 19, is_full=True), *[Slot(Kind.FIXED, 9)] * 6],
    [Slot(Kind.DOUBLE), Slot(Kind.FLOATING, 15)],
    [Slot(Kind.TIME, template=ISO), Slot(Kind.TIME, 3, template=b"\11/\13/\1 \12:\5.\7")],
]
SCRAPS = [
    *(bytes([byte]) for byte in b'\0\xfe\xff\n\n\r\t,,,;"""\\{}[]:  ..--+eEDxv0019'),
    *b'"a": "1": "long_key_name": CO2 B737 -0.0 .5 5. 007 1e5 1E-07 2,50 0.12D+03'.split(),
    *(
        b"2024-02-29T23:59:59",
        b"2023-02-29T00:00:00",
        b"0000-01-01T00:00:00",
        b"7/Mar/1999 8:05.250",
    ),
    *(b"9" * 19, b"9" * 20, b"0" * 30, b" " * 20, b" " * 250, b"1.50000000000000000000000"),
]


def jumble(count, seed):
    generator = random.Random(seed)

    def scrap():
        if generator.random() < 0.7:
            return generator.choice(SCRAPS)
        form = generator.choice([b"%r", b"%.18e", b"%8.2f", b"%+.3E", b"%g", b"%05d", b"%#.0f"])
        return form % (generator.gauss(0, 1) * 10 ** generator.randrange(-9, 16))

    return b"".join(scrap() for _ in range(count))


class Inputs:
    """Gives a stage's inverse the columns that it made."""

    def __init__(self, outputs):
        self.column = [each for each in outputs.columns if len(each)].__getitem__

    def fill(self, index, out):
        out[:] = self.column(index)


def inverse_of(outputs, column):
    header = NodeHeader(outputs.name, Shape(len(column), 1), outputs.parameters, 0, ())
    return INVERSES[outputs.name].read(header)


def undone(outputs, column):
    out = np.empty_like(column)
    inverse_of(outputs, column).back(out, Inputs(outputs))
    assert out.tobytes() == column.tobytes()
    return [outputs.parameters, *(each.tobytes() for each in outputs.columns)]


def each_text_kernel(text):
    results = []
    for dialect, detail in LEXINGS:
        lexing = Lexing(Dialect(dialect), detail)
        lexed = lex(as_column(text), lexing)
        keys = [key for key, _, _ in lexed.used_rows()]
        stage = Cells(lexing, tuple(TextColumn(Label(), tuple(keys[n::3])) for n in range(2)))
        outputs = stage.dealt(as_column(text), lexed)
        results += [each.tobytes() for each in lexed] + undone(outputs, as_column(text))
    cells = b"".join(each.tobytes() for each in outputs.columns)
    short = cells.replace(b"\n", b"\0\1").replace(b"\0\0\1", b"\0\1")
    return results + [with_room(short, kinds).found for kinds in SLOT_SETS]


def with_room(cells, kinds):
    """Many equal cells at the end leave room in the table for the marks."""
    column = as_column(cells + (b"~" * 98 + b"\0\0") * (4 + len(cells) // 8))
    outputs = Patterns(tuple(kinds)).with_at_most(60_000, column)
    assert outputs
    stated = vars(inverse_of(outputs, column))
    return SimpleNamespace(**stated, columns=outputs.columns, found=undone(outputs, column))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_each_back_end_agrees_with_the_twin(backend, seed):
    text = jumble(600, seed)
    found = each_text_kernel(text)
    _kernels.use("python")
    assert found == each_text_kernel(text)


def column_of(cells):
    return b"".join(cell.encode() + b"\0\0" for cell in cells)


def surveyed(cells):
    """Returns the stage that a writer would make."""
    return with_room(column_of(cells), slots.likely_slots([c.encode() for c in cells[::7]]))


def floats(count, low=-3, high=4):
    generator = random.Random(0)
    sizes = [10 ** generator.uniform(low, high) for _ in range(count)]
    return [size * generator.choice([-1, 1]) for size in sizes]


@pytest.mark.parametrize(
    ("form", "kind"),
    [
        ("{:.3f}".format, Kind.FIXED),
        ("{:12.3f}".format, Kind.FIXED),
        ("{:+011.3f}".format, Kind.FIXED),
        ("  {:.3f} ".format, Kind.FIXED),
        ('"{:.0f}."'.format, Kind.FIXED),
        (lambda x: f"{x:.3f};".replace(".", ","), Kind.FIXED),
        (lambda x: f"{x / 1e4:.5f}".replace("0.", "."), Kind.FIXED),
        (lambda x: repr(round(x, 2)), Kind.FIXED),
        (lambda x: f"{round(x, 2):.6e}", Kind.FIXED),
        ("{:13.5E}".format, Kind.FLOATING),
        ("{:.11e}".format, Kind.FLOATING),
        ("{:g}".format, Kind.FLOATING),
        ("{:.18e}".format, Kind.DOUBLE),
        ("{:.17g}".format, Kind.DOUBLE),
        (repr, Kind.DOUBLE),
    ],
)
def test_one_format_soon_has_one_pattern_for_each_sign(backend, form, kind):
    stage = surveyed([form(value) for value in floats(700)])
    assert [each.slot.kind for each in stage.fillings] == [kind]
    assert len(set(stage.columns[1][350:700].tolist())) <= 3
    assert stage.pattern_count <= 14


@pytest.mark.parametrize("form", ["{!r}", "{:.18e}", "{:.17g}"])
def test_a_double_is_read_as_python_reads_it(backend, form):
    powers = [2.0**power for power in range(-23, 46)] + [10.0**power for power in range(-6, 14)]
    values = [*floats(1500, -6, 13), *powers, *np.nextafter(powers[1:], 0).tolist(), 0.0, -0.0]
    precision = {"{!r}": 0, "{:.18e}": 19, "{:.17g}": 17}[form]
    stage = with_room(column_of(map(form.format, values)), [Slot(Kind.DOUBLE, precision)])
    assert stage.columns[2].tobytes() == struct.pack(f"{len(values)}d", *values)


@pytest.mark.parametrize(
    "form",
    [
        "{0:%Y-%m-%d %H:%M:%S}",
        "{0:%Y/%m/%d %H:%M}",
        "{0:%Y-%m-%dT%H:%M:%S.%f}Z",
        "{0:%d.%m.%Y %H:%M}",
        "[{0:%d/%b/%Y:%H:%M:%S}]",
        "{0.month}/{0.day}/{0.year} {0.hour}:{0:%M}",
    ],
)
def test_a_time_is_one_number(backend, form):
    minutes = range(-(10**8), 10**8, 333_337)  # from 1779 to 2160
    stage = surveyed([form.format(datetime(1970, 1, 1) + timedelta(minutes=m)) for m in minutes])
    [(slot, _)] = stage.fillings
    found = stage.columns[2].view("i8")[: len(minutes)]
    assert found.tolist() == [60 * each * 10**slot.scale for each in minutes]


def printed(value, slot, mark, size):
    out = bytearray(size + 2)
    table = b"\0\xff" + bytes(mark) + b"\0\0"
    column = (np.int64([value]),)
    is_sound = _kernels.active.fill_patterns(out, table, 1, b"\0", column, b"\10", SLOT.pack(*slot))
    return bytes(out[:-2]) if is_sound else None


def test_any_mark_prints_as_the_format_says(backend):
    generator = random.Random(0)
    pick = generator.choice
    for _ in range(3000):
        kind = pick([*Kind])
        scale = pick(
            {Kind.FLOATING: [1, 2, 6, 8, 15], Kind.DOUBLE: [0, 15, 19]}.get(kind, [0, 2, 7, 25])
        )
        value = generator.randrange(-(2**63), 2**63) >> generator.randrange(64)
        if kind == Kind.FLOATING:
            value = generator.randrange(-(10**scale) * 20, 10**scale * 20)
        if kind == Kind.DOUBLE:
            [value] = struct.unpack(
                "q", struct.pack("d", generator.uniform(-1, 1) * pick([0, 1e3, 1e12]))
            )
        slot = Slot(kind, pick([0, 3]), template=bytes(range(1, 13)))
        value = value % 10**11 - 10**10 if kind == Kind.TIME else value
        flags = pick([0, 2, 8, 16, 18, generator.randrange(256)])
        lengths = [pick([0, 1, 2, 9]) for _ in range(4)]
        mark = [0, flags, scale, *lengths[:2], pick([0, 101]), *lengths[2:], pick([0, 12, 40])]
        expected = plain_numerals.printed(value, kind, slot.scale, slot.template, mark)
        assert printed(value, slot, mark, len(expected)) == expected


@pytest.mark.parametrize(
    ("value", "slot", "scale"),
    [
        (1, Slot(Kind.FIXED), 255),
        (1, Slot(Kind.FLOATING), 0),
        (1, Slot(Kind.FLOATING), 16),
        (9000, Slot(Kind.FLOATING), 1),
        (1, Slot(Kind.DOUBLE), 0),
        (-1, Slot(Kind.DOUBLE), 0),
        (0, Slot(Kind.DOUBLE), 14),
        (2**40, Slot(Kind.TIME, template=b"\1"), 0),
        (0, Slot(Kind.TIME, 10, template=b"\1"), 0),
    ],
)
def test_a_value_past_its_limits_is_refused(backend, value, slot, scale):
    mark = [0, 0, scale, 1, 0, 0, 0, 0, 0]
    assert all(printed(value, slot, mark, size) is None for size in range(260))
