"""The manual's examples run, and its links lead somewhere."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

from model import __version__

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def python_blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/model.md", "docs/extending.md", "docs/why.md"])
def test_the_examples_run(page, capsys):
    namespace = {"__name__": "example"}
    for block in python_blocks(page):
        exec(block, namespace)
    assert "converged" in capsys.readouterr().out


@pytest.mark.parametrize(("block", "file"), [(0, "fatigue.py"), (2, "my_rules.py")])
def test_the_walk_through_shows_the_tested_files(block, file):
    assert python_blocks("docs/extending.md")[block] in (ROOT / "docs/examples" / file).read_text("utf-8")


@pytest.mark.parametrize("module", ["agents.rules", "model.adaptive_dw"])
def test_the_docstrings_examples_hold(module):
    outcome = doctest.testmod(importlib.import_module(module))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
