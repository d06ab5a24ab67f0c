"""Pictures in files, notebooks and terminals."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.image import imread
from support import TABLE_1, bit_strings, noise, on_terminal, process, prose

import dunary
from dunary import Cycle, CycleOn, reference
from dunary._cycles.sequence import integers_of
from dunary._pictures import raster
from dunary._pictures.figures import MARK

SVG = "{http://www.w3.org/2000/svg}"


def cells(member, stride):
    """Each is the parity of the bits from the last one's place to its own."""
    reach = stride if stride > 1 else 0
    windows = (member[max(0, end - reach) : end + 1] for end in range(0, len(member), stride))
    return "".join(str(window.count("1") % 2) for window in windows)


@pytest.mark.long
@given(
    bits=bit_strings(130),
    ref=st.sampled_from([0, 0, -1]) | st.integers(0, 200),
    spin=st.sampled_from([1, -1]),
    side=st.sampled_from([4, 16, 256]),
    limit=st.none() | st.integers(1, 300),
)
def test_a_sample_shows_the_true_bits(backend, bits, ref, spin, side, limit):
    cycle = dunary.Cycle(bits, ref=ref % len(bits), spin=spin)
    members = reference.cycle(bits, ref=cycle.ref, spin=spin)
    driven = reference.cycle_on(bits[::-1], [members])
    for sequence, truth in [(cycle, members), (dunary.CycleOn(bits[::-1], cycle), driven)]:
        grid = raster.fitted(integers_of(sequence), side, limit)
        stride = grid.indices.step
        columns = min(side, max(64, 4 * len(grid.indices)))
        assert list(grid.rows()) == [cells(row, stride)[:columns] for row in truth[:limit:stride]]
        assert len(grid.indices) <= side


def test_the_picture_of_a_long_text_depends_on_it():
    texts = [bytes(30_000), prose(30_000), prose(30_000, seed=1), repr([*range(5185)]).encode()]
    pictures = [raster.fitted(integers_of(Cycle(text)), 256, None) for text in texts]
    assert len({tuple(picture.rows()) for picture in pictures}) == len(texts)


def test_a_notebook_draws_a_cycle():
    picture = ElementTree.fromstring(dunary.Cycle("0000")._repr_svg_())
    grid = np.zeros((8, 4), int)
    for start, row, end in re.findall(r"M(\d+) (\d+).5H(\d+)", picture.find(f"{SVG}path").get("d")):
        grid[int(row), int(start) : int(end)] = 1
    assert ["".join(map(str, row)) for row in grid] == reference.cycle("0000")
    assert len(dunary.Cycle(noise(1 << 20))._repr_svg_()) < 100_000


def test_a_png_has_each_bit_in_its_place(cli):
    cli("plot", "--text", "Hello", "-o", "hello.PNG")
    pixels = (imread("hello.PNG")[..., :3] * 255).round()
    ink = (pixels == list(bytes.fromhex(raster.INK[1:]))).all(axis=2)
    rows, columns = (np.flatnonzero(ink.any(axis=axis)) for axis in (1, 0))
    grid = ink[rows[0] + 8 : rows[-1] : 16, columns[0] + 8 : columns[-1] : 16]
    assert np.packbits(grid).tobytes() == b"".join(dunary.Cycle(b"Hello"))


@pytest.mark.parametrize("limit", [1, 8, 100])
def test_a_few_members_of_a_long_string_are_no_sliver(cli, limit):
    Path("a").write_bytes(noise(1000))
    cli("plot", "a", "--limit", limit, "-o", "a.png")
    pixels = (imread("a.png")[..., :3] * 255).round()
    ink = (pixels == list(bytes.fromhex(raster.INK[1:]))).all(axis=2)
    assert ink.any(axis=1).sum() >= 250


def test_an_svg_of_a_cycle_on_keeps_a_name_as_text(cli):
    name = r"<b>$\frac&$.bin"
    Path(name).write_bytes(noise(300))
    cli("plot", name, "--with", 1, "--with", 99, "-o", "a.svg")
    texts = [text.text for text in ElementTree.parse("a.svg").iter(f"{SVG}text")]
    assert f"Cycle-On of {name}, ref 0" in texts
    assert "4,096 members of 2,400 bits" in texts
    assert "1 member in 4; a cell is the parity of 5 bits" in texts


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("--bits 1 -o a.jpg", 2, ".png or .svg"),
        ("--bits 1", 2, "--output"),
        ("--bits 1 -o old.png", 1, "--force"),
        ("--partition 9 -o a.png", 2, "limit of 8 bits"),
        ("--partition 4 --bits 1 -o a.png", 2, "--bits"),
        ("--bits 1 --with 1 --drop-t -o a.png", 2, "300,drop-t"),
        ("old.png -o a.png", 1, "no cycle"),
        ("large --with 1 -o a.png", 1, "limit"),
    ],
)
def test_a_refused_plot_writes_nothing(cli, arguments, status, cause):
    Path("old.png").touch()
    Path("large").write_bytes(bytes(3 << 20))
    assert cause in cli("plot", *arguments.split(), status=status)
    assert sorted(path.name for path in Path().iterdir()) == ["large", "old.png"]


