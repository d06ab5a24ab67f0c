"""The example notebook is stored with its outputs, and they are what it gives today."""

import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parent.parent / "examples" / "tour.ipynb"


def what_it_shows(notebook):
    """Returns each output's kinds and its text. A figure's size depends on Matplotlib's version."""
    shown = []
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            text = output.get("text") or data.get("text/plain", "")
            shown.append((set(data), re.sub("<Figure.*>", "", text), data.get("image/svg+xml")))
    return shown


def test_the_notebook_gives_what_is_stored(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    stored = what_it_shows(notebook)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    assert what_it_shows(notebook) == stored
    assert {"image/png", "image/svg+xml"} <= set().union(*[kinds for kinds, _, _ in stored])
