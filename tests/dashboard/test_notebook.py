import os

import nbformat
from nbclient import NotebookClient

from tests.dashboard.harness import ROOT


def test_the_tutorial_runs_and_shows_the_live_view(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))  # hides any other python3 kernel of the user's
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, startup_timeout=180).execute(cwd=tmp_path)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("image/png") == 2
    assert kinds.count("application/vnd.jupyter.widget-view+json") == 1
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
