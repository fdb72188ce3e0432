"""The scripts and evidence behind the manual's results. They are not installed.

Run each from the top of a checkout, as in ``python -m studies.reproduction.details``.
"""

from pathlib import Path

MANUAL = Path(__file__).resolve().parents[1] / "docs"
"""The manual's folder, where the pictures that it shows are saved."""
