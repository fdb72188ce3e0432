"""The page's behaviour without a browser, checked against the model used directly."""

import csv
import gc
import io
import re
import weakref

import networkx as nx
import numpy as np
import pytest

from dashboard import budget, live_view
from dashboard.sessions.session import Session
from model import AdaptiveDWModel, InputError, load_rule
from tests.dashboard.asking import (
    array,
    ask,
    assert_reproduced,
    download,
    finish,
    link_of,
    opened,
    play_to,
    refusal,
    run_script,
    state,
)


def test_a_frame_shows_the_model():
    reply = play_to(opened("?network=lesmis&seed=5"), 700)
    model = AdaptiveDWModel("lesmis", rng=5)
    model.advance(700)
    (frame,) = reply.content["runs"]
    gaps = np.abs(np.diff(model.opinions[model.edges])).ravel()
    assert np.array_equal(array(reply, reply.content["scene"]["drawn"]), model.edges.ravel())
    assert np.allclose(array(reply, frame["opinions"]), model.opinions)
    assert np.allclose(array(reply, frame["weights"]) / 255, model.weights, atol=0.002)
    assert np.array_equal(array(reply, frame["receptive"]), gaps < 0.2)
    assert len(set(array(reply, frame["clusters"]))) == nx.number_connected_components(
        model.effective_graph()
    )
    assert sum(frame["weight_counts"]) == 254
    assert frame["weight_counts"][0] == (model.weights < 0.05).sum()


def test_only_what_is_new_is_sent():
    session = opened()
    first = play_to(session, 100).content
    seen = {"version": first["version"], "rows": [len(first["runs"][0]["rows"])]}
    second = ask(session, "play", count=100, seen=seen).content
    assert not {"scene", "settings"} & set(second)
    assert second["runs"][0]["rows"][0]["interactions"] > 100


def test_a_dense_network_is_drawn_from_a_sample_but_counted_whole():
    sparse = ask(opened("?network=scale-free:10000:2"), "step")
    assert len(set(array(sparse, sparse.content["scene"]["drawn"]))) == 10_000
    reply = ask(opened("?network=complete:200"), "step")
    assert len(set(map(tuple, array(reply, reply.content["scene"]["drawn"]).reshape(-1, 2)))) == 5000
    assert sum(reply.content["runs"][0]["weight_counts"]) == reply.content["scene"]["edge_count"] == 19_900


def test_the_history_is_the_same_at_any_speed():
    slow, fast = opened("?network=karate&seed=2"), opened("?network=karate&seed=2")
    while slow.runs[0].model.running:
        ask(slow, "step")
        ask(slow, "play", count=37)
    finish(fast)
    assert download(slow, "history") == download(fast, "history")
    rows = list(csv.DictReader(io.StringIO(download(fast, "history"))))
    assert (rows[0]["interactions"], rows[-1]["status"]) == ("0", "converged")


def test_the_history_has_every_measure_of_the_model_early_and_late():
    session = opened("?network=karate&seed=2&tol=0&max_interactions=20000")
    finish(session)
    history, model = (
        session.runs[0].history(),
        AdaptiveDWModel("karate", rng=2, tolerance=0, max_interactions=20000),
    )
    assert [row["interactions"] for row in history] == [row["interactions"] for row in session.runs[0].rows]
    for row in history:
        model.advance(row["interactions"] - model.interactions)
        assert row == model.measures()


def test_a_step_is_explained_with_its_own_numbers():
    session = opened("?network=florentine&c=0.3&seed=3")
    model, headings = session.runs[0].model, set()
    for _ in range(40):
        opinions, weights = model.opinions.copy(), model.weights
        explanation = ask(session, "step").content["runs"][0]["explanation"]
        agents = explanation["agents"]
        edge = model.edges.tolist().index(sorted(agents))
        pick, gap, moves, tie = (
            list(map(float, re.findall(r"\d[\d.e-]*\d|\d", text))) for _, text in explanation["parts"]
        )
        assert pick == pytest.approx(
            [weights[edge], weights.sum(), 100 * weights[edge] / weights.sum()], rel=0.05
        )
        assert gap == pytest.approx([*opinions[agents], np.ptp(opinions[agents]), 0.3], abs=6e-4)
        assert moves[-1] == pytest.approx(model.opinions[agents[1]], abs=6e-4)
        assert tie[-1] == pytest.approx(model.weights[edge], rel=0.006)
        assert (explanation["parts"][1][0] == "Close enough") == (np.ptp(opinions[agents]) < 0.3)
        headings.add(explanation["parts"][3][0])
    assert headings == {"The tie strengthens", "The tie weakens"}


