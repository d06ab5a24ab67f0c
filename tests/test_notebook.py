"""The example notebook is stored with its outputs, and still runs."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parent.parent / "examples" / "tour.ipynb"


def kinds_of_output(notebook):
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    return [{kind for output in cell.outputs for kind in output.get("data", ())} for cell in code]


def test_the_notebook_runs_and_draws(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    stored = kinds_of_output(notebook)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    assert kinds_of_output(notebook) == stored
    assert {"image/png", "image/svg+xml"} <= set().union(*stored)
