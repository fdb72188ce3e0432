"""``directed=True``: who follows whom, from every source that says so."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

from model import InputError
from model.networks import load_network
from tests.networks.helpers import arcs, read
from tests.networks.test_formats import matlab, written

ARCS = {("1", "2"), ("3", "2"), ("3", "4"), ("4", "3")}
GRAPH = nx.DiGraph(sorted(ARCS))
MATRIX = nx.to_numpy_array(GRAPH)
DIRECTED = {
    "edge list": "1 2\n3 2\n3 4\n4 3\n1 2\n2 2\n",
    "long edge list": "1 2\n3 2\n3 4\n4 3\n" * 100,
    "target first": "target,source\n2,1\n2,3\n4,3\n3,4\n",
    "Gephi, mixed": "Source,Target,Type\n1,2,Directed\n3,2,Directed\n4,3,Undirected\n",
    "adjacency list": written(nx.write_adjlist, GRAPH),
    "matrix": ",1,2,3,4\n1,0,1,0,0\n2,0,0,0,0\n3,0,1,0,1\n4,0,0,1,0\n",
    "gml": written(nx.write_gml, GRAPH),
    "graphml": written(nx.write_graphml, GRAPH),
    "graphml, mixed": '<graphml><graph edgedefault="directed"><edge source="1" target="2"/>'
    '<edge source="3" target="2"/><edge source="3" target="4" directed="false"/></graph></graphml>',
    "gexf": written(nx.write_gexf, GRAPH),
    "gexf, mixed": '<gexf><graph><edge source="1" target="2" type="directed"/>'
    '<edge source="3" target="2" type="directed"/><edge source="3" target="4"/></graph></gexf>',
    "pajek, mixed": "*Vertices 4\n*Arcs\n1 2\n*Edges\n3 4\n*Arcslist\n3 2\n",
    "pajek, matrix": "*Vertices 4\n*Matrix\n0 1 0 0\n0 0 0 0\n0 1 0 1\n0 0 1 0\n",
    "json": json.dumps(nx.node_link_data(GRAPH, edges="links")),
    "json, pairs": json.dumps(sorted(ARCS)),
    "mtx": written(lambda value, file: scipy_io.mmwrite(file, value), sparse.coo_array(MATRIX)),
    "mtx, array": written(lambda value, file: scipy_io.mmwrite(file, value), MATRIX),
    "mat": matlab({"A": sparse.csc_array(MATRIX)}),
}
UNDIRECTED = {
    "gml": written(nx.write_gml, nx.path_graph(3)),
    "graphml": written(nx.write_graphml, nx.path_graph(3)),
    "gexf": written(nx.write_gexf, nx.path_graph(3)),
    "pajek": "*Vertices 2\n*Edges\n1 2\n",
    "json": json.dumps(nx.node_link_data(nx.path_graph(3), edges="links")),
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
    "symmetric matrix": "0 1 0\n1 0 1\n0 1 0\n",
    "triangle": ",a,b,c\na,0\nb,1,0\nc,1,1,0\n",
    "KONECT": "% sym unweighted\n1 2\n",
    "Gephi": "Source,Target,Type\na,b,Undirected\n",
}


@pytest.mark.parametrize("kind", DIRECTED)
def test_files_keep_their_directions(kind):
    network, plain = read(DIRECTED[kind], directed=True), read(DIRECTED[kind])
    assert arcs(network) == ARCS
    assert "directions are ignored" not in " ".join(network.notes)
    assert plain.follows is None
    assert network.undirected() == plain != network


@pytest.mark.parametrize("kind", UNDIRECTED)
def test_a_file_without_directions_is_refused(kind):
    with pytest.raises(InputError, match="no directions to keep: "):
        read(UNDIRECTED[kind], directed=True)


@pytest.mark.parametrize("source", ["er:9:0.5", "karate", nx.path_graph(3), load_network(GRAPH)])
def test_other_sources_without_directions_are_refused(source):
    with pytest.raises(InputError, match="directions"):
        load_network(source, directed=True)


def test_a_random_digraph_comes_back():
    graph = nx.gnp_random_graph(40, 0.04, seed=1, directed=True)
    graph.remove_edges_from([*graph.in_edges(3), *graph.out_edges(3)])
    network = load_network(graph, directed=True)
    assert network.follows.dtype == np.int8
    assert set(network.follows.tolist()) == {-1, 0, 1}
    assert set(network.to_networkx().edges) == set(graph.edges)
    core = graph.subgraph(max(nx.weakly_connected_components(graph), key=len))
    assert len(core) < 40
    assert set(network.largest_component().to_networkx().edges) == set(core.edges)
    assert network.fingerprint != load_network(graph.reverse(), directed=True).fingerprint


def test_the_cache_tells_the_two_readings_apart(tmp_path):
    (path := tmp_path / "arcs.txt").write_text("2 1\n")
    assert load_network(path).follows is None
    assert load_network(path, directed=True).follows.tolist() == [-1]


def test_a_network_pickled_before_directions_existed():
    network = pickle.loads(pickle.dumps(load_network("cycle:5:2")))
    for name in set(vars(network)) - {
        "name",
        "labels",
        "edges",
        "edge_weights",
        "notes",
        "format",
        "attributes",
    }:
        del vars(network)[name]
    again = pickle.loads(pickle.dumps(network))
    assert again.follows is None
    assert again.fingerprint == "d3efc39c6733a90c"
