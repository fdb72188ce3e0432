"""Exported states, read back by us and by others."""

import csv
import io

import networkx as nx
import numpy as np
import pytest

from agents.declarations import AgentValue, EndValue, TieValue, Variation
from model import AdaptiveDWModel, InputError
from model.export import EXPORT_FORMATS, export_state, load_state, state_bytes
from model.networks import load_network, read_opinion_bytes, resolve_opinions
from tests.conftest import ROOT
from tests.networks.helpers import arcs, read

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
    with pytest.raises(InputError, match="version 3 export"):
        read(state_bytes(model, format).replace(b"state-v1", b"state-v3"))


def test_bad_destinations(model, tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.graphml or \.gexf"):
        export_state(model, tmp_path / "state.pdf")
    (tmp_path / "taken.csv").mkdir()
    with pytest.raises(InputError, match="Cannot write"):
        export_state(model, tmp_path / "taken.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["taken.csv"]


class Marks(Variation):
    """One value of each kind, and one named like a column of the export's own."""

    mood = AgentValue("uniform:0:1", 0, 1)
    kind = TieValue("uniform:0:1", 0, 1)
    warmth = EndValue("uniform:0:1", 0, 1)


FAMILY = {
    "bound_distribution": "uniform:0.1:0.5",
    "zealots": 0.2,
    "zealot_opinion": None,
    "rewiring": 0.5,
    "bound_decay": 0.9,
}


@pytest.fixture(scope="module", params=[False, True], ids=["undirected", "directed"])
def varied(request):
    graph = nx.gnp_random_graph(len(LABELS), 0.3, seed=4, directed=True)
    graph = nx.relabel_nodes(graph, dict(enumerate(LABELS)))
    model = AdaptiveDWModel(graph, rng=3, variations=[Marks], directed=request.param, **FAMILY)
    model.node_agents[0].compromise = 0.125
    for _ in range(60):
        model.interact()
    assert model.current_network() != model.network
    return model


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_a_state_of_the_family_reads_back_whole(varied, format, tmp_path):
    path = export_state(varied, tmp_path / f"state.{format}")
    again = load_state(path, variations=[Marks], rewiring=0.5, bound_decay=0.9)
    order, now = np.lexsort(varied.edges.T[::-1]), varied.current_network()
    assert (list(again.network.labels), again.edges.tolist()) == (LABELS, now.edges.tolist())
    assert arcs(again.network) == arcs(now)
    assert again.opinions.tolist() == varied.opinions.tolist()
    assert again.weights.tolist() == varied.weights[order].tolist()
    assert again.end_bounds().tolist() == varied.end_bounds()[order].tolist()
    for name, array in varied.values.items():
        is_agents = isinstance(varied.catalogue.values[name], AgentValue)
        assert again.values[name].tolist() == (array if is_agents else array[order]).tolist(), name
    with pytest.raises(InputError, match=r"no variation declares: .*mood"):
        load_state(path)


def test_networkx_sees_who_follows_whom_and_who_is_a_zealot(varied):
    graph = nx.read_graphml(io.BytesIO(state_bytes(varied, "graphml")))
    assert nx.utils.edges_equal(graph.edges, varied.current_network().to_networkx().edges)
    assert graph.is_directed() == varied.directed
    assert [graph.nodes[label]["is_zealot"] for label in LABELS] == [a.is_zealot for a in varied.node_agents]
    assert {weight for *_, weight in graph.edges(data="weight")} == set(varied.weights.tolist())


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_an_undirected_state_has_no_directions_to_keep(model, format):
    with pytest.raises(InputError, match="no directions"):
        read(state_bytes(model, format), directed=True)


@pytest.mark.parametrize("selection", ["edge", "node"])
@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_exports_of_the_first_release_open_whole(selection, format):
    """Commit 4ce12c6 wrote the files, after 40 interactions of this model."""
    model = AdaptiveDWModel("florentine", selection=selection, rng=1)
    for _ in range(40):
        model.interact()
    path = ROOT / "tests" / "networks" / "exports" / f"{selection}.{format}"
    again = load_state(path)
    assert (again.network.labels, again.selection) == (model.network.labels, selection)
    for name in ("edges", "opinions", "weights"):
        assert getattr(again, name).tolist() == getattr(model, name).tolist()
    if format == "csv":
        assert state_bytes(model, format).splitlines() == path.read_bytes().splitlines()


def test_only_an_export_is_loaded_as_a_state(tmp_path):
    (path := tmp_path / "edges.csv").write_text("a,b\n")
    with pytest.raises(InputError, match="not a state"):
        load_state(path)