def test_compare_starts_alike_and_keeps_in_step():
    session = opened("?view=compare&seed=4")
    adaptive, baseline = (run.model for run in session.runs)
    assert np.array_equal(adaptive.edges, baseline.edges)
    assert np.array_equal(adaptive.opinions, baseline.opinions)
    play_to(session, 300)
    ask(session, "set", values={"reinforcement": 0.9, "confidence_bound": 0.25})
    play_to(session, 900)
    assert adaptive.interactions == baseline.interactions == 900
    assert adaptive.confidence_bound == baseline.confidence_bound == 0.25
    assert set(baseline.weights) == {0.1} != set(adaptive.weights)


@pytest.mark.parametrize(
    ("link", "sentence"),
    [
        (
            "network=complete:20&c=1",
            r"Consensus: all 20 agents agree, near 0\.\d\d\. Settled after [\d,]+ .*",
        ),
        ("network=cycle:300:4&c=0.05&seed=2", r"Fragmentation: 238 clusters, the largest with 4 of 300 .*"),
        ("network=complete:100&c=0.3&seed=55", r"Near consensus: 98 of 100 agents agree, .*2 major .*"),
        ("seed=3", r"Fragmentation: 2 camps of 81 and 37 agents, near 0.63 and 0.17, and 2 other agents .*"),
        ("network=karate&c=0", r"Fragmentation: 34 clusters, the largest with 1 of 34 .* 0 interactions\."),
        ("network=cycle:50:0&opinions=normal:0.5:0", r"Consensus: .* though in 50 clusters .*"),
        ("tol=1", r"No agreement yet: 8 in 10 of the 120 agents lie between .*"),
        ("max_interactions=10", r"Not settled: .* its limit of 10 interactions\."),
        ("max_interactions=10&tol=0", r"Time is up: .* after 10 interactions\."),
        ("network=karate&c=0&delta=0&tol=0", r"Stalled: .* After 78 interactions every weight is 0, .*"),
    ],
)
def test_the_end_is_told_in_a_sentence(link, sentence):
    assert re.fullmatch(sentence, finish(opened(link))["runs"][0]["verdict"])


def test_the_closing_sentence_never_contradicts_the_opinions():
    headings = set()
    for seed in range(60):
        network = ("complete:40", "cycle:120:4", "er:80:0.05", "karate")[seed % 4]
        session = opened(f"network={network}&c={0.05 + seed % 7 * 0.07}&seed={seed}&max_interactions=1e5")
        heading, _, words = finish(session)["runs"][0]["verdict"].partition(":")
        opinions = session.runs[0].model.opinions
        together = (abs(opinions - opinions[:, None]) <= 0.025).sum(axis=1).max()
        assert "onsensus" in heading or together < 0.9 * len(opinions) or heading == "Not settled"
        if "onsensus" in heading:
            centre = float(re.search(r"near (\d\.\d\d)", words)[1])
            assert (abs(opinions - centre) < 0.055).mean() >= 0.9
        headings.add(heading)
    assert {"Consensus", "Near consensus", "Fragmentation"} <= headings


def test_one_cluster_beside_several_bands_is_given_its_reason():
    session, explained = opened("network=complete:100&c=0.17&seed=2"), 0
    while (model := session.runs[0].model).running:
        frame = ask(session, "play", count=100).content["runs"][0]
        if frame["cuts"] and "but 1 large cluster" in frame["now"]:
            band = np.searchsorted(frame["cuts"], model.opinions)
            bridges = [(a, b) for a, b in model.effective_graph().edges if band[a] != band[b]]
            assert frame["now"].startswith(
                f"{len(set(band))} bands of opinion, but 1 large cluster: {len(bridges)} tie"
            )
            explained += 1
    assert explained


