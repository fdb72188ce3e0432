"""The degree-or-density analysis, on made-up tables whose answer is known, and on a real small sweep."""

import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments import run_sweep
from experiments.density import effects, slopes, sparsest, turning_points
from model import InputError, load_network

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def small_sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("density")
    networks = [f"cycle:{nodes}:{degree}" for nodes in (20, 40, 80) for degree in (4, 8, 16)]
    return folder, run_sweep(out=folder, network=networks, c=0.3, repeats=30, workers=1, progress=False)


@pytest.mark.parametrize(("by_degree", "by_density"), [(-0.3, 0), (0, -0.3), (0.1, 0.2)])
def test_a_planted_cause_is_found(small_sweep, by_degree, by_density):
    runs = small_sweep[1]
    nodes, degree = runs["network"].str.split(":", expand=True)[[1, 2]].astype(int).to_numpy().T
    noise = np.random.default_rng(0).normal(0, 0.1, len(runs))
    planted = by_degree * np.log2(degree) + by_density * np.log2(degree / (nodes - 1)) + noise
    found = slopes(effects(runs.assign(interactions=10 ** (5 + planted * ~runs["baseline"])))).iloc[0]
    assert found["degree"] == pytest.approx(by_degree, abs=1.5 * found["degree_margin"])
    assert found["density"] == pytest.approx(by_density, abs=1.5 * found["density_margin"])
    # This slope is the sum of those along degree and size, each over a design with Σ(x − x̄)² = 6.
    assert found["degree_margin"] == pytest.approx(1.96 * 0.1 * np.sqrt(2 / 6 / 30), rel=0.15)
    assert (found["degree_alone"] > found["density_alone"]) == (abs(by_degree) > abs(by_density))


@pytest.mark.parametrize("power", [0, 0.5, 1, None])
def test_a_planted_turning_point_is_found(power):
    cells = pd.DataFrame(
        [(n, k) for n in (100, 200, 400) for k in (6, 12, 24, 48)], columns=["nodes", "degree"]
    )
    effect = 1 if power is None else np.log(10 * (cells["nodes"] / 100) ** power / cells["degree"])
    found = turning_points(
        cells.assign(family="er", confidence_bound=0.1, effect=effect, error=0.05), draws=300
    )
    if power is None:
        assert found.empty
    else:
        assert found.loc[0, ["N=100", "power"]].tolist() == pytest.approx([10, power])
        assert power - 0.15 < found.loc[0, "low"] < power < found.loc[0, "high"] < power + 0.15


def test_a_bailout_counts_at_its_limit(small_sweep):
    runs = small_sweep[1]
    adaptive = ~runs["baseline"]
    stuck = runs.assign(
        status=np.where(adaptive, "bailed_out", "converged"), interactions=1000 + adaptive * 99_000
    )
    cells = effects(stuck)
    assert (cells["effect"].round(9) == 2).all()
    assert (cells["bailouts"] == 30).all()
    assert sparsest(cells).iloc[0, 2:].tolist() == pytest.approx([4, 100, 100, 100])


def test_mixed_parameter_sets_are_refused(small_sweep):
    runs = small_sweep[1]
    with pytest.raises(InputError, match="density preset"):
        effects(pd.concat([runs, runs[~runs["baseline"]].assign(decay=0.9)]))


def test_the_command_prints_the_table_and_draws_the_figure(small_sweep):
    command = [sys.executable, "-m", "experiments.density", small_sweep[0]]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "of 270 adaptive runs" in printed
    assert (small_sweep[0] / "figures" / "density.png").read_bytes().startswith(b"\x89PNG")


def test_the_presets_families_have_the_same_sizes_and_degrees():
    preset = tomllib.loads((ROOT / "experiments" / "presets" / "density.toml").read_text(encoding="utf-8"))
    er, cycle, sbm = ([load_network(name, seed=0) for name in block["network"]] for block in preset["block"])
    for graphs in zip(er, cycle, sbm, strict=True):
        assert len({graph.node_count for graph in graphs}) == 1
        assert [graph.edge_count for graph in graphs] == pytest.approx([graphs[1].edge_count] * 3, rel=0.15)
