"""DL, DOT, GDF, METIS, LGL, SIF, NumPy and Parquet files; and networks that are already in Python."""

import json
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from model import InputError
from model.networks import load_network
from tests.networks import test_formats
from tests.networks.helpers import arcs, pairs, read, ties
from tests.networks.test_formats import PATH, written


def saved(save, *arrays, **named):
    return written(lambda _, file: save(file, *arrays, **named), None)


def parquet(frame):
    return written(lambda value, file: value.to_parquet(file), frame)


LETTERED = {
    "dl, edge list": 'dl n=3 format=edgelist1\nlabels:\na,"b",c\ndata:\n1 2 3\n2 3\n1 3 0\n',
    "dl, node list": "dl n = 3, format = nodelist1\nlabels embedded\ndata:\nb a c\nc B\n",
    "dl, half": "DL N=3\nFORMAT = LOWERHALF DIAGONAL ABSENT\nLABELS:\na b c\nDATA:\n1\n0 1\n",
    "dl, embedded": "dl n=3\nlabels embedded\ndata:\n a b c\na 0 1 0\nb 1 0\n1\nc 0 1 0\n",
    "dl, two-mode": "DL\nNR=1, NC=2\nROW LABELS:\nb\nCOLUMN LABELS:\na\nc\nDATA:\n1 1\n",
    "dot": '// x\nstrict graph "G x" { node [shape=box]; k=v; b:p -- {a "c"} [w=2]\n/* a -- c */ }',
    "dot, labels": 'digraph { 0 [label="a"]; 1 [label=<b>] subgraph s { 2 [label=c] } 0 -> 1 -> 2 }',
    "gdf": "nodedef>name VARCHAR,x DOUBLE\n'a',1\nb,\n\"c\",2\nedgedef>node1,node2\na,b\nb,c\n",
    "lgl": "# a\nb\n# c\nb\n",
    "multiline": written(nx.write_multiline_adjlist, nx.path_graph("abc")),
    "json, dict of lists": json.dumps(nx.to_dict_of_lists(nx.path_graph("abc"))),
    "json, dict of dicts": json.dumps(nx.to_dict_of_dicts(nx.path_graph("abc"))),
    "json, columns": '{"source": ["a", "b"], "target": ["b", "c"]}',
    "matrix, blank labels": ",a,,c\n,0,1,0\nb,1,0,1\nc,0,1,0\n",
    "parquet": parquet(pd.DataFrame({"when": [[1], [2]], "u": ["a", "b"], "v": ["b", "c"]}, index=[7, 3])),
}
NUMBERED = {
    "metis": "4 2\n2\n1 3\n2\n\n",
    "metis, weights": "% x\n4 2 011\n7 2 5\n7 1 5 3 2\n7 2 2\n7\n",
    "dl": "dl n=4\ndata:\n0 1 0 0 1 0 1 0 0 1 0 0 0 0 0 0\n",
    "json, matrix": json.dumps(PATH.tolist()),
    "npz, csr": saved(sparse.save_npz, sparse.csr_array(PATH), compressed=False),
    "npz, coo": saved(sparse.save_npz, sparse.coo_matrix(PATH)),
    "npz, dense": saved(np.savez, A=PATH, year=2005),
    "npy": saved(np.save, PATH > 0),
}


@pytest.mark.parametrize(
    "content", [*test_formats.LETTERED.values(), *LETTERED.values()], ids=[*test_formats.LETTERED, *LETTERED]
)
def test_labelled_files_of_every_format(content):
    network = read(content, "misleading.csv")
    assert sorted(network.labels) == ["a", "b", "c"]
    assert ties(network) == pairs("a-b b-c")


@pytest.mark.parametrize("kind", NUMBERED)
def test_numbered_files_keep_their_isolated_node(kind):
    network = read(NUMBERED[kind])
    assert (network.node_count, network.edges.tolist()) == (4, [[0, 1], [1, 2]])


@pytest.mark.parametrize("format", ["lgl", "ncol", "dot", "pajek", "graphml", "gml"])
@pytest.mark.parametrize("names", [str, "n{}x".format])
def test_what_igraph_writes_comes_back(format, names, tmp_path):
    graph = igraph.Graph.Famous("Zachary")
    graph.vs["name"] = [names(node) for node in range(34)]
    graph.es["weight"] = [1 + edge % 7 for edge in range(78)]
    graph.write(str(tmp_path / "file"), format)
    network = load_network(tmp_path / "file")
    assert (network.node_count, network.edge_count) == (34, 78)
    assert network.edge_weights.sum() == sum(graph.es["weight"])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_dot_agrees_with_pydot(tmp_path):
    graph = nx.gnp_random_graph(12, 0.2, seed=1, directed=True)
    graph = nx.relabel_nodes(graph, {0: "Zoë A", 1: "a-b", 2: "{x}", 3: "-1.5"})
    nx.set_edge_attributes(graph, 0.5, "weight")
    nx.nx_pydot.write_dot(graph, tmp_path / "g.dot")
    network = load_network(tmp_path / "g.dot", directed=True)
    assert arcs(network) == set(nx.nx_pydot.read_dot(tmp_path / "g.dot").edges())
    assert network.edge_weights.sum() == graph.number_of_edges() / 2


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("digraph { a -> b; b -> c [dir=back]; c -> d [dir=both] }", "x"),
        ("nodedef>name\nedgedef>node1,node2,directed BOOLEAN\na,b,true\nc,b,true\nc,d,false\n", "x"),
        ("dl n=4 format=nl1 labels embedded data:\na b\nc b d\nd c\n", "x"),
        ("a pp b\nc pd b d\nd pp c\n", "x.sif"),
        ('{"a": ["b"], "c": ["b", "d"], "d": ["c"]}', "x"),
    ],
)
def test_directions(text, name):
    assert arcs(read(text, name, directed=True)) == {("a", "b"), ("c", "b"), ("c", "d"), ("d", "c")}


