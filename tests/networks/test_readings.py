"""Tables that could be read in several ways: the right way is taken, or offered."""

import csv
import itertools
import json
import pickle
from pathlib import Path

import pytest

from model import InputError
from model.networks import ChoiceNeeded, load_network
from tests.networks import kinds
from tests.networks.helpers import arcs, pairs, read, ties

FILES = Path(__file__).with_name("files")
EXPECTED = list(csv.DictReader((FILES / "expected.tsv").read_text().splitlines(), delimiter="\t"))
SURVEY = (
    "Ann,Bo,Cy,Di,Ed\nBo,Ann,Cy,Ed,Flo\nCy,Ann,Bo,Flo,\nDi,Ed,Flo,Ann,Bo\nEd,Di,Flo,Bo,\nFlo,Di,Ed,Cy,Ann\n"
)


def offered(content):
    """The networks that the advice leads to, each of the size that it promised."""
    with pytest.raises(ChoiceNeeded) as caught:
        read(content)
    networks = [read(content, **candidate.options) for candidate in caught.value.candidates]
    for candidate, network in zip(caught.value.candidates, networks, strict=True):
        assert (candidate.nodes, candidate.edges) == (network.node_count, network.edge_count)
        assert str(candidate) in str(caught.value)
    return networks


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_sample_files(row):
    path = FILES / row["file"]
    if row["outcome"] == "refuse":
        with pytest.raises(
            InputError, match="rounded by a spreadsheet" if "rounded" in path.name else "table of nodes"
        ):
            load_network(path)
        return
    asks = path.name in ("rsiena-codes.dat", "two-mode-matrix.csv")
    network = offered(path.read_bytes())[0] if asks else load_network(path)
    assert (network.node_count, network.edge_count) == (int(row["nodes"]), int(row["edges"]))


@pytest.mark.parametrize("kind", [kind.__name__ for kind in kinds.PLAIN_KINDS + kinds.HARD_KINDS])
def test_random_tables_are_read_rightly_or_the_right_reading_is_offered(kind):
    asked = 0
    for seed in range(20):
        case = kinds.Case(kind, seed)
        try:
            assert ties(read(case.text)) == case.ties, seed
        except ChoiceNeeded:
            assert case.ties in map(ties, offered(case.text)), seed
            asked += 1
    assert asked <= 2


def test_random_tables_of_nodes_are_refused():
    for seed in range(20):
        with pytest.raises(InputError):
            read(kinds.Case("node_table", seed).text)


@pytest.mark.parametrize(
    "text",
    [
        "Class 4b, spring\n\nName,1st choice,2nd choice\nAnn,Bo,Cy\nBo,Ann,\nCy,Di,Bo\nDi,,\n",
        "Name,Friends\nAnn,Bo,Cy\nBo,Ann\nCy,Di,Bo\nDi\n",
        "Name,Friends,\nAnn,Bo,Cy\nBo,Ann,\nCy,Di,Bo\nDi,,\n",
        "ID,Name,Friend 1,Friend 2\n1,Ann,bo,CY\n2,Bo,Ann,-\n3,Cy,Di,Bo\n4,Di,NA,NA\n",
        "Who are you?,Who are your friends?\nAnn,Bo and Cy\nBo,Ann\nCy,Di; Bo\nDi,none\n",
        "Ann: Bo, Cy\nBo: Ann\nCy: Di, Bo\nDi:\n",
        "Ann\tBo,Cy\nBo\tAnn\nCy\tDi,Bo\nDi\t\n",
    ],
)
def test_a_survey_says_who_named_whom(text):
    assert arcs(read(text, directed=True)) == {
        tuple(arc.split(">")) for arc in ["Ann>Bo", "Ann>Cy", "Bo>Ann", "Cy>Di", "Cy>Bo"]
    }


def test_a_surveys_other_columns_are_attributes():
    network = read("id,Friend 1,Friend 2,view\n2,1,99,0.5\n1,2,3,0.25\n3,99,99,1\n")
    assert (network.labels, network.attributes["view"]) == ((1, 2, 3), ("0.25", "0.5", "1"))
    assert "Took 99 to mean that nobody was named." in network.notes


def test_likes_and_dislikes_are_not_mixed_unasked():
    networks = offered(f"Name,Like 1,Like 2,Dislike 1,Dislike 2\n{SURVEY}")
    assert ties(networks[0]) == pairs("Ann-Bo Ann-Cy Bo-Cy Di-Ed Di-Flo Ed-Flo")
    assert [network.edge_count for network in networks] == [6, 7, 13]


