"""Files that look like something else: long surveys, small tables of nodes, codes, and GeoDa's lists."""

import itertools
import json

import pandas as pd
import pytest

from experiments.planning.sweep import define_sweep
from model import InputError
from model.networks import ChoiceNeeded, explain_opinion_bytes, read_opinion_bytes
from tests.networks.helpers import arcs, pairs, read, ties
from tests.networks.test_readings import offered

NAMED = {1: [5, 3], 2: [4, 5], 3: [1], 4: [2, 6], 5: [1, 2], 6: [4, 3], 7: []}
ARCS = {(str(a), str(b)) for a, some in NAMED.items() for b in some}
TIES = set(map(frozenset, ARCS))
GAL = "".join(f"{a} {len(some)}\n{' '.join(map(str, some))}\n" for a, some in NAMED.items())
PEOPLE = read("Ann Bo\nBo Cy\nCy Ann\n")


def long_survey(header="id,name,value\n", question="Friend {}", who="{}"):
    return header + "".join(
        f"{who.format(a)},{question.format(k + 1)},{who.format(some[k]) if k < len(some) else 'NA'}\n"
        for a, some in NAMED.items()
        for k in range(2)
    )


@pytest.mark.parametrize("who", ["{}", "S{}"])
@pytest.mark.parametrize("header", ["id,name,value\n", "Pupil,slot,named\n"])
def test_a_long_survey(header, who):
    network = read(long_survey(header, who=who), directed=True)
    assert arcs(network) == {(who.format(a), who.format(b)) for a, b in ARCS}
    assert network.node_count == 7


@pytest.mark.parametrize("who", ["{}", "S{}"])
@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_long_survey_with_its_columns_in_any_order(order, who):
    rows = [line.split(",") for line in long_survey(who=who).replace("NA", "").splitlines()]
    network = read("".join(",".join(row[column] for column in order) + "\n" for row in rows))
    assert ties(network) == {frozenset(map(who.format, tie)) for tie in TIES}


def test_a_melted_survey_keeps_its_other_answers():
    rows = [[a, "FM"[a % 2], 10 + a, *[*some, None, None][:2]] for a, some in NAMED.items()]
    wide = pd.DataFrame(rows, columns=["id", "sex", "age", "friend_1", "friend_2"])
    network = read(wide.melt(["id", "sex"]).to_csv(float_format="%g"))
    assert not any("repeat a name" in note for note in network.notes)
    assert ties(network) == TIES
    assert (network.attributes["sex"][:2], network.attributes["age"][:2]) == (("M", "F"), ("11", "12"))


@pytest.mark.parametrize("text", [long_survey(question="Q{}"), long_survey(header="")])
def test_a_long_table_whose_questions_could_be_nodes_brings_a_question(text):
    assert ties(offered(text)[0]) == TIES


def test_clubs_under_the_headings_of_a_long_table_stay_nodes():
    rows = "".join(f"{a},{'Chess' if a % 3 else 'Choir'},{a % 5 + 1}\n{a},Drama,2\n" for a in range(1, 9))
    assert read(f"id,name,value\n{rows}").node_count == 11


def test_the_columns_of_a_long_survey_keep_their_numbers():
    assert ties(read(long_survey(), format="adjlist", columns="1,3")) == TIES
    assert ties(read(long_survey(), format="adjlist", columns="id,Friend 2")) == pairs("1-3 2-5 4-6 6-3")


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{node} {group}\n" for node, group in enumerate("02210022212110", 1)),
        "".join(f"{node} {group}\n" for node, group in enumerate("1221312331", 101)),
        "".join(f"{node} {group}\n" for node, group in zip("738291645", "122131233", strict=True)),
        "name,in,out\nIvan,2,7\nFatima,7,5\nIsla,3,4\nNora,0,1\nOlivia,2,3\nZoe,3,2\n",
        "id,in,out\n1,2,1\n2,1,3\n3,3,2\n4,0,2\n5,4,2\n",
        "Id,Label\nOlivia,Emma\nFinn,Liam\nMia,Olivia\nEmma,Noah\nLiam,Mia\nNoah,Finn\n",
    ],
)
def test_a_small_table_of_nodes_is_refused(text):
    with pytest.raises(InputError, match="table of nodes"):
        read(text)


