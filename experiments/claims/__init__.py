"""The paper's empirical statements, checked against a sweep. The method is in docs/reproduction.md."""

from pathlib import Path

import pandas as pd

from experiments.claims.catalogue import CLAIMS
from experiments.claims.method.findings import examine
from experiments.claims.method.report import Findings, check_table
from experiments.claims.method.report import report as lines_of_report  # report is also a module's old name
from experiments.claims.method.runs import arrange, paper_runs
from experiments.storage.frames import load_results
from experiments.storage.store import Store

__all__ = ["check_claims", "command"]


def check_claims(results: pd.DataFrame) -> pd.DataFrame:
    """One row for each check of each claim, from the table that ``load_results`` gives.

    Columns: ``claim``, its ``verdict``, ``check``, ``measure``, ``contrast``, ``expected``, ``outcome``, and
    the effect's ``value``, ``low`` and ``high``. Initial opinions are taken to be uniform, as in the paper.
    """
    return check_table(_findings(paper_runs(results)))


def command(folder: Path) -> int:
    """Print the report on a result folder. The exit status does not depend on the verdicts."""
    results = load_results(folder)
    runs = paper_runs(results[~results["network"].isin(_unlike_the_paper(folder))])
    print(f"Runs in the folder: {len(results):,}.")
    if len(runs) < len(results):
        print(
            f"Left out: {len(results) - len(runs):,}, with another model, tolerance or start than the "
            "paper's, an earlier bailout, or a longer copy."
        )
    print(*lines_of_report(_findings(runs)), sep="\n")
    return 0


def _findings(runs: pd.DataFrame) -> Findings:
    arranged = arrange(runs)
    return {group: [examine(claim, arranged) for claim in claims] for group, claims in CLAIMS.items()}


def _unlike_the_paper(folder: Path) -> list[str]:
    """Networks whose rows do not show that they began from given opinions, or from a cut random graph."""
    with Store(folder.expanduser()) as store:
        return [
            network
            for network, facts in store.facts("network").items()
            if facts["initial_opinions"] or (facts["largest_component"] and network.startswith("er:"))
        ]
