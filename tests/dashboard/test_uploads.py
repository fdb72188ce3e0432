"""What a tab does with a user's own files."""

import io
import re
import zipfile

import numpy as np
import pytest

from dashboard.plans import limits
from dashboard.sessions.session import Session
from tests.dashboard.asking import (
    answer,
    array,
    ask,
    download,
    finish,
    opened,
    play_to,
    refusal,
    run_script,
    state,
)

SURVEY = (
    b"Name,Friend 1,Friend 2,Answer\nAna,Ben,Dev,2\nBen,Ana,Emma,3\nEmma,Ana,Dev,\n"
    b"Dev,Gus,Ben,4\nFinn,Dev,Gus,4\nGus,Finn,Ana,2\n"
)
TRIANGLE_AND_PAIR = b"Source,Target\nAda,Bo\nBo,Cy\nCy,Ada\nAda,Cy\nDi,Di\nDi,Ed\n"


def test_an_upload_reports_its_changes_and_takes_options(tmp_path, monkeypatch):
    session = opened()
    notices = ask(session, "upload_network", TRIANGLE_AND_PAIR, filename="it's.csv")
    notices = notices.content["understood"]["network"]["notices"]
    assert "5 agents and 4 ties" in notices[0]
    assert re.search("itself.*listed again", " ".join(notices))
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
    reply = ask(other, "upload_network", download(session, kind).encode(), filename=f"saved.{kind}")
    assert "opinion" in reply.content["understood"]["attributes"]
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
    assert "if Starting weights, in the variation" in str(reply.content["understood"])


def test_a_table_is_previewed_and_other_columns_can_be_chosen():
    session = opened()
    table = b"source,target,mentor,note\nAda,Bo,Cy,x\nBo,Cy,Ada,y\nCy,Di,Ada,z\nDi,Ada,Bo,w\n"
    preview = ask(session, "upload_network", table, filename="t.csv").content["understood"]["network"][
        "reading"
    ]["preview"]
    assert [column["role"] for column in preview["columns"]] == ["source", "target", "attribute", "attribute"]
    assert list(preview["rows"][0]) == ["Ada", "Bo", "Cy", "x"]
    ask(session, "upload_network", table, filename="t.csv", options={"columns": "1,3"})
    network = session.runs[0].model.network
    ties = {frozenset(network.labels[end] for end in tie) for tie in network.edges}
    assert ties == set(map(frozenset, [("Ada", "Cy"), ("Ada", "Bo"), ("Bo", "Di")]))


def test_a_node_table_directions_and_a_scale_reach_the_model_and_its_python(tmp_path, monkeypatch):
    session, nodes = opened("c=1"), b"id,view\nAda,1\nBo,2\nCy,5\nDi,4\nEd,3\nFlo,3\n"
    request = {"filename": "ties.csv", "nodes_filename": "people.csv", "directed": True}
    reply = ask(session, "upload_network", TRIANGLE_AND_PAIR, nodes, **request)
    scene = reply.content["scene"]
    assert (len(scene["labels"]), reply.content["understood"]["attributes"]) == (6, ["view"])
    assert np.count_nonzero(array(reply, scene["follows"])) == 3
    asked = answer(session, "upload_opinions", attribute="view").content
    assert session.settings.opinions == "uniform"
    ask(session, "upload_opinions", attribute="view", options=asked["reading"]["candidates"][0]["options"])
    assert dict(zip(scene["labels"], session.runs[0].model.opinions, strict=True))["Di"] == 0.75

    finish(session)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ties.csv").write_bytes(TRIANGLE_AND_PAIR)
    (tmp_path / "people.csv").write_bytes(nodes)
    assert state(run_script(session)["model"]) == state(session.runs[0].model)
    assert "people.csv" in refusal(
        session, "upload_network", b"a b", filename="a.txt", options={"nodes": "people.csv"}
    )
    ask(session, "set", values={"network": "karate"})
    assert not session.runs[0].model.directed


@pytest.mark.parametrize("way", ["drop", "mean", "draw"])
def test_a_draft_changes_nothing_until_it_is_used_and_its_python_gives_the_same_run(
    way, tmp_path, monkeypatch
):
    session = opened("?network=karate")
    before = session.settings, session.sources, session.runs
    opinions = {"attribute": "Answer", "options": {"opinion_scale": "1:5", "missing_opinions": way}}
    draft = {"filename": "class.csv", "opinions": opinions}
    understood = ask(session, "upload_network", SURVEY, **draft, preview=True).content["understood"]
    assert (session.settings, session.sources, session.runs) == before
    assert (understood["ready"], understood["steps"]["bound"]) == (True, 0.26)
    assert not re.search(
        "adjlist|attribute:|node|edge",
        str(understood["network"]["notices"] + understood["opinions"]["notices"]),
    )
    ask(session, "upload_network", SURVEY, **draft, bound=0.26)
    model = session.runs[0].model
    assert (len(model.opinions), model.confidence_bound) == (5 if way == "drop" else 6, 0.26)
    finish(session)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "class.csv").write_bytes(SURVEY)
    assert state(run_script(session)["model"]) == state(session.runs[0].model)
    ask(
        session,
        "upload_opinions",
        attribute="Answer",
        options={"opinion_scale": "1:5", "missing_opinions": "mean"},
    )
    assert len(session.runs[0].model.opinions) == 6


def test_a_notebook_leaves_out_those_without_an_opinion():
    given = {"initial_opinions": dict.fromkeys(range(30), 0.5), "missing_opinions": "drop"}
    assert len(Session.from_python("karate", **given).runs[0].model.opinions) == 30


def test_a_run_that_settles_at_once_says_why():
    session = opened()
    opinions = {"attribute": "Answer", "options": {"opinion_scale": "1:5", "missing_opinions": "drop"}}
    verdict = ask(session, "upload_network", SURVEY, filename="a", opinions=opinions).content["runs"][0][
        "verdict"
    ]
    assert re.search(r"after 0 interactions\. Neighbouring answers are 0\.25 apart.*Try c = 0\.26", verdict)
