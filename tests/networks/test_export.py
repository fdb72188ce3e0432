"""Exported states, read back by us and by others."""

import csv
import io

import networkx as nx
import pytest

from model import AdaptiveDWModel, InputError
from model.export import EXPORT_FORMATS, export_state, state_bytes
from model.networks import load_network, read_opinion_bytes, resolve_opinions
from tests.networks.helpers import read

LABELS = [
    "=1+1",
    "'=x",
    "@home",
    "NA",
    "007",
    "#tag",
    'Zoë, "Z" <&>',
    "two\nlines",
    "Total",
    "x  # y",
    "-",
    "-3",
    "a\\b",
]
VERSION_1 = (
    "kind,source,target,opinion,cluster,weight,receptive,format\r\n"
    "node,'=a,,0.25,0,,,adaptive-dw-state-v1\r\nnode,b,,0.3,0,,,\r\nnode,c,,0.9,1,,,\r\n"
    "edge,'=a,b,,,0.19,1,\r\n"
)


def model_on(graph, **parameters):
    model = AdaptiveDWModel(network=graph, confidence_bound=0.3, rng=3, **parameters)
    for _ in range(30):
        model.interact()
    return model


@pytest.fixture(scope="module")
def model():
    graph = nx.cycle_graph(LABELS)
    graph.add_node("alone")
    return model_on(graph)


@pytest.mark.parametrize("format", EXPORT_FORMATS)
@pytest.mark.parametrize("graph", [None, nx.path_graph([5, 3, 1, 0]), nx.empty_graph(1), nx.path_graph(300)])
def test_a_state_reads_back_exactly(model, graph, format, tmp_path):
    model = model if graph is None else model_on(graph)
    path = export_state(model, tmp_path / f"state.{format}")
    network = load_network(path)
    assert list(network.labels) == list(model.network.labels)
    assert network.edges.tolist() == model.edges.tolist()
    assert list(network.edge_weights if network.edge_count else []) == model.weights.tolist()
    assert list(map(int, network.attributes["cluster"])) == model.cluster_labels().tolist()
    for source in (path, "attribute:opinion"):
        assert resolve_opinions(source, network).tolist() == model.opinions.tolist()


@pytest.mark.parametrize(("format", "reader"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
def test_networkx_reads_an_export(model, format, reader):
    graph = reader(io.BytesIO(state_bytes(model, format)))
    assert [graph.nodes[label]["opinion"] for label in LABELS] == model.opinions[:-1].tolist()
    assert graph.edges[LABELS[0], LABELS[1]]["weight"] == model.weights[0]


def test_no_cell_is_a_formula(model):
    cells = {cell for row in csv.reader(io.StringIO(state_bytes(model, "csv").decode())) for cell in row}
    assert "'=1+1" in cells
    assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} == {"-3"}


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_labels_that_text_cannot_tell_apart_or_hold(format):
    model = model_on(nx.path_graph([1, "1", "", "bell\a", (0, 1)]), selection="node")
    network = read(state_bytes(model, format))
    assert (network.node_count, network.edge_count) == (5, 4)
    assert list(map(float, network.attributes["activity"])) == model.activities.tolist()


def test_version_1_stays_readable():
    network = read(VERSION_1)
    assert (network.labels, network.edge_weights.tolist()) == (("=a", "b", "c"), [0.19])
    assert read_opinion_bytes(VERSION_1.encode(), "state.csv", network).tolist() == [0.25, 0.3, 0.9]


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_a_newer_version_is_refused(model, format):
    with pytest.raises(InputError, match="version 2 export"):
        read(state_bytes(model, format).replace(b"state-v1", b"state-v2"))


def test_bad_destinations(model, tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.graphml or \.gexf"):
        export_state(model, tmp_path / "state.pdf")
    (tmp_path / "taken.csv").mkdir()
    with pytest.raises(InputError, match="Cannot write"):
        export_state(model, tmp_path / "taken.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["taken.csv"]