def test_one_of_several_ucinet_relations_must_be_chosen():
    text = "DL\nN=2 NM=2\nLEVEL LABELS:\nmarriage\nbusiness\nDATA:\n0 1\n1 0\n0 0\n0 0\n"
    with pytest.raises(InputError, match=r"'marriage', 'business'.*option member"):
        read(text)
    assert [read(text, member=name).edge_count for name in ("marriage", "business")] == [1, 0]


def test_an_edge_list_is_not_taken_for_metis_or_lgl():
    assert read("4 4\n1 2\n2 3\n3 4\n4 1\n").format == "edgelist"
    assert read("# 1\n1 2\n1 3\n# 2\n2 3\n# 3\n3 4\n").format == "edgelist"


BAD_INDEX = {"format": "csr", "shape": [2, 2], "data": [1], "indices": [10**9], "indptr": [0, 1, 1]}
REFUSED = {
    "line 2 ends where Graphviz needs": "graph {\na -- ",
    "nested more than 100 deep": "graph " + "{" * 200,
    "too many edges": "graph { {%s} -- {%s} }" % ((" ".join(map(str, range(999))),) * 2),
    "cut short on line 4": "dl n=3\ndata:\n0 1 0\n1 0\n",
    "line 3 has '9'": "dl n=3 format=el1\ndata:\n1 9\n",
    "999,999,999 nodes": "dl n=999999999 format=el1\ndata:\n",
    "no possible size": "dl n=9999999 format=el1\ndata:\n",
    "line 3 has 'a'": "nodedef>name\nedgedef>node1,node2\na\n",
    "each of its 8 edges from both ends": "6 8\n2 3\n1 3 6\n1 2 4\n3 5\n4 6\n2 5\n",
    "among the neighbours of 'a'": "a 2\nb {}\n",
    "could run code": saved(np.save, np.array([[{}, {}]], object)),
    "NumPy file is damaged": saved(np.savez, **BAD_INDEX),
    "888,888,888 nodes": saved(sparse.save_npz, sparse.coo_array((888_888_888,) * 2)),
    "Parquet file is cut short": LETTERED["parquet"][:-9],
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_bombs_are_refused():
    for bomb in (
        saved(np.savez_compressed, np.zeros((400, 400))),
        parquet(pd.DataFrame({"u": ["x" * 1000] * 1000, "v": "y"})),
    ):
        with pytest.raises(InputError, match="unpacks to more than 100,000 bytes"):
            read(bomb, max_bytes=100_000)


def test_parquet_without_pyarrow_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read(LETTERED["parquet"])


GRAPH = nx.gnp_random_graph(12, 0.3, seed=2, directed=True)
nx.set_edge_attributes(GRAPH, {(a, b): 1 + a / 4 for a, b in GRAPH.edges}, "weight")
OBJECTS = {
    "DataFrame of edges": nx.to_pandas_edgelist(GRAPH),
    "DataFrame, matrix": nx.to_pandas_adjacency(GRAPH),
    "array": nx.to_numpy_array(GRAPH),
    "array of edges": np.array(list(GRAPH.edges(data="weight"))),
    "sparse": nx.to_scipy_sparse_array(GRAPH),
    "igraph": igraph.Graph.from_networkx(GRAPH),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", OBJECTS)
def test_objects_give_what_networkx_gives(kind, directed):
    assert load_network(OBJECTS[kind], directed=directed) == load_network(GRAPH, directed=directed)


def test_small_frames_and_arrays():
    edges = [(0, 1), (1, 2), (2, 3), (3, 4)]
    for source in (pd.DataFrame(edges), np.array(edges), np.array(edges).T):
        assert ties(load_network(source)) == pairs("0-1 1-2 2-3 3-4")
    frame = pd.DataFrame({"year": [1990, 1991], "giver": ["a", "b"], "taker": ["b", "#c"]})
    assert ties(load_network(frame)) == ties(load_network(frame, columns="taker,giver")) == pairs("a-b b-#c")
