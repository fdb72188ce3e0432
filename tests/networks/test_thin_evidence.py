"""Files that invite a wrong reading: each is read rightly, or brings a question."""

import io
import itertools
import pickle
import random

import networkx as nx
import numpy as np
import pytest

from model import InputError
from model.networks import ChoiceNeeded, load_network, resolve_opinions
from tests.networks.helpers import pairs, read, ties, workbook, zipped
from tests.networks.test_readings import offered


def csv(header, rows):
    return "".join(f"{row}\n" for row in [header, *(",".join(map(str, row)) for row in rows)] if row)


def classes(seed, rooms, name=str):
    """Each pupil's room, number and two friends; and the ties that these stand for."""
    rng, rows = random.Random(seed), []
    for room in rooms:
        numbers = range(1, rng.randint(7, 12))
        rows += [[room, *map(name, (own, *rng.sample(sorted({*numbers} - {own}), 2)))] for own in numbers]
    return rows, {frozenset((f"{r}-{own}", f"{r}-{other}")) for r, own, *named in rows for other in named}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("tutor,no,friend1,friend2", lambda rows: rows),
        ("Gruppe,id,nom_a,nom_b", lambda rows: random.Random(0).sample(rows, len(rows))),
        ("pupil,peer1,peer2,form", lambda rows: [[*row[1:], row[0]] for row in rows]),
        ("unit,id,friends", lambda rows: [[*row[:2], ";".join(row[2:])] for row in rows]),
        ("site,from,to", lambda rows: [[*row[:2], other] for row in rows for other in row[2:]]),
        ("ego,alter,class_id", lambda rows: [[row[1], other, row[0]] for row in rows for other in row[2:]]),
    ],
)
@pytest.mark.parametrize("rooms", [("7a", "7b"), (1, 2, 3)])
def test_ids_that_start_again_are_found_from_the_data(header, form, rooms, seed):
    rows, expected = classes(seed, rooms)
    together, *others = offered(csv(header, form(rows)))
    assert ties(together) == expected
    first = {frozenset((own, other)) for room, own, *named in rows for other in named if room == rooms[0]}
    assert first in map(ties, others)


def test_classes_with_one_friend_each_and_untidy_rows():
    rows = [[room, own, 11 + len(own + friend) % 2, friend] for room, own, friend, _ in classes(2, "xy")[0]]
    text = csv("set,no,age,friend", rows)
    assert ties(offered(text)[0]) == {frozenset((f"{r}-{a}", f"{r}-{b}")) for r, a, _, b in rows}
    rows, expected = classes(2, "xy")
    assert ties(offered(csv("set,no,friend1,friend2", [["-"] * 4, *rows, ["Total", 9, 9, 9]]))[0]) == expected


def test_classes_that_answer_in_several_waves_or_outnumber_their_pupils():
    rows, expected = classes(3, "xy")
    assert (
        ties(offered(csv("wave,set,no,friend1,friend2", ([w, *row] for w in "12" for row in rows)))[0])
        == expected
    )
    rows, expected = classes(3, range(1, 16))
    assert ties(offered(csv("site,no,talk1,talk2", rows))[0]) == expected
    pairs = [[a, b, int(a < b), room] for room in "AB" for a, b in itertools.permutations(range(1, 5), 2)]
    assert offered(csv("ego,alter,tie,team", pairs))[0].node_count == 8


def test_classes_within_schools():
    rows, expected = classes(0, ["A-1", "A-2", "B-1", "B-2"], "P{}".format)
    text = csv("school,class,id,friend1,friend2", ([*row[0].split("-"), *row[1:]] for row in rows))
    assert ties(offered(text)[0]) == ties(read(text, groups="school,class")) == expected
    with pytest.raises(InputError, match=r"no group 'C-1'\. Its groups are 'A-1'"):
        read(text, groups="school,class:C-1")


@pytest.mark.parametrize(
    ("heading", "options"), [("wave", {}), ("relation", {}), ("set", {"groups": "none"})]
)
def test_the_same_people_may_answer_several_times(heading, options):
    rows, _ = classes(1, [1, 2])
    network = read(csv(f"{heading},id,friend1,friend2", rows), **options)
    assert ties(network) == {frozenset((own, other)) for _, own, *named in rows for other in named}


