"""Initial opinions from sequences, mappings, files and node attributes."""

import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from model import InputError
from model.networks import load_network, opinion_attributes, read_opinion_bytes, resolve_opinions
from tests.networks.helpers import read, workbook

GRAPH = nx.path_graph(["Zoë A", "NA", "007"])
NETWORK = load_network(GRAPH)
OPINIONS = [0.25, 1.0, 0.5]
FILES = {
    "bare": "007,0.5\nZoë A,0.25\nNA,1\n",
    "header and strangers": "who,view\nZoë A,.25\nNA,1\nBo,7\n007,5e-1\n",
    "decimal commas": "Survey, 2024\n\nName;Meinung\nZoë A;0,25\nNA;1\n007;0,5\n",
    "decimal commas, bare": "Zoë A;0,25\nNA;1,0\n007;0,5\n",
    "decimal commas, quoted": 'Zoë A,"0,25"\nNA,1\n007,"0,5"\n',
    "decimal commas, unquoted": "node,opinion\nZoë A,0,25\nNA,1\n007,0,5\n",
    "decimal commas and spaces": "Zoë A 0,25\nNA 1\n007 0,5\n",
    "spaces": "# views\nZoë A 0.25\nNA 1\n007 0.5\n",
    "percentages": "Zoë A\t25%\nNA\t100 %\n007\t50%\n",
    "columns swapped": "0.25,Zoë A\n1,NA\n0.5,007\n",
    "further columns": "Id,Label,share,Opinion\n0,Zoë A,0.1,0.25\n1,NA,0.1,1\n2,007,0.1,0.5\n",
    "R write.csv": '"","n","x"\n"1","Zoë A",0.25\n"2","NA",1\n"3","007",0.5\n',
    "R write.table": '"x"\n"Zoë A" 0.25\n"NA" 1\n"007" 0.5\n',
    "pandas Series": ",0\nZoë A,0.25\nNA,1.0\n007,0.5\n",
    "JSON": '{"Zoë A": 0.25, "NA": 1, "007": 0.5}',
    "Windows": "Zoë A,0.25\r\nNA,1\r\n007,0.5".encode("cp1252"),
    "UTF-16 in gzip": gzip.compress("Zoë A\t0.25\rNA\t1\r007\t0.5".encode("utf-16"), mtime=0),
    "Excel, which drops zeros": workbook(S=[["node", "opinion"], ["Zoë A", 0.25], ["NA", 1], [7, 0.5]]),
}


@pytest.mark.parametrize("kind", FILES)
def test_files(kind, tmp_path):
    content = FILES[kind]
    path = tmp_path / "opinions.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    assert resolve_opinions(path, NETWORK).tolist() == OPINIONS


@pytest.mark.parametrize(
    "text",
    [
        "0,1\n1,0\n2,0.5\n",
        "0,1\n0,1\n1,0\n2,0.5\n",
        ",node,x\n0,2,0.5\n1,1,0\n2,0,1\n",
        "2.0 0,5\n0.0 1\n1.0 0\n",
    ],
)
def test_numbered_nodes_are_not_mistaken_for_opinions_or_rows(text):
    assert read_opinion_bytes(text.encode(), "o", load_network("complete:3")).tolist() == [1, 0, 0.5]


def test_a_file_may_use_the_ids_of_a_labelled_network():
    network = read("*Vertices 2\n1 a\n2 b\n")
    assert read_opinion_bytes(b"2,0.5\n1,0.25\n", "o", network).tolist() == [0.25, 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Zoë A,0.25\nNa,1\n007,0.5\n", "no opinion for node 'NA'. It lists node 'Na'"),
        ("Zoë A,1.25\nNA,1\n007,0.5\n", "line 1 gives node 'Zoë A' the opinion '1.25'"),
        ("Zoë A,0.25\nNA,nan\n007,0.5\n", "line 2 gives node 'NA' the opinion 'nan'"),
        ("Zoë A,0.25\nNA,\n007,0.5\n", "line 2 gives node 'NA' no opinion"),
        ("Zoë A,0.25\nNA,1\n007,0.5\nNA,0\n", "lines 2 and 4"),
        ("Zoë A,0.2,0.3\nNA,1,1\n007,0.5,0.1\n", "opinion_column=2"),
        ("0.25\n1\n", "2 values for 3 nodes"),
        ("", "empty"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(InputError, match=message):
        read_opinion_bytes(text.encode(), "o", NETWORK)


def test_sequences_and_mappings():
    by_label = dict(zip(GRAPH, OPINIONS, strict=True))
    array = np.array(OPINIONS)
    for source in (OPINIONS, array, by_label, pd.Series(by_label).sort_index(), pd.Series(OPINIONS)):
        assert resolve_opinions(source, NETWORK).tolist() == OPINIONS
    assert not np.shares_memory(resolve_opinions(array, NETWORK), array)
    assert resolve_opinions({"1": 0.5, 0: 0}, load_network("complete:2")).tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([0.1, 0.2], "2 values, but the network has 3"),
        (np.array([0.1, np.nan, 0.2]), "node 'NA' nan"),
        ([0.1, 0.2, -0.1], "node '007' -0.1"),
        ([0.1, "0.2", True], "node 'NA'"),
        ({"NA": 0.5}, "nodes 'Zoë A', '007'"),
        (0.5, "must be a sequence"),
        (np.zeros((3, 1)), "must be a sequence"),
        ("attribute:age", "no node attribute 'age'"),
        ("no-such-file.csv", "Cannot open"),
    ],
)
def test_bad_values(source, message):
    with pytest.raises(InputError, match=message):
        resolve_opinions(source, NETWORK)


def test_attributes():
    graph = nx.Graph()
    graph.add_nodes_from([("a", {"View": "0,25", "age": 30, "part": 0.5}), ("b", {"View": 1, "age": 0})])
    network = load_network(graph)
    assert opinion_attributes(network) == ["View"]
    assert resolve_opinions("attribute:view", network).tolist() == [0.25, 1]
    with pytest.raises(InputError, match="node 'a' 30"):
        resolve_opinions("attribute:age", network)
    with pytest.raises(InputError, match="no opinion for node 'b'"):
        resolve_opinions("attribute:part", network)
