"""Initial opinions from sequences, mappings, files and node attributes."""

import gzip
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from model import InputError
from model.networks import (
    ChoiceNeeded,
    explain_opinions,
    load_network,
    opinion_attributes,
    parse_scale,
    read_opinion_bytes,
    resolve_opinions,
    scalable_attributes,
)
from tests.networks.helpers import read, workbook
from tests.networks.test_readings import FILES as SAMPLES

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
        ("Zoë A,0.25\nNia,1\n007,0.5\n", "no opinion for node 'NA'. It lists node 'Nia'"),
        ("Zoë A,1.25\nNA,1\n007,0.5\n", "line 1 gives node 'Zoë A' the opinion '1.25'"),
        ("Zoë A,0.25\nNA,nan\n007,0.5\n", "no opinion for node 'NA'"),
        ("Zoë A,0.25\nNA,\n007,0.5\n", "no opinion for node 'NA'"),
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
        (np.array([0.1, np.nan, 0.2]), "no opinion for node 'NA'"),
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


LEANING, LIKERT = [0.1, 0.35, 0.5, 0.6, 0.8, 1], [0, 0.25, 0.5, 0.75, 1, 0.5]


@pytest.mark.parametrize(
    ("file", "advice", "expected"),
    [
        ("minus-one-to-one.csv", {"opinion_scale": "-1:1"}, LEANING),
        ("ideology-beside-centrality.csv", {"opinion_column": "ideology", "opinion_scale": "-1:1"}, LEANING),
        ("likert.csv", {"opinion_scale": "1:5"}, LIKERT),
        ("likert-beside-flag.csv", {"opinion_column": "attitude", "opinion_scale": "1:5"}, LIKERT),
        ("0-100.csv", {"opinion_scale": "0:100"}, [0.1, 0.2, 0.35, 0.5, 0.85, 1]),
        ("left-right.csv", {"opinion_scale": "left:right"}, [0, 1, 0, 1, 0, 1]),
        ("over-time.txt", {"opinion_rows": "first"}, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]),
        ("over-time.txt", {"opinion_rows": "mean"}, [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        ("over-time.txt", {"opinion_rows": "last"}, [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]),
    ],
)
def test_a_scale_or_a_column_is_proposed_and_never_guessed(file, advice, expected):
    path, network = SAMPLES / f"opinions-{file}", load_network(SAMPLES / "trees.ncol")
    with pytest.raises(ChoiceNeeded) as caught:
        resolve_opinions(path, network)
    assert advice in [candidate.options for candidate in caught.value.candidates]
    reading = explain_opinions(path, network, **advice)
    assert reading.values == pytest.approx(expected)
    assert reading.notes[0].startswith("Opinions are in column")
    assert advice.get("opinion_column", "") in reading.notes[0]


@pytest.mark.parametrize(
    "text",
    ["0.25\n1\n0.5\n", "view\n25%\n100%\n50%\n", "0,25\n1\n0,5\n", "0.25 1 0.5\n", "0x1p-2\n1\n0x1.0p-1\n"],
)
def test_a_bare_column_is_in_node_order(text):
    assert read_opinion_bytes(text.encode(), "o", NETWORK).tolist() == OPINIONS


def test_hexadecimal_attributes():
    network = load_network(SAMPLES / "graph-tool-hex-opinions.graphml")
    assert resolve_opinions("attribute:opinion", network).tolist() == [node / 8 for node in range(6)]


@pytest.mark.parametrize(
    ("scale", "values"),
    [
        ("1 to 5", [2, 5, 3]),
        ("1-5", [2, 5, 3]),
        ((5, 1), [4, 1, 3]),
        ("-2..2", [-1, 2, 0]),
        ("-0,5:0,5", [-0.25, 0.5, 0]),
        ("never, seldom, at times, often, always", ["Seldom", "always", "at  times"]),
        ({"D": 0.25, "R": 1, 9: 0.5}, ["d", "R", 9.0]),
    ],
)
def test_a_scale_applies_to_every_kind_of_source(scale, values):
    graph = GRAPH.copy()
    nx.set_node_attributes(graph, by_label := dict(zip(GRAPH, values, strict=True)), "view")
    for source in (values, by_label, "attribute:view"):
        assert resolve_opinions(source, load_network(graph), opinion_scale=scale).tolist() == OPINIONS
    table = "node;view\n" + "".join(f"{label};{value}\n" for label, value in by_label.items())
    assert read_opinion_bytes(table.encode(), "o", NETWORK, opinion_scale=scale).tolist() == OPINIONS
    assert parse_scale(str(parse_scale(scale))) == parse_scale(scale)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"opinion_scale": "1:5"}, "node 'NA' 7. That is not on the scale 1:5"),
        *(
            ({"opinion_scale": bad}, "opinion_scale must be")
            for bad in ("5", "3:3", "1:2:3", "a:a", "a=2", 5)
        ),
        ({"opinion_scale": "1:7", "opinion_column": 2}, "opinion_column applies to a table"),
        ({"opinion_rows": "median"}, "first, last or mean"),
    ],
)
def test_options_act_or_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        resolve_opinions([2, 7, 3], NETWORK, **options)


