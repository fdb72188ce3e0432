"""The manual's reference follows from the declarations, and so does a new parameter's every use."""

import runpy

from tests.conftest import ROOT


def test_the_reference_page_is_up_to_date():
    script = runpy.run_path(str(ROOT / "studies" / "manual" / "make_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["reference"](), (
        "Run python -m studies.manual.make_reference"
    )


def test_the_manual_shows_the_example_variation_as_it_is():
    example = (ROOT / "docs" / "examples" / "fatigue.py").read_text(encoding="utf-8")
    assert example.partition("\n\n")[2] in (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
