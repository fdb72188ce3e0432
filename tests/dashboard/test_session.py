"""The page's behaviour without a browser, checked against the model used directly."""

import csv
import gc
import io
import json
import re
import weakref
import zipfile

import networkx as nx
import numpy as np
import pytest

from dashboard import budget, limits, live_view
from dashboard.session import Session
from model import AdaptiveDWModel, InputError, load_rule

TRIANGLE_AND_PAIR = b"Source,Target\nAda,Bo\nBo,Cy\nCy,Ada\nAda,Cy\nDi,Di\nDi,Ed\n"


def opened(link="?seed=5", rules=None):
    session = Session(rules)
    ask(session, "open", link=link if "seed" in link or not link else f"{link}&seed=1")
    return session


def ask(session, kind, *buffers, **request):
    reply = session.answer({"type": kind, **request}, buffers)
    assert "error" not in reply.content, reply.content["error"]
    json.dumps(reply.content, allow_nan=False)  # a browser drops a message with a NaN in it
    return reply


def refusal(session, kind, *buffers, **request):
    """The message for a request that must fail and leave the run as it was."""
    before = session.settings, session.sources, [run.model for run in session.runs]
    message = session.answer({"type": kind, **request}, buffers).content["error"]
    assert (session.settings, session.sources, [run.model for run in session.runs]) == before
    return message


def array(reply, stub):
    return np.frombuffer(reply.buffers[stub["buffer"]], stub["kind"])


def play_to(session, time):
    while (now := session.runs[0].model.interactions) < time and session.runs[0].model.running:
        reply = ask(session, "play", count=time - now)
    return reply


def finish(session):
    while True:
        content = ask(session, "play").content
        sweep = content.get("sweep")
        if len(sweep["rows"]) == sweep["size"] if sweep else all(run["verdict"] for run in content["runs"]):
            return content


def download(session, what):
    reply = ask(session, "download", what=what)
    return array(reply, reply.content["file"]).tobytes().decode()


def run_script(session):
    names = {}
    exec(download(session, "python"), names)
    return names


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


@pytest.mark.parametrize(
    ("link", "sentence"),
    [
        ("network=complete:20&c=1", r"Consensus: 1 major cluster after [\d,]+ interactions\."),
        ("network=karate&c=0", r"Fragmentation: 34 major clusters after 0 interactions\."),
        ("network=cycle:200:0", r"No major cluster: 200 minor clusters after 0 interactions\."),
        ("max_interactions=10", r"Not settled: the run reached its limit after 10 interactions, with .*"),
        ("max_interactions=10&tol=0", r"Time is up: .* after 10 interactions\."),
        ("network=karate&c=0&delta=0&tol=0", r"Stalled: .* after 78 interactions, with 34 major clusters\."),
    ],
)
def test_the_end_is_told_in_a_sentence(link, sentence):
    assert re.fullmatch(sentence, finish(opened(link))["runs"][0]["verdict"])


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
    "extra", ["", "&view=compare", "&selection=node", "&weight_rule=engagement&weight_distribution=pareto"]
)
def test_the_link_and_the_python_reproduce_a_run_that_was_changed_on_the_way(extra):
    session = opened(f"?network=er:60:0.2&seed=9&max_interactions=1e5{extra}")
    for time, values in [(50, {"confidence_bound": 0.3}), (50, {"decay": 0.8}), (200, {"compromise": 0.1})]:
        ask(session, "play", count=0)
        while session.runs[0].model.interactions < time:
            ask(session, "step")
        ask(session, "set", values=values)
    assert session.runs[0].model.interactions == 200
    replay = opened(finish(session)["settings"]["link"])
    finish(replay)
    script = run_script(session)
    for run, again, name in zip(session.runs, replay.runs, ("model", "baseline"), strict=False):
        assert run.model.interactions == again.model.interactions == script[name].interactions
        assert np.array_equal(run.model.opinions, again.model.opinions)
        assert np.array_equal(run.model.opinions, script[name].opinions)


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


