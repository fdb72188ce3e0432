"""The ``Network`` itself, networkx input and the cache."""

import pickle
import subprocess
import sys
from collections.abc import Iterable

import networkx as nx
import pytest

from model import InputError
from model.networks import describe_network, load_network, parse_network_name
from model.networks.cache import NetworkCache
from tests.conftest import ROOT
from tests.networks.helpers import pairs, read, ties


@pytest.mark.parametrize("name", ["karate", "lesmis", "florentine"])
def test_built_in_networks_have_the_sizes_that_their_names_promise(name):
    network, parsed = load_network(name), parse_network_name(name)
    assert (network.node_count, network.edge_count) == (parsed.nodes, parsed.expected_edges)


def test_any_networkx_graph():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(["z", (0, 1), 7, "alone"])
    graph.add_edges_from([("z", 7), (7, "z"), (7, "z", {"weight": 3}), (7, 7), ((0, 1), 7)])
    network = load_network(graph)
    assert network.labels == ("z", (0, 1), 7, "alone")
    assert network.edges.tolist() == [[0, 2], [1, 2]]
    assert network.edge_weights.tolist() == [5, 1]
    assert load_network(network.to_networkx()) == network


def test_description_and_largest_component():
    graph = nx.Graph([("a", "b"), ("c", "d"), ("d", "e"), ("e", "c"), ("e", "f")])
    graph.add_node("g")
    nx.set_node_attributes(graph, {label: ord(label) for label in graph}, "code")
    found = describe_network(load_network(graph))
    assert (found["components"], found["isolated_nodes"], found["mean_degree"]) == (3, 1, 10 / 7)
    assert found["density"] == pytest.approx(nx.density(graph))
    core = load_network(graph, largest_component=True)
    assert ties(core) == pairs("c-d d-e c-e e-f")
    assert core.attributes["code"] == tuple(map(ord, "cdef"))


def test_a_network_is_one_unchangeable_value():
    network = pickle.loads(pickle.dumps(load_network("karate")))
    assert network == load_network("karate")
    assert not isinstance(network, Iterable)
    with pytest.raises(ValueError, match="read-only"):
        network.edges[0, 0] = 5


@pytest.mark.parametrize(
    ("source", "keywords", "message"),
    [
        (nx.Graph(), {}, "no nodes"),
        (42, {}, "not int"),
        (ROOT, {}, "is a folder"),
        ("er:9:0.5", {"seed": -1}, "network_seed"),
        ("karate", {"heder": True}, "not a reading option"),
        ("karate", {"format": "docx"}, "format must be"),
        ("karate", {"encoding": "zlib"}, "encoding must be"),
    ],
)
def test_bad_arguments(source, keywords, message):
    with pytest.raises(InputError, match=message):
        load_network(source, **keywords)


def test_only_repeatable_networks_are_cached():
    assert load_network("er:50:0.5", seed=1) is load_network("er:50:.5", seed=1)
    assert load_network("er:50:0.5", seed=1) != load_network("er:50:0.5", seed=2)
    assert load_network("er:50:0.5") != load_network("er:50:0.5")


def test_a_changed_file_is_read_again(tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text("1 2\n")
    assert load_network(path) is load_network(str(path))
    path.write_text("1 2\n2 3\n")
    assert load_network(path).edge_count == 2


def test_the_cache_drops_the_least_recently_used():
    network = load_network("complete:10")
    cache, built = NetworkCache(max_bytes=2 * network.edges.nbytes), []
    for key in "abacab":
        cache.get(key, lambda key=key: built.append(key) or network)
    assert built == list("abcb")


def test_importing_and_generating_load_no_heavy_library():
    code = (
        "import sys, model.networks as n; n.load_network('er:9:0.5');"
        "print({'pandas', 'scipy', 'networkx', 'mesa', 'numba', 'pooch'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


def test_an_option_that_cannot_act_is_not_passed_over_in_silence():
    with pytest.raises(InputError, match="the option columns cannot apply"):
        load_network("karate", columns="1,2")
    assert load_network(nx.path_graph(3), columns="1,2").notes == ("The option columns has no effect on it.",)
    assert "member has no effect" in read("1 2\n", member="x").notes[-1]


def test_the_readers_keep_their_released_names_in_imports_and_in_digests():
    from model.networks.formats.labels import tidy_label
    from model.networks.options import ReadOptions

    from model.user_code.origins import first_name

    assert first_name(ReadOptions) == "model.networks.options.ReadOptions"
    assert first_name(tidy_label) == "model.networks.formats.labels.tidy_label"
    assert "edge_attributes" not in load_network("karate").__getstate__()
