"""What a finished sweep holds, checked against the model run by itself and against pandas."""

import json
import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from experiments import SweepError, load_results, load_summary, run_sweep
from experiments.planning.setting import SEEDS
from model import AdaptiveDWModel, InputError, load_network
from tests.experiments.support import SMALL, assert_rows_are_the_models, contents, read_table

pytestmark = pytest.mark.usefixtures("in_process")


def test_each_row_of_the_csv_is_what_the_model_gives_for_its_seeds(small):
    table = read_table(small / "results.csv")
    assert len(table) == table["run_id"].nunique() == 2 * (16 + 4) * 4
    assert_rows_are_the_models(table)


def test_the_dataframes_are_the_csv_files(small):
    pd.testing.assert_frame_equal(load_results(small), read_table(small / "results.csv"))
    pd.testing.assert_frame_equal(load_summary(small), read_table(small / "summary.csv"))


def test_a_repeat_has_one_graph_and_one_set_of_opinions(small):
    table = load_results(small)
    assert (table.groupby(["network", "repeat"])[["network_seed", "opinion_seed"]].nunique() == 1).all(
        axis=None
    )
    by_network = table.groupby("network")[["graph", *SEEDS]].nunique()
    assert by_network.loc["er:40:0.2"].tolist() == [2, 2, 4, 80]
    assert by_network.loc["karate"].tolist() == [1, 1, 4, 80]


def test_seeds_and_ids_survive_a_spreadsheet(small):
    table = load_results(small)
    assert table[list(SEEDS)].map(lambda seed: int(float(f"{seed:.11g}")) == seed).all(axis=None)
    assert pd.to_numeric(table["run_id"], errors="coerce").isna().all()


def test_a_run_does_not_depend_on_the_rest_of_the_table(small):
    part = run_sweep(SMALL, network="er:40:0.2", c=[0.4], mu=[0.5, 0.2], repeats=3, sample=20)
    whole = load_results(small).set_index("run_id")
    pd.testing.assert_frame_equal(part.set_index("run_id"), whole.loc[part["run_id"]], check_dtype=False)
    assert not set(run_sweep(SMALL, seed=8, repeats=1)["opinion_seed"]) & set(whole["opinion_seed"])


def test_growing_a_sweep_runs_only_what_is_new_and_ends_with_the_same_files(small, tmp_path):
    run_sweep(SMALL, tmp_path, sample=30, repeats=3, c=0.2)
    run_sweep(SMALL, tmp_path, repeats=3)
    run_sweep(SMALL, tmp_path)
    run_sweep(SMALL, tmp_path)
    invocations = json.loads((tmp_path / "provenance.json").read_text())["invocations"]
    assert [invocation["runs"] for invocation in invocations] == [30, 90, 40, 0]
    assert all(invocation["wall_seconds"] > 0 for invocation in invocations)
    assert load_results(tmp_path, timing=True)["cpu_seconds"].sum() > 0
    for name in ("results.csv", "summary.csv"):
        assert (tmp_path / name).read_bytes() == (small / name).read_bytes()


def test_the_summary_counts_bailouts_and_averages_only_converged_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.storage.store.BATCH_ROWS", 7)
    table = run_sweep(out=tmp_path, c=[0.3, 0.9], max_interactions=[10, 2500], repeats=20, baseline=False)
    summary = read_table(tmp_path / "summary.csv").set_index(["confidence_bound", "max_interactions"])
    assert ((summary["bailouts"] > 0) & (summary["n"] > 1)).any()
    for key, runs in table.groupby(summary.index.names):
        row, converged = summary.loc[key], runs[runs["status"] == "converged"]
        assert (row["runs"], row["n"], row["bailouts"]) == (20, len(converged), 20 - len(converged))
        for name, values in (
            ("entropy", converged["entropy"]),
            ("log10_interactions", np.log10(converged["interactions"])),
        ):
            expected = pytest.approx([values.mean(), values.std()], nan_ok=True)
            assert [row[f"{name}_mean"], row[f"{name}_sd"]] == expected


def test_corners_give_one_row_each():
    table = run_sweep(
        network=["complete:1", "er:5:0", "karate"], c=[0, 1], max_interactions=[0, 50], repeats=1
    )
    assert len(table) == 24
    assert (table.loc[table["confidence_bound"] == 0, "interactions"] == 0).all()


def test_the_extensions_sweep():
    table = run_sweep(
        weight_distribution=["uniform", "pareto:1.5"],
        weight_rule=["paper", "engagement"],
        engagement=0.3,
        selection=["edge", "node"],
        max_interactions=20_000,
        repeats=1,
    )
    assert table["baseline"].value_counts().to_dict() == {False: 8, True: 4}
    assert_rows_are_the_models(table)


