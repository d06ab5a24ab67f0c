"""The manual: its examples run, its links lead somewhere, and it describes this code."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import python

import dunary
from dunary._cli import _COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
PAGES |= {
    name: ROOT / name for name in ["CONTRIBUTING.md", "benchmarks/README.md", "examples/stages.md"]
}
PUBLIC = [*dunary.__all__, "open"]
KINDS_OF_BLOCK = {"pycon", "console", "sh", "c"}  # tests/libduz runs the C
PYTHON = shlex.quote(sys.executable)
PRELUDE = f'python() {{ {PYTHON} "$@"; }}; dunary() {{ python -m dunary "$@"; }}; exec 2>&1\n'
PRELUDE += 'duz() { python -c "from dunary.__main__ import duz; duz()" "$@"; }\n'


def text(page):
    return PAGES[page].read_text("utf-8")


def figures(report):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,.]*", report)]


def blocks(page, language):
    return re.findall(f"^```{language}\n(.*?)^```$", text(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")])
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page, page, 0)
    result = doctest.DocTestRunner().run(test)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_shell_examples(page, tmp_path):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        done = subprocess.run(
            ["bash", "-c", PRELUDE + command], cwd=tmp_path, capture_output=True, text=True
        )
        if " bytes, ratio " in expected:  # another version of zstd may move the last digits
            assert figures(done.stdout) == pytest.approx(figures(expected), rel=0.02), command
        else:
            assert done.stdout.split() == expected.split(), command
        assert bool(done.returncode) == expected.startswith("dunary: "), command


@pytest.mark.parametrize("page", PAGES)
def test_links_and_the_kinds_of_block(page):
    assert set(re.findall(r"^```(\w+)", text(page), re.MULTILINE)) <= KINDS_OF_BLOCK
    for name, anchor in re.findall(r'(?:\]\(|src=")([\w/.]*)#?([\w-]*)[)"]', text(page)):
        target = PAGES[page].parent / (name or page)
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [heading.replace(" ", "-").replace("'", "") for heading in headings]


def run_examples(thing, **options):
    tests = doctest.DocTestFinder().find(thing, thing.__name__, **options)
    assert not sum(doctest.DocTestRunner().run(test).failed for test in tests)
    return tests


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring_examples_need_only_public_names(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = getattr(dunary, name)
    names = {each: getattr(dunary, each) for each in PUBLIC}
    options = {} if inspect.ismodule(thing) else {"module": False, "globs": names}
    assert run_examples(thing, **options)


def test_the_examples_in_private_modules(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [found.name for found in pkgutil.walk_packages(dunary.__path__, "dunary.")]
    tests = [test for name in names for test in run_examples(importlib.import_module(name))]
    assert any(test.examples for test in tests if test.name.startswith("dunary._"))


def test_every_public_name_and_command_is_in_the_manual():
    assert [n for n in PUBLIC if not re.search(rf"`{n}\b", text("python.md"))] == []
    assert [name for name in _COMMANDS if f"`{name}`" not in text("command.md")] == []


def test_every_public_function_and_class_has_an_example():
    found = [getattr(dunary, name) for name in PUBLIC]
    found += [
        getattr(each, name) for each in found if inspect.ismodule(each) for name in each.__all__
    ]
    classes = [each for each in found if inspect.isclass(each)]
    found += [
        method
        for each in classes
        for name, method in inspect.getmembers(each, inspect.isfunction)
        if not name.startswith("_")
    ]
    functions = [each for each in found if inspect.isfunction(each)]
    assert len(functions) > 50
    assert [each.__qualname__ for each in functions + classes if ">>>" not in each.__doc__] == []


LIBRARIES = ["pandas", "joblib", "polars", "pyarrow", "DuckDB"]


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_table_of_other_libraries(library, tmp_path):
    """In a new process, as some of them start threads that later tests' forks would copy."""
    [(write, read)] = re.findall(
        rf"^\| {library} \| `(.*)` \| `(.*)` \|$", text("archives.md"), re.M
    )
    make = {
        "pandas": "pandas.DataFrame(columns)",
        "joblib": "{'n': numpy.arange(9999)}",
        "polars": "polars.DataFrame(columns)",
        "pyarrow": "pyarrow.table(columns)",
        "DuckDB": "duckdb.from_df(pandas.DataFrame(columns))",
    }
    module = {"pyarrow": "pyarrow.csv", "DuckDB": "duckdb, pandas"}.get(library, library)
    code = f"""if True:
        import dunary, numpy, {module}
        columns = {{"n": list(range(9999))}}
        table = {make[library]}
        with dunary.open("a.duz", "wb") as file:
            {write}
        with dunary.open("a.duz") as file:
            back = {read}
            print(numpy.sum(numpy.asarray((back.df() if {library == "DuckDB"} else back)["n"])))"""
    assert python(code, cwd=tmp_path) == str(sum(range(9999)))
    assert len(dunary.decompress((tmp_path / "a.duz").read_bytes())) > 9999


def test_no_page_shows_doctests_own_marks():
    assert [page for page in PAGES if "<BLANKLINE>" in text(page)] == []
