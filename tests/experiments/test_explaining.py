"""``explain`` as a sweep's measure, in ``replay``, and as a figure."""

import pytest
from matplotlib.figure import Figure

from adaptive_dw import AdaptiveDWModel, explain, load_results, plot_explanation, run_sweep
from tests.model.test_explain import waiting_path

SWEEP = ("--network", "cycle:9:2", "--c", 0.4, "--decay", 0.2, "--max-interactions", 700, "--workers", 1)


def test_it_is_a_measure_that_resumes_and_a_replay_tells_the_same(command, tmp_path):
    assert command("run", "--out", tmp_path, *SWEEP, "--repeats", 2, "--measure", "explain")[0] == 0
    assert command("run", "--out", tmp_path, "--repeats", 4, "--workers", 1)[0] == 0
    results = run_sweep(out=tmp_path, measures=[explain], workers=1, progress=False)
    assert len(results) == 8 and results.equals(load_results(tmp_path))
    assert results["disagreement_share"].to_numpy() == pytest.approx(1 - results["compromise_share"])
    assert (results.query("baseline")["waiting_share"] == 0).all()
    row = results.loc[results["waiting_share"].idxmax()]
    assert row["waiting_share"] > 0.1
    status, output, _ = command("replay", tmp_path, row["run_id"])
    assert status == 0 and f"{row['waiting_share']:.0%} on waiting" in output and "The tie between" in output
    assert (tmp_path / "replays" / row["run_id"] / "explanation.png").read_bytes().startswith(b"\x89PNG")


def test_the_figure_has_a_row_for_the_tie_from_its_fading_to_its_waking():
    found = explain(waiting_path())
    axes = plot_explanation(found, Figure().subplots())
    assert [label.get_text() for label in axes.get_yticklabels()] == ["The run", "Bo – Cy"]
    assert list(axes.lines[0].get_xdata()) == found.bridges.loc[0, ["faded", "woke"]].tolist()
    assert not plot_explanation(AdaptiveDWModel("complete:1"), Figure().subplots()).lines