def test_a_users_graph_opinions_and_function_are_used_and_recorded(tmp_path):
    def sticky(weight, gap, p):
        return weight if gap < p.confidence_bound else 0.9 * weight

    graph = nx.relabel_nodes(nx.path_graph(6), dict(enumerate("abcdef")))
    graph.name = "=1+1"
    opinions = dict(zip("fedcba", np.linspace(0, 0.5, 6), strict=True))
    table = run_sweep(out=tmp_path, network=graph, initial_opinions=opinions, weight_rule=sticky, repeats=2)
    assert_rows_are_the_models(
        table[~table["baseline"]], network=graph, initial_opinions=opinions, weight_rule=sticky
    )
    provenance = json.loads((tmp_path / "provenance.json").read_text())
    (rule,) = provenance["rules"].values()
    assert set(table["weight_rule"]) == {"paper", rule["identity"]}
    assert "0.9 * weight" in rule["source"]
    assert provenance["networks"]["=1+1"]["fingerprint"] == load_network(graph).fingerprint
    assert not read_table(tmp_path / "results.csv")["network"].str.startswith("=").any()


def test_a_failing_run_costs_no_other_result(tmp_path):
    (tmp_path / "rule.py").write_text(
        "def rule(own, other, p):\n    return 2.0 if own > 0.97 else (own + other) / 2\n"
    )
    sweep = {"network": "complete:20", "c": 1, "repeats": 40, "baseline": False}
    with pytest.raises(SweepError, match=r"runs failed.*returned 2\.0") as caught:
        run_sweep(sweep, tmp_path / "out", opinion_rule=f"{tmp_path}/rule.py:rule")
    plain = run_sweep(sweep)
    doomed = {
        row.repeat
        for row in plain.itertuples()
        if AdaptiveDWModel("complete:20", opinion_seed=row.opinion_seed).opinions.max() > 0.97
    }
    assert 5 < len(doomed) < 35
    assert set(read_table(tmp_path / "out/failures.csv")["repeat"]) == doomed
    assert set(caught.value.results["repeat"]) == set(range(40)) - doomed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 8}, "seed is 7, not 8"),
        ({"graphs": 3}, "number of graphs"),
        ({"tolerance": 0.001}, "tolerance"),
        ({"max_interactions": 100}, "max_interactions"),
        ({"largest_component": True}, "largest_component"),
        ({"network": "karate", "initial_opinions": [0.5] * 34}, "initial opinions"),
    ],
)
def test_a_conflicting_sweep_is_refused_and_nothing_changes(small, change, message):
    before = contents(small)
    with pytest.raises(InputError, match=message):
        run_sweep(SMALL, small, **change)
    assert contents(small) == before


def test_an_edited_network_or_rule_is_a_conflict_but_a_moved_one_is_not(tmp_path):
    edges, rule, out = tmp_path / "a/edges.txt", tmp_path / "a/rule.py", tmp_path / "out"
    edges.parent.mkdir()
    edges.write_text("1 2\n2 3\n3 1\n")
    rule.write_text("def rule(weight, gap, p):\n    return weight\n")
    first = run_sweep(out=out, network=edges, weight_rule=rule, repeats=2)
    moved = shutil.copytree(edges.parent, tmp_path / "b")
    assert first.equals(
        run_sweep(out=out, network=moved / edges.name, weight_rule=moved / rule.name, repeats=2)
    )
    edges.write_text("1 2\n2 3\n")
    rule.write_text("def rule(weight, gap, p):\n    return 1.0\n")
    with pytest.raises(InputError, match="other edges"):
        run_sweep(out=out, network=edges)
    with pytest.raises(InputError, match="code of its rule"):
        run_sweep(out=out, network=moved / edges.name, weight_rule=rule)


@pytest.mark.parametrize(
    ("name", "message"), [("results.csv", "would be overwritten"), ("sweep.sqlite", "damaged")]
)
def test_someone_elses_files_are_left_alone(tmp_path, name, message):
    (tmp_path / name).write_text("precious " * 100)
    with pytest.raises(InputError, match=message):
        run_sweep(SMALL, tmp_path)
    assert contents(tmp_path) == {name: b"precious " * 100}


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_opinions_may_share_the_networks_code_page(tmp_path, encoding):
    (network := tmp_path / "ties.csv").write_text("from;to\nЮля;Женя\nЖеня;Лиля\n", "cp1251")
    (opinions := tmp_path / "views.csv").write_text("Лиля;0,9\nЮля;0,1\nЖеня;0,2\n", encoding)
    table = run_sweep(network=network, initial_opinions=opinions, encoding="cp1251", repeats=1)
    assert_rows_are_the_models(table, network=nx.path_graph(3), initial_opinions=[0.1, 0.2, 0.9])


def test_advice_on_a_file_of_opinions_can_be_followed_in_a_sweep(tmp_path):
    (opinions := tmp_path / "views.csv").write_text("node,before,after\n0,0.1,0.2\n1,0.3,0.4\n")
    with pytest.raises(InputError, match="opinion_column=after"):
        run_sweep(network="complete:2", initial_opinions=opinions)
    table = run_sweep(network="complete:2", initial_opinions=opinions, opinion_column="after", repeats=1)
    assert_rows_are_the_models(table, initial_opinions=[0.2, 0.4])