@pytest.mark.parametrize(
    ("settings", "line"),
    [
        ({"COLUMNS": "80"}, "01101    ████  ██"),
        ({"COLUMNS": "12"}, "01101   ██ █"),
        ({"COLUMNS": "10"}, "01101  ▐▌▌"),
        ({"COLUMNS": "9"}, "01101"),
        ({"COLUMNS": "12", "PYTHONIOENCODING": "ascii"}, "01101   ## #"),
    ],
)
def test_a_terminal_gets_the_largest_picture_that_fits(settings, line):
    shown = on_terminal("cycle", "--bits", "01101", **{"PYTHONIOENCODING": "utf-8", **settings})
    assert shown.splitlines()[0] == line


def test_a_pipe_gets_plain_lines():
    lines = process("cycle", "--bits", "01101", text=True).stdout.splitlines()
    assert lines[:8] == reference.cycle("01101")


def test_plot_draws_on_the_users_axes():
    x = Cycle(5, width=64)
    for sequence in (x, x + 1, CycleOn(7, x)):
        axes = Figure().subplots()
        assert dunary.plot(sequence, axes) is axes
        assert np.array_equal(axes.images[0].get_array(), sequence.to_bits())
        assert sequence._repr_svg_().startswith("<svg")


def test_plot_samples_to_fit_and_keeps_the_users_title():
    cycle = Cycle(1 << 999, width=1000, ref=-1)
    axes = Figure(figsize=(4, 4), dpi=100).subplots()
    axes.set_title("Mine")
    dunary.plot(cycle, axes)
    shown = [list(map(int, cells(f"{member:01000b}", 4))) for member in cycle[::4]]
    assert np.array_equal(axes.images[0].get_array(), shown)
    assert axes.get_ylim() == (1023.5, -0.5)
    assert (axes.get_title(), axes.get_title("left")) == ("Mine", "")
    with pytest.raises(TypeError, match="one Matplotlib Axes"):
        dunary.plot(cycle, Figure().subplots(2))
    with pytest.raises(TypeError, match="not str"):
        dunary.plot("0101")


def labels(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def test_a_small_cycle_has_its_digits_its_values_and_the_papers_names():
    members = reference.cycle("01101", ref=3)
    axes = dunary.plot(Cycle("01101", ref=3), Figure().subplots())
    digits = {text.get_position(): text.get_text() for text in axes.texts}
    assert digits == {(x, y): bit for y, row in enumerate(members) for x, bit in enumerate(row)}
    assert labels(axes.child_axes[0].yaxis) == [str(int(row, 2)) for row in members]
    names = dict(zip(axes.get_xticks(), labels(axes.xaxis), strict=True))
    assert names == {offset: f"b{4 - offset}" for offset in range(5)}
    marked = [each.get_text() for each in axes.get_xticklabels() if each.get_color() == MARK]
    assert marked == ["b3"]
    assert axes.patches[0].get_xy()[:, 0].min() == 0.5

    picture = ElementTree.fromstring(Cycle("01101", ref=3)._repr_svg_())
    texts = [text.text for text in picture.iter(f"{SVG}text")]
    assert texts == [cell for row in members for cell in (*row, str(int(row, 2)))]


def test_a_wide_one_names_some_bits_and_its_reference():
    axes = dunary.plot(Cycle(5, width=100, ref=37), Figure().subplots())
    names = dict(zip(axes.get_xticks(), labels(axes.xaxis), strict=True))
    assert {"b0", "b37"} < set(names.values())
    assert all(name == f"b{99 - offset}" for offset, name in names.items())
    assert not axes.texts


def texts_in(name):
    return [text.text for text in ElementTree.parse(name).iter(f"{SVG}text")]


def test_a_cycle_ons_title_names_its_drivers(cli):
    driver = Cycle(1, width=16) ^ Cycle(99, width=16) ^ dunary.drop_t.Cycle(300, width=16)
    title = dunary.plot(CycleOn(2014, driver), Figure().subplots()).get_title("left")
    assert "driven by 1, 99 and 300 (Drop-T)" in title
    cli("plot", "--bits", "0110", "--with", 1, "--with", "5,drop-t", "-o", "a.svg")
    assert "driven by 1 and 5,drop-t" in texts_in("a.svg")


def test_a_partition_is_table_1_in_rings():
    [row] = [each for each in TABLE_1 if (each["width"], each["ref"]) == (5, 2)]
    axes = dunary.plot(dunary.Partition(5, 2), Figure().subplots())
    words = [text.get_text() for text in axes.texts]
    rings = [[cycle[-1], *cycle[:-1], f"sum {sum(cycle)}"] for cycle in row["cycles"]]
    assert words == [str(word) for ring in rings for word in ring]
    discs, heads = axes.patches[0::2], axes.patches[1::2]
    colours = [disc.get_facecolor() for disc in discs[::8]]
    assert colours[0] == colours[1] != colours[2] == colours[3]
    places = np.array([text.get_position() for text in axes.texts[:8]])
    pointed_at = [np.hypot(*(places - head.get_xy()[0]).T).argmin() for head in heads[:8]]
    assert pointed_at == [1, 2, 3, 4, 5, 6, 7, 0]
    with pytest.raises(ValueError, match="limit of 8 bits"):
        dunary.plot(dunary.Partition(9))


def test_the_command_draws_rings_drop_t_and_pdf(cli):
    cli("plot", "--partition", 3, "--drop-t", "--terminus", 0, "--reverse", "-o", "a.svg")
    assert texts_in("a.svg")[:4] == ["0", "6", "3", "sum 9"]
    cli("plot", "--bits", "011", "--drop-t", "-o", "b.svg")
    assert {"Drop-T cycle of 011, terminus 1", "3 members of 3 bits"} < set(texts_in("b.svg"))
    cli("plot", "--partition", 4, "--ref", 1, "-o", "a.pdf")
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
