"""A table of nodes beside the edges, or in a file of its own."""

import pandas as pd
import pytest

from model import InputError
from model.networks import load_network, read_opinion_bytes, resolve_opinions
from tests.networks.helpers import arcs, read, workbook, zipped

EDGES = [["Source", "Target"], [1, 2], [4, 2]]
NODES = [["Id", "Label", "opinion"], [3, "Cy", 0.3], [4, "Di", 0.4], [1, "Ann", 0.1], [2, "Bo", 0.2]]


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def check(network):
    assert network.labels == (1, 2, 3, 4)
    assert arcs(network) == {("1", "2"), ("4", "2")}
    assert resolve_opinions("attribute:opinion", network).tolist() == [0.1, 0.2, 0.3, 0.4]


TOGETHER = {
    "zip": zipped({"x/edges.csv": text(EDGES), "x/nodes.csv": text(NODES), "README": "a b"}),
    "zip, any names": zipped({"one.csv": text(NODES), "two.csv": text(EDGES)}),
    "zip, commented header": zipped({"edges.csv": text(EDGES), "nodes.csv": "# " + text(NODES)}),
    "workbook": workbook(Sheet1=EDGES, Sheet2=[["Class 4b"], *NODES]),
    "NodeXL": workbook(
        Edges=[[None, None, "Visual Properties"], ["Vertex 1", "Vertex 2", "Color"], *EDGES[1:]],
        Vertices=[[None, "Labels", "Other Columns"], ["Vertex", "Label", "opinion"], *NODES[1:]],
        **{"Group Edges": [["Group 1", "Group 2"]], "Group Vertices": [["Group", "Vertex"], ["G1", 1]]},
    ),
}


@pytest.mark.parametrize("kind", TOGETHER)
def test_a_table_beside_the_edges_is_joined(kind):
    check(read(TOGETHER[kind], directed=True))
    assert read(TOGETHER[kind], nodes="none").labels == (1, 2, 4)


def test_a_separate_table_is_joined(tmp_path):
    edges, nodes = tmp_path / "e.csv", tmp_path / "n.xlsx"
    edges.write_text(text(EDGES))
    nodes.write_bytes(workbook(S=NODES))
    frame = pd.DataFrame(NODES[1:], columns=NODES[0])
    for table in (nodes, str(nodes), frame, frame.set_index("Id")):
        check(load_network(edges, nodes=table, directed=True))
    check(read(text(EDGES), node_table=(text(NODES).encode(), "n.csv"), directed=True))
    assert load_network(edges, nodes=nodes, largest_component=True).attributes["Label"] == ("Ann", "Bo", "Di")
    assert load_network(edges).node_count == 3


def test_an_upload_never_opens_a_path(tmp_path):
    (path := tmp_path / "nodes.csv").write_text(text(NODES))
    with pytest.raises(InputError, match="nor a part of it"):
        read(text(EDGES), nodes=str(path))


def test_named_nodes_keep_their_order():
    network = read("b,a\na,c\n", node_table=(b"name,age\nz,1\na,2\nb,3\nc,4\n", "n"))
    assert (network.labels, network.attributes["age"]) == (("b", "a", "c", "z"), ("3", "2", "4", "1"))


def test_opinions_may_go_by_the_joined_names():
    network = read(TOGETHER["zip"])
    assert read_opinion_bytes(b"Di,1\nCy,0.5\nBo,0\nAnn,0\n", "o", network).tolist() == [0, 0, 0.5, 1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,x\n7,a\n8,b\n", "no column names most"),
        ("id,x\n1,a\n2,b\n4,c\n1,d\n", "line 5 lists the node '1' a second time"),
        ("id,x\n1,a\n2,b\n3,c\n", "lacks the node '4' and has '3' instead"),
    ],
)
def test_a_table_that_does_not_fit_is_refused_or_left_out_aloud(table, message):
    with pytest.raises(InputError, match=message):
        read(text(EDGES), node_table=(table.encode(), "n"))
    network = read(zipped({"edges.csv": text(EDGES), "nodes.csv": table}))
    assert network.labels == (1, 2, 4)
    assert message in network.notes[-1]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("info.csv", NODES),
        ("nodes.csv", [[rank, *row] for rank, row in zip(["rank", 1, 2, 3, 4], NODES, strict=True)]),
        ("nodes.csv", [[*NODES[0], "start", "end"], *([*row, 2001, 2005] for row in NODES[1:])]),
        ("nodes.csv", [NODES[0][1:], *(row[1:] for row in sorted(NODES[1:]))]),
    ],
    ids=["any name", "ranks that pass for ids", "with spells", "no ids"],
)
def test_the_column_that_names_the_nodes_is_found(name, rows):
    check(read(zipped({"edges.csv": text(EDGES), name: text(rows)}), directed=True))


@pytest.mark.parametrize("kind", ["zip", "NodeXL"])
def test_opinions_are_looked_for_in_the_part_that_lists_the_nodes(kind):
    assert read_opinion_bytes(TOGETHER[kind], "o", read(TOGETHER[kind])).tolist() == [0.1, 0.2, 0.3, 0.4]