def test_compare_says_who_won_and_by_how_much():
    session = opened("network=complete:100&c=0.07&gamma=0.5&delta=0.1&view=compare&seed=1")
    words = finish(session)["race"]
    fast, slow = (run.model.interactions for run in session.runs)
    assert words == (
        f"“Adaptive ties” settled first, in {fast:,} interactions against {slow:,}: "
        f"{slow / fast:.1f} times as fast."
    )
    adaptive, baseline = session.outcomes()
    assert (adaptive["interactions"], baseline["model"], baseline["decay"]) == (fast, "baseline", 1)
    assert "had not settled" in finish(opened(f"{link_of(session)}&max_interactions={fast + 1}"))["race"]


@pytest.mark.parametrize(
    "extra", ["", "&view=compare", "&selection=node", "&weight_rule=engagement&weight_distribution=pareto"]
)
def test_the_link_and_the_python_reproduce_a_run_that_was_changed_on_the_way(extra):
    session = opened(f"?network=er:60:0.2&seed=9&max_interactions=1e5{extra}")
    for time, values in [
        (50, {"confidence_bound": 0.3}),
        (50, {"reinforcement": 0.8}),
        (200, {"compromise": 0.1}),
    ]:
        play_to(session, time)
        ask(session, "set", values=values)
    assert session.runs[0].model.interactions == 200
    assert link_of(session).startswith("v=1&")
    assert_reproduced(session)


def test_other_changes_restart_with_the_values_in_force():
    session = opened()
    play_to(session, 100)
    ask(session, "set", values={"confidence_bound": 0.4})
    ask(session, "set", values={"initial_weight": 0.7})
    model = session.runs[0].model
    assert (model.interactions, model.confidence_bound, model.initial_weight) == (0, 0.4, 0.7)


def test_an_experiment_matches_its_python_and_counts_unsettled_runs():
    session = opened("?view=experiment&network=er:30:0.3&repeats=2&max_interactions=800")
    assert len(ask(session, "play", count=1).content["sweep"]["rows"]) <= 1
    finish(session)
    rows = session.sweep.rows
    results = run_script(session)["results"]
    assert len(rows) == len(results) == 40
    assert all(result.items() <= row.items() for row, result in zip(rows, results, strict=True))
    assert {row["status"] for row in rows} == {"converged", "bailed_out"}
    assert len({row["seed"] for row in rows}) == 20


@pytest.mark.parametrize(
    "axis",
    [
        "delta",
        "mu&span=0.1:0.2",
        "tol",
        "duration",
        "weight_distribution",
        "zealots&opinions=sketch:" + "90" * 10,
    ],
)
def test_any_parameter_is_an_axis_and_a_dot_opens_its_run(axis):
    session = opened(f"view=experiment&network=er:20:0.3&repeats=1&max_interactions=2e4&axis={axis}")
    sweep = finish(session)["sweep"]
    rows = session.sweep.rows
    assert len({row[session.settings.axis] for row in rows}) == len(sweep["ticks"]) >= 4
    results = run_script(session)["results"]
    assert all(result.items() <= row.items() for row, result in zip(rows, results, strict=True))
    for run in (0, 5):
        assert ask(session, "open_run", run=run).content["settings"]["about"]["from_experiment"]
        finish(session)
        model = session.runs[0].model
        assert model.measures().items() <= rows[run].items()
        assert all(abs(model.opinions - opinion).min() < 0.02 for opinion, _ in sweep["rows"][run]["groups"])
        assert ask(session, "set", values={"view": "experiment"}).content["sweep"] == sweep


def test_an_axis_that_does_nothing_says_so():
    reply = ask(opened("view=experiment"), "set", values={"axis": "media_opinion"})
    assert reply.content["notices"] == ["Media opinion has no effect here: media is 0."]


