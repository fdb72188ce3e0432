"""GML, GraphML, GEXF, Pajek, Matrix Market, MATLAB and JSON, and the archives that they come in."""

import bz2
import csv
import gzip
import io
import json
import lzma
import pickle
import tarfile

import networkx as nx
import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

from model import InputError
from model.networks import describe_network, load_network
from tests.networks.helpers import pairs, read, ties, zipped


def written(write, value, **options):
    buffer = io.BytesIO()
    write(value, buffer, **options)
    return buffer.getvalue()


def matlab(variables, **options):
    return written(lambda value, file: scipy_io.savemat(file, value, **options), variables)


def gexf(namespace):
    return (
        f'\n<?xml version="1.0"?><gexf xmlns="{namespace}" version="1.3"><graph defaultedgetype="directed">'
        '<nodes><node id="1" label="a"/><node id="2" label="b"><viz:size value="2"/></node>'
        '<node id="3" label="c"/></nodes><edges><edge source="1" target="2" type="undirected"/>'
        '<edge source="3" target="2"/></edges></graph></gexf>'
    )


LETTERED = {
    "gml, repeated edge": 'Creator "x"\ngraph [ node [ id 1 label "a" graphics [ x 1 ] ]\n'
    'node [ id 2 label "b" ]\n'
    'node [ id 3 label "&#99;" ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] # again\n'
    "edge [ source 2 target 3 ] ]",
    "gml, igraph": 'Version 1\ngraph\n[\nnode [ id 0 name "a" ] node [ id 1 name "b" ]\n'
    'node [ id 2 name "c" ]\n'
    "edge [ source 0 target 1 weight NaN ] edge [ source 1 target 2 weight 1e-05 ] ]",
    "gml, Gephi": 'graph [ Creator Gephi\nnode [ id a\nModularity Class "2"\n]\n'
    "edge [ source a target b ] edge [ source b target c ] ]",
    "gexf 1.3": gexf("http://gexf.net/1.3"),
    "gexf 1.3, www": gexf("http://www.gexf.net/1.3"),
    "graphml, no namespace": '<graphml><graph><edge source="a" target="b" directed="true"/><node id="a"/>'
    '<node id="b"><data key="undeclared">1</data></node><edge source="b" target="c"/></graph></graphml>',
    "graphml, yEd": '<!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml><graph>'
    + "".join(
        f'<node id="n{i}"><data key="d"><y:NodeLabel>{x}</y:NodeLabel></data></node>'
        for i, x in enumerate("abc")
    )
    + '<edge source="n0" target="n1"/><edge source="n1" target="n2"/></graph></graphml>',
    "pajek, sections": '% note\n*Network x\n*vertices 3\n1 "a"\n2 b 0.1 0.2\n3 "c"\n'
    '*Arcs :1 "likes"\n1 2 1 c Red\n'
    "\n*Edges\n*EDGES\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n",
    "pajek, lists": "*Vertices 3\n1 a\n2 b\n3 c\n*Arcslist\n2 1\n3\n*Edgeslist\n2 1 3\n",
    "pajek, matrix": "*Vertices 3\n1 a\n2 b\n3 c\n*Matrix\n0 1 0\n0 0\n1\n0 0 0\n",
    "pajek, two-mode matrix": "*Vertices 3 1\n1 b\n2 a\n3 c\n*Matrix\n1 1\n",
    "json, links by position": '{"nodes":[{"name":"a"},{"name":"b"},{"name":"c"}],'
    '"links":[{"source":0,"target":1},{"source":1,"target":2}]}',
    "json, ids and positions": '{"nodes":[{"id":"a"},{"id":"b"},{"id":"c"}],'
    '"links":[{"source":0,"target":1},{"source":1,"target":2}]}',
    "json, edges by name": '{"nodes":[{"name":"a"},{"name":"b"},{"name":"c"}],'
    '"edges":[{"from":"a","to":"b"},{"source":"b","target":"c"}]}',
    "json, pairs": '[["a","b"],["b","c",2]]',
    "json, Cytoscape": json.dumps(nx.cytoscape_data(nx.path_graph("abc"))),
    "json, adjacency": json.dumps(nx.adjacency_data(nx.path_graph("abc"))),
}
PATH = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]])
NUMBERED = {
    "gml, no labels": "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ]\n"
    "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
    "pajek, no vertex lines": "*Vertices 4\n*Edges\n1 2\n2 3\n",
    "pajek, some vertex lines": '*Vertices 4\n2 "2"\n*Arcs\n1 2\n2 3\n',
    "mtx, one percent sign": "%MatrixMarket matrix coordinate pattern symmetric \n4 4 2\n2 1\n3 2\n",
    "mtx, commented sizes": "%MatrixMarket matrix coordinate real general\n% 4 4 2\n2 1 5\n3 2 5\n",
    "mtx, no banner": "4 4 2\n2 1\n3 2\n",
    "mtx, stored zero": "%%MatrixMarket matrix coordinate real general\n4 4 3\n2 1 1\n3 2 -1\n4 1 0\n",
    "mtx, symmetric array": written(lambda value, file: scipy_io.mmwrite(file, value), PATH),
    "mtx, general array": written(lambda value, file: scipy_io.mmwrite(file, value), np.triu(PATH)),
    "mat, dense": matlab({"M": PATH, "year": 2005, "title": "x"}),
    "mat, sparse": matlab({"A": sparse.csc_array(PATH * 0.5), "B": np.eye(2)}, do_compression=True),
    "mat, logical": matlab({"net": sparse.csc_array(PATH > 0)}),
    "mat, struct": matlab({"Problem": {"name": "x", "A": sparse.csc_array(PATH * 1.0)}}),
    "mat, version 4": matlab({"A": PATH * 1.0}, format="4"),
}


