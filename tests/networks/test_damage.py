"""Whatever happens to a file, the outcome is a network or a message, never a traceback."""

import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from model import InputError
from model.networks import load_network, read_opinion_bytes
from tests.networks import kinds, test_formats, test_opinions, test_other_formats, test_surveys, test_tables
from tests.networks.helpers import read, workbook, zipped


def as_bytes(*groups):
    return [each.encode() if isinstance(each, str) else each for group in groups for each in group.values()]


PACKED = [
    gzip.compress(b"1 2\n2 3\n", mtime=0),
    zipped({"edges": "1 2\n", "nodes": "id,x\n1,a\n2,b\n3,c"}),
    zipped({"a.txt": "1 2\n"}),
    workbook(S=[["a", "b"]]),
]
FAMILIES = {
    "tables": as_bytes(test_tables.NUMBERED, test_tables.NAMED),
    "formats": as_bytes(test_formats.LETTERED, test_formats.NUMBERED),
    "packed": PACKED,
    "other formats": as_bytes(test_other_formats.LETTERED, test_other_formats.NUMBERED),
    "surveys and contacts": [kinds.Case(kind, 1).text.encode()[:600] for kind in kinds.KINDS],
    "forms and lists": as_bytes(test_surveys.NAMED, test_surveys.NUMBERED),
}
SCRAPS = [
    *(bytes([byte]) for byte in b'\n\t ,;"[]{}<>*#%-.0\xff'),
    b"1e999",
    b"nan",
    b"99999999999",
    "²".encode(),
]


@st.composite
def damaged(draw, samples):
    data = samples[draw(st.integers(0, len(samples) - 1))]
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        length = draw(st.sampled_from([0, 1, 1, 5, len(data)]))
        data = data[:start] + draw(st.sampled_from(SCRAPS) | st.binary(max_size=2)) + data[start + length :]
    return data


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=250)
@given(data=st.data())
def test_a_garbled_network_is_read_or_refused(family, data):
    try:
        network = read(data.draw(damaged(FAMILIES[family])))
    except InputError as problem:
        assert str(problem).startswith("Cannot read network.txt: ")
    else:
        edges = network.edges.tolist()
        assert all(0 <= i < j < network.node_count for i, j in edges)
        assert edges == sorted(map(list, set(map(tuple, edges))))
        assert len(set(network.labels)) == network.node_count


@settings(max_examples=300)
@given(damaged(as_bytes(test_opinions.FILES)))
def test_garbled_opinions_are_read_or_refused(data):
    try:
        opinions = read_opinion_bytes(data, "opinions.csv", load_network(test_opinions.GRAPH))
    except InputError as problem:
        assert "opinions.csv" in str(problem)
    else:
        assert opinions.shape == (3,)
        assert 0 <= opinions.min() <= opinions.max() <= 1


@pytest.mark.parametrize("kind", ["gml, repeated edge", "gexf 1.3", "json, links by position"])
def test_every_truncation_of_a_closed_format_names_a_line(kind):
    text = test_formats.LETTERED[kind]
    for length in range(20, len(text)):
        with pytest.raises(InputError, match=r"line \d+"):
            read(text[:length])


@given(st.integers(3, 40), st.sampled_from(["?", "x y z", '"']))
def test_a_garbled_line_is_the_one_named(line, scrap):
    edges = [f"{node} {node + 1}" for node in range(1, 41)]
    for head in ([], ["*Vertices 41", "*Edges"], [test_formats.BANNER.strip(), "41 41 40"]):
        lines = head + edges
        lines[line - 1] = scrap
        with pytest.raises(InputError) as caught:
            read("\n".join(lines))
        assert re.search(r"line (\d+)", str(caught.value))[1] == str(line)