def test_edges_that_resemble_tables_of_nodes():
    assert ties(read("id,out,in\n1,1,2\n2,2,3\n3,3,4\n")) == pairs("1-2 2-3 3-4")
    assert ties(read("name,from,to\nHigh St,1,2\nMill Rd,2,3\nQuay,3,1\n")) == pairs("1-2 2-3 3-1")
    tree = read("".join(f"{node} {node // 4}\n" for node in range(1, 12)))
    assert tree.edge_count == 11
    assert "not a table of nodes and groups" in tree.notes[0]


def test_ones_and_tens_are_weights_only_under_such_a_heading():
    rows = "".join(f"{node},{node + 1},{1 if node % 3 else 10}\n" for node in range(15))
    assert [network.edge_count for network in offered(rows)] == [10, 15]
    assert sorted(read(f"source,target,weight\n{rows}").edge_weights) == [1] * 10 + [10] * 5


@pytest.mark.parametrize("name", ["map.gal", "map.txt"])
@pytest.mark.parametrize("size", ["7\n", "0 7 map POLY_ID\n"])
def test_geodas_lists(size, name):
    network = read(size + GAL, name, directed=True)
    assert (arcs(network), network.labels) == (ARCS, tuple(NAMED))


def test_geodas_table_of_distances():
    assert ties(read("0 4 map ID\n1 2 0.5\n2 3 1.5\n3 4 0.2\n", "map.gwt")) == pairs("1-2 2-3 3-4")


def test_every_truncation_of_geodas_lists_names_a_line():
    for length in range(len(GAL) - 3):
        with pytest.raises(InputError, match=r"line \d+") as caught:
            read(f"0 7 map ID\n{GAL[:length]}", "map.gal")
        assert not isinstance(caught.value, ChoiceNeeded)


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize("odd", ["", "# a remark\n", "Source,Target,Type,Weight\n", '"n1",n2,Directed,0\n'])
def test_a_long_table_of_names_is_the_same_with_an_odd_line(delimiter, odd):
    rows = [f"n{node},n{node + 1},Directed,{node + 1}\n" for node in range(5000)]
    text = "".join(["Source,Target,Type,Weight\n", *rows[:4000], odd, *rows[4000:]])
    network = read(text.replace(",", delimiter), directed=True)
    assert network.labels == tuple(f"n{node}" for node in range(5001))
    assert network.edge_weights.tolist() == list(range(1, 5001))
    assert network.follows.tolist() == [1] * 5000


@pytest.mark.parametrize(
    "text",
    [
        "cy,1\nANN,0.25\nBo,0.5\n",
        "Cy,1\nAnn,0.25\nann,0.75\nBo,0.5\n",
        '{"cy": 1, "ann": 0.25, "bo": 0.5}',
        json.dumps([{"id": "Cy", "view": 1}, {"id": "Ann", "view": 0.25}, {"view": 0.5, "id": "Bo"}]),
        "*Vertices 3\n0.25\n0.5\n1\n",
        "% views\r\n*vertices 3\r\n  0.25\r\n  0.5\r\n  1.0\r\n",
        "Cy,Ann,Bo\n1,0.25,0.5\n",
    ],
)
def test_other_forms_of_opinions(text):
    assert read_opinion_bytes(text.encode(), "o", PEOPLE).tolist() == [0.25, 0.5, 1]


def test_another_case_is_noted_and_never_guessed():
    assert "'ann' with 'Ann'" in explain_opinion_bytes(b"ann,0\nBo,1\nCy,1\n", "o", PEOPLE).notes[-1]
    with pytest.raises(InputError, match="no opinion for node 'Ann'"):
        read_opinion_bytes(b"ann,0\nANN,1\nBo,1\nCy,1\n", "o", PEOPLE)
    with pytest.raises(InputError, match="no opinion for node 'ANN'"):
        read_opinion_bytes(b"Ann,0\nBo,1\n", "o", read("Ann Bo\nBo ANN\n"))


def test_the_range_of_the_values_is_offered_as_a_scale():
    with pytest.raises(ChoiceNeeded, match="opinion_scale=0:6"):
        read_opinion_bytes(b"Ann,0\nBo,1.5\nCy,6\n", "o", PEOPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("My design\nc,mu\n0.1,0.2\n", "a title, 'My design', above .* put a #"),
        ("Runs, May;\nby Ann;\nc;mu\n0,1;0,2\n", "a title, 'Runs, May', above"),
        ("c,mu,Remarks\n0.1,0.2,low\n", "a column 'Remarks'.* remove it"),
    ],
)
def test_a_design_with_a_title_or_remarks_is_told_so(text, message, tmp_path):
    (path := tmp_path / "design.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        define_sweep(None, {"design": path, "network": "karate"})