@pytest.mark.parametrize("kind", NUMBERED)
def test_numbered_files_keep_their_isolated_node(kind):
    network = read(NUMBERED[kind], "network.mat")
    assert list(network.labels) == [1, 2, 3, 4]
    assert ties(network) == pairs("1-2 2-3")


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
def test_what_networkx_writes_comes_back(write):
    graph = nx.Graph()
    graph.add_nodes_from(["Zoë & co", "NA", "007", "a # b", "alone"], leaning="0.25")
    graph.add_weighted_edges_from([("Zoë & co", "NA", 0.5), ("NA", "007", 2.0), ("007", "a # b", 3.0)])
    network = read(written(write, graph))
    assert network == load_network(graph)
    assert network.attributes["leaning"] == ("0.25",) * 5


def test_nodes_with_one_label_stay_apart():
    network = read('graph [ node [ id 1 label "Li" ] node [ id 2 label "Li" ] node [ id 3 ] ]')
    assert network.labels == ("Li (1)", "Li (2)", "3")


def test_a_declared_encoding_is_honoured():
    text = '<?xml version="1.0" encoding="windows-1251"?><graphml><graph><node id="Жук"/></graph></graphml>'
    assert (
        read(text.encode("cp1251")).labels
        == read(text.encode("utf-16")).labels
        == read(text).labels
        == ("Жук",)
    )


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:bz2") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped({"x/readme.html": "a b", "__MACOSX/x/._n.txt": "\0", "x/n.txt": data}),
        lambda data: zipped({"nodes.csv": "id,label\n1,a", "edges.csv.gz": gzip.compress(data)}),
        lambda data: tarred({"k/README.k": b"a b", "k/meta.k": b"name: k", "k/out.k": data}),
    ],
)
def test_archives(pack):
    assert ties(read(pack(b"1 2\n2 3\n"), "download")) == pairs("1-2 2-3")


@pytest.mark.parametrize(
    ("content", "member"),
    [
        (zipped({"w/one.txt": "3 4", "w/two.txt": "1 2\n2 3"}), "two.txt"),
        (matlab({"one": np.eye(2), "two": PATH}), "two"),
        ("*Network one\n*Vertices 1\n*Network two\n*Vertices 3\n*Edges\n1 2\n2 3\n", "two"),
    ],
    ids=["zip", "mat", "paj"],
)
def test_one_of_several_networks_must_be_chosen(content, member):
    with pytest.raises(InputError, match="option member"):
        read(content)
    assert ties(read(content, member=member)) == pairs("1-2 2-3")


BANNER = "%%MatrixMarket matrix coordinate pattern general\n"
ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
REFUSED = {
    "line 2 with a list still open": "graph [\nnode [ id 1",
    "line 2 has an edge without": "graph [\nedge [ source 1 ] ]",
    "line 2 is not valid XML": "<graphml><graph>\n<node id=",
    "line 2, column": '{"nodes": [\n{"id": ',
    "line 3 refers to vertex 9": "*Vertices 2\n*Edges\n1 9\n",
    "line 3, among the vertices": "*Vertices 9\n1 a\n2 b\n",
    "line 3 after 1 entries": f"{BANNER}3 3 2\n1 2\n",
    "line 3 lies outside": f"{BANNER}3 3 1\n1 7\n",
    "cut short or damaged": gzip.compress(b"1 2\n" * 100)[:-9],
    "MATLAB file is cut short": matlab({"A": PATH})[:-9],
    "pickle": pickle.dumps(nx.path_graph(3)),
    "a Tulip file": '(tlp "2.3")',
    "not GraphML or GEXF": "<!DOCTYPE html><html></html>",
    "defines an XML entity": f'<!DOCTYPE g [<!ENTITY e0 "x">{ENTITIES}]><graphml>&e9;</graphml>',
    "line 1 is nested more than 100": "graph [ " + "a [ " * 200,
    "nested more than 100 deep": "<graphml>" + "<a>" * 200,
    "nested far deeper": "[" * 200_000,
    "layers deep": gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1 2")))),
    "999,999,999 nodes": "*Vertices 999999999\n",
    "888,888,888 nodes": f"{BANNER}888888888 888888888 1\n1 2\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_bombs_are_refused():
    zeros = bytes(2**20)
    for bomb in (
        gzip.compress(zeros),
        zipped({"a": zeros}),
        zipped({"xl/workbook.xml": zeros}),
        matlab({"A": np.zeros((400, 400))}, do_compression=True),
    ):
        with pytest.raises(InputError, match="unpacks to more than 100,000 bytes"):
            read(bomb, max_bytes=100_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(gzip.compress(zeros) * 2000)
    with pytest.raises(InputError, match="the limit is 3"):
        read("1 2\n", max_bytes=3)


@pytest.mark.parametrize("folder", ["networks", "network-files"])
def test_public_files_give_their_known_counts(shared, folder):
    with (shared / folder / "expected.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    counts = ("nodes", "edges", "largest_component_nodes", "largest_component_edges")
    assert rows
    for row in rows:
        found = describe_network(load_network(shared / folder / row["file"]))
        assert [found[key] for key in counts] == [int(row[key]) for key in counts], row["file"]