def test_a_question_outside_the_series_is_not_dropped_unasked():
    text = "AID,MF1AID,MF2AID,FF1AID\n11,12,13,14\n12,11,,15\n13,11,12,\n14,15,,16\n15,14,16,\n16,15,,14\n"
    assert [network.edge_count for network in offered(text)] == [5, 8]
    text = "Name,Sits with?,Plays with?\nAnn,Bo,Cy\nBo,Ann,Di\nCy,Di,Ann\nDi,Cy,Ed\nEd,Ann,Bo\n"
    assert {3, 7} <= {network.edge_count for network in offered(text)}


def test_all_pairs_of_several_classes_or_with_several_relations():
    rows = [(a + room, b + room) for room in (100, 200) for a, b in itertools.permutations(range(5), 2)]
    text = "ego,alter,tie\n" + "".join(f"{a},{b},{int(a == b + 1 and b % 100 > 0)}\n" for a, b in rows)
    assert (read(text).node_count, read(text).edge_count, read(text, ties="all").edge_count) == (10, 6, 20)
    both = "ego,alter,advice,help\n" + "".join(
        f"{a},{b},{int(a == b + 1)},{int(a == 100)}\n" for a, b in rows
    )
    assert [network.edge_count for network in offered(both)] == [8, 4, 20]


def test_all_pairs_whose_few_ties_are_not_in_the_sample():
    rows = "".join(f"{a},{b},{int((a, b) == (70, 7))}\n" for a in range(90) for b in range(90))
    assert ties(read(f"a,b,y\n{rows}")) == pairs("70-7")


def test_a_zero_in_a_sparse_list_stays_a_tie():
    text = "a,b,weight\n1,2,0\n2,3,1\n3,4,0\n4,5,1\n5,6,1\n6,1,1\n"
    assert (read(text).edge_count, read(text, ties="nonzero").edge_count) == (6, 4)
    assert "ties=nonzero" in " ".join(read(text).notes)
    with pytest.raises(InputError, match="no values for the option ties"):
        read("1 2\n2 3\n", ties="nonzero")


def test_a_long_sorted_table_is_judged_by_all_of_it():
    """At the top, the weights look more like the second column than the first does."""
    rows = [(i // 400, 1 + (7 * i) % 400, 1 + i % 60) for i in range(3000)]
    rows += [(i % 400, (i * i) % 397, 1 + i % 60) for i in range(9000)]
    network = read("".join(f"{a} {b} {weight}\n" for a, b, weight in rows))
    assert ties(network) == {frozenset((str(a), str(b))) for a, b, _ in rows if a != b}


@pytest.mark.parametrize("id", ["1,23161E+18", "1.2e+17", "1231611234567890000;1250181234567890000"])
def test_rounded_ids_are_refused(id):
    with pytest.raises(InputError, match="rounded by a spreadsheet"):
        read(f"source;target\n{id}{';5' * (';' not in id)}\n5;6\n")
    assert read("1231611234567890123 1e+05\n").labels == ("1231611234567890123", "1e+05")


def test_a_table_that_could_be_lists_keeps_its_reading_and_names_the_other():
    network = load_network(FILES / "gephi-adjacency-three.csv")
    assert network.edge_count == 3
    assert "format=adjlist for a node and its neighbours on each line (7 nodes, 5 edges)" in network.notes[-2]


def test_advice_that_would_not_work_is_not_given():
    with pytest.raises(InputError) as caught:
        read("0 1 0 1 0\n1 0 1 0 0\n0 1 0 0 1\n")
    assert "format=matrix" not in str(caught.value)


def test_the_preview_marks_the_columns():
    preview = load_network(FILES / "spells-start-end.csv").preview
    assert [column.role for column in preview.columns] == ["attribute", "attribute", "source", "target"]
    assert json.loads(json.dumps(preview.as_dict()))["rows"][0] == ["0.5", "0.5", "1", "2"]
    marks, names, *_ = str(preview).splitlines()
    assert marks.index("[source]") == names.index("3 send_col")
    assert str(read("id,from,to\n1,a,b\n2,b,c\n").preview).endswith("Ignored: id.")
    assert "\x1b" not in str(read("from,to,note\na,b,x\u202e\x7f\n").preview).replace("\u202e", "\x1b")


def test_a_question_survives_the_way_back_from_a_worker():
    with pytest.raises(ChoiceNeeded) as caught:
        load_network(FILES / "rsiena-codes.dat")
    again = pickle.loads(pickle.dumps(caught.value))
    assert (str(again), again.candidates) == (str(caught.value), caught.value.candidates)


def test_notes_about_weights_depend_on_their_use():
    network = read("1 2 5\n2 3 NA\n")
    assert [note[:12] for note in network.notes_for(weights_used=True)[1:]] == ["Gave weight "]
    assert [note[:12] for note in network.notes_for(weights_used=False)[1:]] == ["Edge weights"]