def test_attributes_that_need_a_scale():
    network = read(
        "id,Friend 1,Friend 2,view,vote\n1,2,3,Agree,-0.5\n2,1,3,strongly disagree,1\n3,1,2,neutral,0\n"
    )
    assert scalable_attributes(network) == {
        "view": "strongly disagree=0:neutral=0.5:agree=0.75",
        "vote": "-1:1",
    }


FIVE = load_network("cycle:5:2")


def numbered(header, *columns):
    rows = [header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]
    return "\n".join(rows).encode()


@pytest.mark.parametrize(
    "answers",
    [
        "far-left,left,center,right,far-right",
        "Left,Lean Left,Center,Lean Right,Right",
        "Strongly oppose,Oppose,Neither support nor oppose,Support,Strongly support",
        "Never,Rarely,Sometimes,Often,Always",
        "1 (not at all),2,3,4,5 (very much)",
        "0,1,2,3,4",
    ],
)
def test_the_proposed_scale_keeps_the_answers_in_order(answers):
    data = numbered("id,answer", range(5), answers.split(","))
    with pytest.raises(ChoiceNeeded) as caught:
        read_opinion_bytes(data, "o", FIVE)
    advice = caught.value.candidates[-1].options
    assert read_opinion_bytes(data, "o", FIVE, **advice).tolist() == [0, 0.25, 0.5, 0.75, 1]


def test_unknown_words_are_not_said_to_be_in_order():
    with pytest.raises(ChoiceNeeded, match="alphabetical order"):
        read_opinion_bytes(numbered("id,view", range(5), ["hawk", "dove", "owl", "owl", "dove"]), "o", FIVE)


def test_a_centrality_is_not_taken_because_the_other_column_is_untidy():
    with pytest.raises(ChoiceNeeded, match="several columns"):
        read_opinion_bytes(
            numbered("id,pagerank,view", range(5), [0.2] * 5, ["ok", "so", "no", 4, 5]), "o", FIVE
        )


@pytest.mark.parametrize("header", ["Step,AgentID,view", ""])
def test_rounds_are_not_taken_for_nodes(header):
    rows = [(step, node, step * node / 32) for step in range(9) for node in range(5)]
    opinions = read_opinion_bytes(numbered(header, *zip(*rows, strict=True)), "o", FIVE, opinion_rows="last")
    assert opinions.tolist() == [0, 0.25, 0.5, 0.75, 1]


def test_opinions_as_numpy_and_pandas_save_them():
    np.save(file := io.BytesIO(), values := np.linspace(0, 1, 5))
    for data in (file.getvalue(), pd.Series(values).to_csv(index=False).encode()):
        assert read_opinion_bytes(data, "o", FIVE).tolist() == values.tolist()
