"""The baseline against older literature, and the report's literal model against the reference table."""

import runpy

import pandas as pd
import pytest

from experiments import run_sweep
from model.parameters import BASELINE
from tests.conftest import ROOT


def baseline_runs(*bounds):
    runs = run_sweep(
        network="complete:1000",
        confidence_bound=bounds,
        compromise=0.5,
        repeats=20,
        progress=False,
        **BASELINE,
    )
    assert set(runs.status) == {"converged"}
    return [runs[runs.confidence_bound == c] for c in bounds]


@pytest.mark.usefixtures("in_process")
def test_two_major_clusters_become_one_near_lorenzs_threshold():
    below, above = baseline_runs(0.25, 0.29)
    assert (below.major_clusters == 2).mean() >= 0.75
    assert (above.major_clusters == 1).mean() >= 0.65


@pytest.mark.usefixtures("in_process")
def test_the_last_minor_clusters_go_at_fortunatos_threshold():
    below, at = baseline_runs(0.42, 0.5)
    assert set(below.major_clusters) == set(at.major_clusters) == {1}
    assert (below.minor_clusters == 0).mean() <= 0.3
    assert (at.minor_clusters == 0).mean() >= 0.9


def test_the_literal_model_agrees_with_the_reference_table(shared):
    literal = runpy.run_path(str(ROOT / "studies" / "reproduction" / "literal.py"), run_name="__main__")
    reference = pd.read_csv(shared / "reference" / "statistics.csv").set_index("network").loc["cycle:100:4"]
    graph = literal["make_graph"]("cycle:100:4", 0)
    runs = pd.DataFrame(literal["run"](graph, tuple(reference.iloc[:5]), seed) for seed in range(100))
    for ours, theirs in {
        "time": "log10_interactions",
        "major": "major_clusters",
        "entropy": "entropy",
    }.items():
        error = reference[f"{theirs}_sd"] * (1 / len(runs) + 1 / reference["runs"]) ** 0.5
        assert runs[ours].mean() == pytest.approx(reference[f"{theirs}_mean"], abs=3.5 * error)