@pytest.mark.parametrize(
    "day", ["202403{:02}", "2403{:02}", "{:02}032024", "453{:02}", "2024-W{:02}", "day{}"]
)
@pytest.mark.parametrize("place", [0, 1])
def test_a_date_is_not_taken_for_an_end(day, place):
    rng = random.Random(0)
    met = [[f"user{rng.randrange(9)}", rng.choice(["news", "help", "jobs"])] for _ in range(40)]
    text = csv("", ([*row[:place], day.format(1 + i // 5), *row[place:]] for i, row in enumerate(met)))
    try:
        network = read(text)
    except ChoiceNeeded:
        network = offered(text)[0]
    assert ties(network) == set(map(frozenset, met))


def drawn(header, *columns):
    rng = random.Random(header)
    return csv(header, ([rng.choice(column) for column in columns] for _ in range(40)))


NO_TIES = {
    "a notice": "Reminder\n\nThe library closes early on Friday.\nReturn your books by noon.\nThank you\n",
    "a note with commas": "Hello all,\nas you know, the trip is off.\nSorry, but we will try again in May.\n",
    "in German": "Hallo Eltern,\n\nMontag ist Wandertag.\nBitte Brote einpacken!\n\nViele Grüße\nFrau Berg\n",
    "a shopping list": "2 eggs\n1 milk\n6 apples\n2 bread\n1 butter\n",
    "expenses": drawn("When,What,Cost", ["2026-01-01", "2026-01-02", "2026-01-03"], "ab", [2.5, 7.25]),
    "scores": drawn("before,after", range(100), range(100)),
    "ratings": drawn("taste,smell,look", *[range(1, 8)] * 3),
    "ratings without headings": drawn("", *[range(1, 6)] * 4),
    "bids": drawn("lot,bid1,bid2", "abc", range(50, 900, 50), range(50, 900, 50)),
    "measurements": drawn("height,weight", range(150, 190), range(50, 90)),
    "a timetable": workbook(S=[["Day", "Subject"], *itertools.product(["Mon", "Tue"], ["Art", "Maths"])]),
}


@pytest.mark.parametrize("kind", NO_TIES)
def test_a_file_without_ties_is_not_read_unasked(kind):
    with pytest.raises(InputError):
        read(NO_TIES[kind])


def test_words_in_a_table_are_no_sentences():
    assert (
        read("ann bo cy di ed flo\nbo ann cy\ncy ann bo di ed flo\ndi ann\ned ann cy\nflo ann\n").node_count
        == 6
    )
    assert (
        read("Ann Lee,Bo Tan,they met at the fair.\nBo Tan,Cy Fox,they are in the choir.\n").edge_count == 2
    )


def test_a_word_file_is_called_one():
    with pytest.raises(InputError, match="it is a Word document"):
        read(zipped({"[Content_Types].xml": "<a/>", "word/document.xml": "<a/>"}), "letter.docx")


def ring(ids, without):
    rows = [[own, ids[i - 1], ids[i - 2]] for i, own in enumerate(ids) if own not in without]
    return csv("id,friend1,friend2", rows), {
        frozenset(map(str, (row[0], end))) for row in rows for end in row[1:]
    }


@pytest.mark.parametrize(("ids", "absent"), [(range(990, 1005), {998, 999}), (range(1, 120), {98, 99})])
def test_an_id_among_its_neighbours_is_no_code(ids, absent):
    text, expected = ring(ids, absent)
    assert ties(read(text)) == expected
    assert 999 not in read(text, nobody="999").labels


def test_a_code_just_above_the_ids_brings_a_question():
    text, expected = ring(range(85, 100), {99})
    someone, nobody = offered(text)
    assert (ties(someone), ties(nobody)) == (expected, {tie for tie in expected if "99" not in tie})


@pytest.mark.parametrize("data", [True, ["weight"]])
@pytest.mark.parametrize("graph", [nx.path_graph(4), nx.star_graph(7), nx.complete_graph(5)], ids=str)
def test_edge_lists_as_networkx_writes_them(graph, data):
    for seed in range(5):
        rng, weighted = random.Random(seed), graph.copy()
        for *_, record in weighted.edges(data=True):
            record.update({"weight": rng.randint(1, 5)} if data is not True or rng.random() < 0.6 else {})
        nx.write_edgelist(weighted, file := io.BytesIO(), data=data)
        assert ties(read(file.getvalue())) == {frozenset(map(str, edge)) for edge in graph.edges}


RELATIONS = {
    "sections": '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Edges :2 "avoids"\n2 3\n*Arcslist :1\n1 3\n',
    "numbered lines": '*Vertices 3\n*Arcs :1 "likes"\n*Arcs :2 "avoids"\n*Arcs\n1: 1 2\n2: 2 3\n1: 1 3\n',
    "matrices": "*Vertices 3\n*Matrix :1 likes\n0 1 1 0 0 0 0 0 0\n*Matrix :2 avoids\n0 0 0 0 0 1 0 0 0\n",
}


@pytest.mark.parametrize("kind", RELATIONS)
def test_a_pajek_relation_can_be_chosen(kind, tmp_path):
    (path := tmp_path / "class.net").write_text(RELATIONS[kind])
    assert ties(load_network(path, member="Likes")) == pairs("1-2 1-3")
    assert (ties(second := load_network(path, member="2")), second.node_count) == (pairs("2-3"), 3)
    with pytest.warns(UserWarning, match="'likes', 'avoids'"):
        assert load_network(path).edge_count == 3
    with pytest.raises(InputError, match="no relation 'hates'"):
        load_network(path, member="hates")
    project = f"*Network spring\n{RELATIONS[kind]}*Network autumn\n*Vertices 2\n"
    assert ties(read(project, member="spring/avoids")) == pairs("2-3")


@pytest.mark.parametrize(
    ("text", "nodes", "expected"),
    [
        ("dl nr=3 nc=3 format=nodelist1\ndata:\n1 2 3\n", 3, "1-2 1-3"),
        ("dl nr=2 nc=3 format=edgelist1\nlabels embedded\ndata:\na b\nb c\n", 3, "a-b b-c"),
        ("dl nr=2 nc=2\nlabels embedded\ndata:\na b\na 0 1\nb 1 0\n", 2, "a-b"),
        ("dl nr=2 nc=2 format=edgelist2\ndata:\n1 1\n", 4, "1-3"),
        ("#a\nb\nc\n#b\nc\n#d\n", 4, "a-b a-c b-c"),
        ("graph { subgraph s { a { b } } x -- subgraph s { } }", 3, "x-a x-b"),
        ("graph { subgraph s { a } subgraph t { x -- subgraph s { b } } }", 3, "x-b"),
        ("nodedef>name,x DECIMAL(5,2)\na\nb\nedgedef>node1,node2 VARCHAR default 'b'\na\n", 2, "a-b"),
    ],
)
def test_formats_keep_to_their_specifications(text, nodes, expected):
    assert (read(text).node_count, ties(read(text))) == (nodes, pairs(expected))


def test_defaults_and_strict_graphs():
    gdf = "nodedef>name VARCHAR,opinion DOUBLE DEFAULT 0.5,town VARCHAR default 'Ayr, UK'\na,0.1\nb\nedgedef>"
    network = read(
        gdf + "node1,node2,directed BOOLEAN default true,weight INT default 3\nb,a\n", directed=True
    )
    assert resolve_opinions("attribute:opinion", network).tolist() == [0.1, 0.5]
    assert (network.attributes["town"][1], *network.edge_weights, *network.follows) == ("Ayr, UK", 3, -1)
    dot = "graph { a -- b [weight=2]; edge [weight=9]; b -- a [weight=5]; a -- b }"
    assert (*read("strict " + dot).edge_weights, *read(dot).edge_weights) == (5, 16)
    dot = "graph { subgraph s { node [x=1]; a } b; subgraph s { c } { b } [x=2] }"
    assert read(dot).attributes["x"] == ("1", None, "1")


def signed_files():
    graph = nx.Graph([("c", "a", {"sign": -1, "how": "work"}), ("a", "b", {"sign": 1})])
    yield graph
    yield b"from,to,how,sign\nc,a,work,-1\nb,b,x,5\na,b,,1\na,c,home,-1\n"
    yield b"graph { c -- a [sign=-1, how=work]; a -- b [sign=1] }"
    for write in (nx.write_edgelist, nx.write_gml, nx.write_graphml_xml, nx.write_gexf):
        write(graph, file := io.BytesIO())
        yield file.getvalue()


@pytest.mark.parametrize("source", [*signed_files()], ids=lambda source: str(source)[:16])
def test_the_ties_keep_their_other_values(source):
    network = read(source) if isinstance(source, bytes) else load_network(source)
    graph = pickle.loads(pickle.dumps(network)).to_networkx()
    assert (graph["a"]["c"]["sign"], graph["a"]["b"]["sign"], graph["a"]["c"]["how"]) == (-1, 1, "work")
    assert "how" not in graph["a"]["b"]
    assert "'sign'" in " ".join(network.notes)


@pytest.mark.parametrize("name", [str, "n{}".format])
def test_a_long_table_keeps_its_times_through_the_largest_component(name):
    rows = [(name(9000), name(9001), 1, 5), *((name(i + 1), name(i), 1, 10**9 + i) for i in range(2000))]
    network = read(csv("source,target,weight,time", rows), largest_component=True)
    lower = np.array([int(str(label).lstrip("n")) for label in network.labels])[network.edges].min(axis=1)
    assert network.edge_attributes["time"].tolist() == (10**9 + lower).tolist()