def test_an_upload_reports_its_changes_and_takes_options(tmp_path, monkeypatch):
    session = opened()
    notices = ask(session, "upload_network", TRIANGLE_AND_PAIR, filename="it's.csv").content["notices"]
    assert "5 agents and 4 ties" in notices[0]
    assert re.search("loop.*duplicate|duplicate.*loop", " ".join(notices))
    request = {"filename": "it's.csv", "largest_component": True, "options": {"header": "yes"}}
    assert ask(session, "upload_network", TRIANGLE_AND_PAIR, **request).content["scene"]["labels"] == [
        "Ada",
        "Bo",
        "Cy",
    ]
    opinions = b"Cy;0,3\nAda;0,1\nBo;0,2\n"
    ask(session, "upload_opinions", opinions, filename="views.csv")
    assert session.runs[0].model.opinions.tolist() == [0.1, 0.2, 0.3]

    finish(session)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "it's.csv").write_bytes(TRIANGLE_AND_PAIR)
    (tmp_path / "views.csv").write_bytes(opinions)
    assert np.array_equal(run_script(session)["model"].opinions, session.runs[0].model.opinions)


@pytest.mark.parametrize("kind", ["csv", "graphml", "gexf"])
def test_a_saved_network_can_be_uploaded_with_its_opinions(kind):
    session = opened("?network=lesmis")
    play_to(session, 500)
    other = opened()
    scene = ask(other, "upload_network", download(session, kind).encode(), filename=f"saved.{kind}").content[
        "scene"
    ]
    assert "opinion" in scene["attributes"]
    ask(other, "upload_opinions", attribute="opinion")
    saved, read = (
        dict(zip(s.runs[0].model.network.labels, s.runs[0].model.opinions, strict=True))
        for s in (session, other)
    )
    assert saved == read


def test_bad_uploads_leave_the_run_alone():
    session = opened("?network=karate")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.txt", b"1 2\n" * (limits.MAX_UNPACKED_BYTES // 4 + 1))
    chain = "".join(f"{i} {i + 1}\n" for i in range(limits.MAX_NODES)).encode()
    for data, words in [
        (b"", "empty"),
        (b"graph [ node [ id 1", "big.txt"),
        (chain, "10,001 agents"),
        (bytes(limits.MAX_UPLOAD_BYTES + 1), "10 MB"),
        (packed.getvalue(), "limit"),
    ]:
        assert words in refusal(session, "upload_network", data, filename="big.txt")
    assert "max_bytes" in refusal(
        session, "upload_network", b"1 2", filename="a", options={"max_bytes": 10**12}
    )
    assert "no opinion" in refusal(session, "upload_opinions", b"0,0.5\n1,0.5\n", filename="few.csv")


def test_an_uploads_messages_name_the_pages_own_controls():
    session = opened()
    pairs = "".join(f"{i} {i + 1} 0.5\n" for i in range(0, limits.MAX_NODES + 1, 2)).encode()
    assert "Keep only the largest" in refusal(session, "upload_network", pairs, filename="a.txt")
    reply = ask(session, "upload_network", pairs, filename="a.txt", largest_component=True)
    assert "unless Initial weights, under More settings" in " ".join(reply.content["notices"])


def test_text_from_a_browser_is_never_a_path(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n")
    (tmp_path / "rule.py").write_text("def rule(weight, gap, p):\n    return weight\n")
    session = opened()
    assert "not the name" in refusal(session, "set", values={"network": str(tmp_path / "edges.txt")})
    assert "must be one of" in refusal(session, "set", values={"weight_rule": f"{tmp_path / 'rule.py'}:rule"})
    assert "--weight-rule" in refusal(session, "set", values={"weight_rule": "own"})
    assert "empty" in refusal(session, "upload_network", b"", filename=str(tmp_path / "edges.txt"))


def test_a_missing_data_set_is_not_downloaded(monkeypatch):
    for module in ("sources", "controls"):
        monkeypatch.setattr(f"dashboard.{module}.dataset_is_local", lambda name: False)
    monkeypatch.setattr("dashboard.sources.load_network", lambda *_, **__: pytest.fail("tried to load it"))
    content = Session().answer({"type": "open", "link": "?network=caltech"}).content
    assert "never downloads" in content["error"]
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
