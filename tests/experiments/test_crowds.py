"""A crowd in sweeps, ``inspect``, ``replay`` and the figures."""

import json

import pandas as pd
import pytest

from adaptive_dw import (
    BASELINE,
    AdaptiveDWModel,
    InputError,
    animate,
    draw_network,
    load_network,
    load_results,
    run_sweep,
)

pytestmark = pytest.mark.usefixtures("in_process")


def test_a_crowd_is_swept_and_replayed(command, tmp_path):
    flags = "--network complete:10001 --gamma 0 --delta 1 --selection everyone --c 0.3 --repeats 1"
    assert command("run", *flags.split(), "--snapshots", "1", "--out", tmp_path)[0] == 0
    (row,) = load_results(tmp_path).itertuples()
    assert (row.status, row.major_clusters, row.edges) == ("converged", 1, 50_005_000)
    assert row.effective_edges == row.edges

    status, output, _ = command("replay", tmp_path, row.run_id)
    assert status == 0 and "matches the stored row" in output
    agents = pd.read_csv(tmp_path / "replays" / row.run_id / "final_opinions.csv")
    assert len(agents) == 10_001 and agents["opinion"].mean() == pytest.approx(row.mean_opinion)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--gamma 0 --delta 1"),
        ("--gamma 0 --delta 1 --rewiring 0,0.1", "rewiring"),
        ("--gamma 0 --delta 1 --changes 100:gamma:0.1", "cannot adapt"),
    ],
)
def test_a_sweep_that_needs_ties_is_refused_before_it_starts(command, tmp_path, flags, message):
    status, _, error = command("run", "--network", "complete:1e7", *flags.split(), "--out", tmp_path / "out")
    assert status == 2 and "is a crowd" in error and message in error
    assert not (tmp_path / "out").exists()


def test_a_loaded_crowd_is_planned_as_its_name_is():
    with pytest.raises(InputError, match="weights cannot adapt"):
        run_sweep(network=load_network("complete:20000"), progress=False)


def test_inspect_counts_the_ties_that_are_not_listed(command):
    facts = json.loads(command("inspect", "complete:1e6", "--json")[1])
    assert facts["edges"] == facts["largest_component_edges"] == 499_999_500_000


def test_a_crowd_is_not_drawn_as_a_network(tmp_path):
    model = AdaptiveDWModel("complete:10001", duration=10, **BASELINE)
    for draw in (draw_network, lambda model: animate(model, tmp_path / "never.gif")):
        with pytest.raises(InputError, match="is a crowd"):
            draw(model)
