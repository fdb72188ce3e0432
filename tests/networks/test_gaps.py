"""Surveys with gaps, waves of opinions, and tables as plain columns."""

import gzip
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from model import InputError
from model.networks import (
    ChoiceNeeded,
    explain_opinion_bytes,
    explain_opinions,
    load_network,
    read_opinion_bytes,
    read_waves,
    scalable_attributes,
)
from network_files.any_table import read_columns
from tests.networks.helpers import read, workbook

NAN = np.nan
CLASS = load_network(nx.cycle_graph(["Ana", "Ben", "Emma", "Dev"]))
SURVEY = "Name,Friend 1,Friend 2,Answer\nAna,Ben,Dev,1\nBen,Ana,{},2\nEmma,Ana,Dev,{}\nDev,Emma,Ben,5\n"


def same(found, expected):
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    ("friend", "answer", "named"),
    [
        *(("Emma", blank, "node 'Emma'") for blank in ("", "NA", "99", "-9", "don't know")),
        ("Zoë", 4, "node 'Zoë'"),
        *((slip, 4, f"'{slip}' is one letter from 'Emma'") for slip in ("Emmma", "Ema", "Enma", "Emam")),
    ],
)
def test_a_gap_is_named_and_the_answers_are_still_offered(friend, answer, named):
    network = read(SURVEY.format(friend, answer))
    assert scalable_attributes(network) == {"Answer": "1:5"}
    with pytest.raises(ChoiceNeeded, match="opinion_scale=1:5 for a scale from 1 to 5"):
        explain_opinions("attribute:Answer", network)
    with pytest.raises(ChoiceNeeded, match=named) as caught:
        explain_opinions("attribute:Answer", network, opinion_scale="1:5")
    assert [each.options["missing_opinions"] for each in caught.value.candidates] == ["drop", "mean", "draw"]
    reading = explain_opinions("attribute:Answer", network, opinion_scale="1:5", missing_opinions="mean")
    given = [0, 0.25, 1] if friend == "Emma" else [0, 0.25, 0.75, 1]
    assert sorted(reading.values) == pytest.approx(sorted([*given, np.mean(given)]))
    assert named in reading.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "Ana,0\nBen,0.5\nDev,1\n",
        "name,opinion\nAna,0\nBen,0.5\nEmma,\n,0.3\nDev,1\n",
        '{"Ana": 0, "Ben": 0.5, "Emma": null, "Dev": 1}',
        "0\n0.5\nNA\n1\n",
        "view\n0\n0.5\n\n1\n",
    ],
)
def test_every_kind_of_file_may_have_a_gap(text):
    with pytest.raises(ChoiceNeeded, match="no opinion for node 'Emma'"):
        read_opinion_bytes(text.encode(), "o", CLASS)
    same(read_opinion_bytes(text.encode(), "o", CLASS, missing_opinions="draw"), [0, 0.5, NAN, 1])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Ann,0\nBo,1\n", {}, "names none"),
        ("Ana,1\nBen,2\nEmma,three\nDev,5\n", {"opinion_scale": "1:5"}, "'three'. That is not on the scale"),
        ("Ana,0\n", {"missing_opinions": "zero"}, "drop, mean or draw"),
    ],
)
def test_a_wrong_value_is_no_gap(text, options, message):
    with pytest.raises(InputError, match=message):
        read_opinion_bytes(text.encode(), "o", CLASS, **{"missing_opinions": "mean"} | options)


@pytest.mark.parametrize("labels", [range(6), range(1, 7), list("abcdef")])
@pytest.mark.parametrize("header", ["", "wave1 wave2 wave3\n", "2019 2020 2021\n"])
def test_a_column_for_each_wave_and_no_ids(labels, header):
    data = (header + "4 3 2\n3 4 3\n4 2 4\n1 3 3\n2 NA 3\n4 5 1\n").encode()
    network = load_network(nx.path_graph(labels))
    with pytest.raises(ChoiceNeeded, match="several columns"):
        read_opinion_bytes(data, "o", network)
    reading = explain_opinion_bytes(data, "o", network, opinion_column=3, opinion_scale="1:5")
    same(reading.values, [0.25, 0.5, 0.75, 0.5, 0.5, 0])
    assert "no ids" in reading.notes[1]
    waves = read_waves((data, "o"), network, opinion_scale="1:5")
    same(waves.values[:2], [[0.75, 0.5, 0.75, 0, 0.25, 0.75], [0.5, 0.75, 0.25, 0.5, NAN, 1]])


@pytest.mark.parametrize("ids", [(11, 12, 13, 14), (412, 107, 233, 950), "wxyz"])
def test_ids_that_do_not_fit_are_not_passed_over(ids):
    data = "".join(f"{id},0.5,0.25\n" for id in ids).encode()
    with pytest.raises(InputError, match="names none"):
        read_opinion_bytes(data, "o", load_network("complete:4"), opinion_column=2)


WIDE = pd.DataFrame(
    {"name": ["Dev", "Ana", "Ben"], "age": [11, 12, 11], "view_2": [1, 0, 0.5], "view_10": [0.75, 0.25, NAN]}
)
LONG = pd.wide_to_long(WIDE, "view", "name", "wave", "_").reset_index().drop(columns="age")[::-1]


@pytest.mark.parametrize(
    "frame", [WIDE, WIDE.set_index("name").iloc[:, ::-1], LONG], ids=["wide", "indexed", "long"]
)
def test_waves(frame):
    same(read_waves(frame, CLASS).values, [[0, 0.5, NAN, 1], [0.25, NAN, NAN, 0.75]])


def test_waves_may_be_named_and_a_plain_file_is_one():
    waves = read_waves(WIDE, CLASS, columns="view_10,view_2")
    assert (waves.names, waves.values[:, 0].tolist()) == (["view_10", "view_2"], [0.25, 0])
    same(read_waves((b'{"Ana": 1}', "o"), CLASS).values, [[1, NAN, NAN, NAN]])
    with pytest.raises(InputError, match="which columns are the waves"):
        read_waves(WIDE.assign(trust1=1, trust2=0), CLASS)


ROWS = [["time", "first", "second"], [20, "Ana", "Zoë"], [40, "Ben", "Ana"]]


@pytest.mark.parametrize(
    "data",
    [
        "Monday's contacts\n\ntime;first;second\r\n20;Ana;Zoë\r\n40;Ben;Ana".encode("cp1252"),
        gzip.compress("# time first second\n20 Ana Zoë\n40 Ben Ana\n".encode("utf-16"), mtime=0),
        json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]).encode(),
        workbook(Sheet=ROWS),
        "20\tAna\tZoë\n40\tBen\tAna\n".encode(),
    ],
    ids=["Windows", "packed", "JSON", "Excel", "bare"],
)
def test_any_table_as_columns(data):
    table = read_columns((data, "contacts"))
    assert table.columns == [["20", "40"], ["Ana", "Ben"], ["Zoë", "Ana"]]
    assert table.headings == ([""] * 3 if data.startswith(b"20") else ROWS[0])
    assert table.find(2) == 1


def test_rows_of_nodes_without_an_id_are_passed_over():
    nodes = b"seat,handle\n1,a\n2,NA\n3,b\n4,\n5,NA\n6,c\n"
    network = read("from,to\na,b\nb,c\n", node_table=(nodes, "n"))
    assert (network.labels, network.attributes["seat"]) == (("a", "b", "c"), ("1", "3", "6"))
    assert "Passed over 3 rows without an id, from line 3." in network.notes