def test_text_from_a_browser_is_never_a_path(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n")
    (tmp_path / "rule.py").write_text("def rule(weight, gap, p):\n    return weight\n")
    session = opened()
    assert "not the name" in refusal(session, "set", values={"network": str(tmp_path / "edges.txt")})
    assert "must be one of" in refusal(session, "set", values={"weight_rule": f"{tmp_path / 'rule.py'}:rule"})
    assert "--weight-rule" in refusal(session, "set", values={"weight_rule": "own"})
    assert "empty" in refusal(session, "upload_network", b"", filename=str(tmp_path / "edges.txt"))
    values = tmp_path / "values.txt"
    values.write_text("".join(f"{agent} 0.25\n" for agent in range(120)))
    assert (
        AdaptiveDWModel("er:120:0.08", bound_distribution=str(values)).node_agents[0].confidence_bound == 0.25
    )
    for name in session.settings.names:
        if name != "lesson":
            for text in (str(values), str(tmp_path / "missing.txt"), f"{tmp_path / 'rule.py'}:rule"):
                assert "terminal" not in refusal(session, "set", values={name: text})


def test_a_missing_data_set_is_not_downloaded(monkeypatch):
    for module in ("inputs.sources", "views.controls"):
        monkeypatch.setattr(f"dashboard.{module}.dataset_is_local", lambda name: False)
    monkeypatch.setattr(
        "dashboard.inputs.sources.load_network", lambda *_, **__: pytest.fail("tried to load it")
    )
    content = Session().answer({"type": "open", "link": "?network=caltech"}).content
    assert "never downloads" in content["notices"][0]
    assert content["settings"]["network"] == "er:120:0.08"
    assert not next(entry for entry in content["page"]["networks"] if entry["kind"] == "caltech")["available"]


def test_every_network_on_the_menu_opens(real_networks):
    session = Session()
    for entry in ask(session, "open").content["page"]["networks"]:
        content = ask(session, "set", values={"network": entry["example"]}).content
        assert entry["available"]
        assert content["scene"]["title"] == entry["label"]


def test_a_link_to_an_upload_keeps_its_other_settings():
    content = ask(Session(), "open", link="?network=upload&c=0.4&weight_distribution=network").content
    assert "Upload it again" in content["notices"][0]
    assert content["settings"]["confidence_bound"] == 0.4


def test_the_servers_own_rule_is_the_default_and_its_faults_are_shown():
    def overshoot(weight, gap, p):
        return weight + 0.5

    session = opened("", {"weight_rule": load_rule(overshoot, "weight")})
    assert ask(session, "step").content["runs"][0]["explanation"]["parts"][3] == (
        "Your weight rule",
        "0.1 → 0.6.",
    )
    while "error" not in (content := session.answer({"type": "play"}).content):
        assert not content["runs"][0]["verdict"]
    assert "overshoot returned 1.1" in content["error"]


def test_a_frame_stops_at_its_deadline(monkeypatch):
    monkeypatch.setattr(budget, "FRAME_SECONDS", 0)
    session = opened("?tol=0")
    assert 0 < ask(session, "play").content["runs"][0]["interactions"] <= budget.Pacer().size


def test_tabs_that_compute_together_share_one_frame(monkeypatch):
    monkeypatch.setattr(budget.time, "perf_counter", lambda: 0.0)
    with budget.frame_deadline() as first, budget.frame_deadline() as second:
        assert second == first / 2
    with budget.frame_deadline() as alone:
        assert alone == first


def test_a_notebook_can_give_a_graph_and_closing_frees_the_model():
    view = live_view(nx.path_graph("abc"), view="compare", confidence_bound=1, weight_rule="engagement")
    assert ask(view.session, "step").content["scene"]["labels"] == ["a", "b", "c"]
    model = weakref.ref(view.session.runs[0].model)
    assert model().weight_rule.name == "engagement"
    view.close()
    gc.collect()
    assert model() is None
    with pytest.raises(InputError, match="no setting called 'bound'"):
        live_view(bound=0.2)


def test_a_notebook_takes_the_models_own_arguments():
    graph = nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 1)])
    for arguments in (
        {"network": "karate", "rng": 3, "initial_opinions": "camps:2:0.1", "max_interactions": 1e4},
        {
            "network": graph,
            "directed": True,
            "seed": 2,
            "initial_opinions": [1, 2, 3, 3],
            "opinion_scale": "1:5",
        },
        {
            "network": graph,
            "seed": 2,
            "opinion_seed": 8,
            "bound_distribution": np.array([0.1, 0.9, 0.5, 0.7]),
        },
        {"network": "florentine", "rng": 1, "zealots": ["Medici"], "noise": 0.1, "duration": 500},
    ):
        session, model = live_view(**arguments).session, AdaptiveDWModel(**arguments)
        ask(session, "open")
        finish(session)
        model.run_model()
        assert state(session.runs[0].model) == state(model)
