"""The paper's real networks: from a folder, and from a server on loopback."""

import shutil
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from model import InputError
from model.networks import dataset_is_local, datasets, load_network
from tests.networks.helpers import zipped

# A stand-in of NetScience's size: a ring of 379 nodes, with chords up to 914 edges.
EDGES = [(node, (node + reach) % 379) for reach in (1, 2, 3) for node in range(379)][:914]
ARCHIVE = zipped({"readme.html": "<html>", "ca-netscience.mtx": "".join(f"{i} {j}\n" for i, j in EDGES)})


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, and no published address that a test could reach by mistake."""
    monkeypatch.delenv("ADAPTIVE_DW_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(datasets, "cache_folder", lambda: tmp_path / "cache")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in datasets.DATASETS:
            publish(monkeypatch, name, closed.getsockname()[1])
        yield tmp_path / "cache"


def publish(monkeypatch, name, port):
    dataset = datasets.DATASETS[name]
    urls = tuple(f"http://127.0.0.1:{port}/{url.rpartition('/')[2]}" for url in dataset.urls)
    monkeypatch.setitem(datasets.DATASETS, name, datasets.Dataset(urls, dataset.files))


@pytest.fixture
def server(cache, monkeypatch):
    site = SimpleNamespace(files={}, requests=[], withheld=0)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.requests.append(self.path)
            body = site.files.get(self.path, b"")
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) - site.withheld])

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        publish(monkeypatch, "netscience", http.server_port)
        yield site
        http.shutdown()


def test_the_papers_sizes(real_networks):
    networks = map(load_network, ["netscience", "caltech", "reed", "swarthmore", "smith"])
    sizes = [(network.node_count, network.edge_count) for network in networks]
    assert sizes == [(379, 914), (762, 16651), (962, 18812), (1657, 61049), (2970, 97133)]


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("netscience", ["netscience.gml", "ca-netscience.mtx"]),
        ("caltech", ["Caltech36.mat", "socfb-Caltech36.mtx"]),
    ],
)
def test_every_format_gives_the_same_network(name, files, shared, tmp_path, monkeypatch):
    networks = []
    for file in files:
        (tmp_path / file).mkdir()
        shutil.copy(shared / "networks" / file, tmp_path / file)
        monkeypatch.setenv("ADAPTIVE_DW_DATA", str(tmp_path / file))
        networks.append(load_network(name))
    assert networks[0] is not networks[1]
    assert networks[0] == networks[1]
    assert not networks[0].attributes


def test_one_download_serves_everyone(server, capsys):
    server.files["/ca-netscience.zip"] = ARCHIVE
    assert not dataset_is_local("netscience")
    with ThreadPoolExecutor(3) as pool:
        assert {network.edge_count for network in pool.map(load_network, ["netscience"] * 3)} == {914}
    assert dataset_is_local("netscience")
    assert load_network("netscience", download=False).node_count == 379
    assert server.requests == ["/ca-netscience.zip"]
    assert "100%" in capsys.readouterr().err


def test_the_second_address_is_tried(server):
    server.files["/netscience.zip"] = ARCHIVE
    assert load_network("netscience").edge_count == 914


@pytest.mark.parametrize(
    ("body", "withheld", "message"),
    [
        (ARCHIVE, 100, "broke off|damaged"),
        (ARCHIVE[:-100], 0, "cut short or damaged"),
        (b"<html>Sign in to the hotel's network</html>", 0, "not GraphML"),
        (zipped({"ca-netscience.mtx": "1 2\n"}), 0, "2 nodes and 1 edges, not 379 and 914"),
        (b"", 0, "answered with 404"),
    ],
    ids=["broken off", "truncated", "a web page", "another network", "missing"],
)
def test_a_bad_download_is_explained_and_not_kept(server, cache, body, withheld, message):
    server.files["/ca-netscience.zip"], server.withheld = body, withheld
    with pytest.raises(InputError, match=message):
        load_network("netscience")
    assert [path.name for path in cache.iterdir() if path.name != ".lock"] == []
    server.files["/ca-netscience.zip"], server.withheld = ARCHIVE, 0
    assert load_network("netscience").edge_count == 914


def test_without_internet_the_message_says_what_to_get_and_where_to_put_it(cache):
    with pytest.raises(InputError) as caught:
        load_network("reed")
    for part in (
        "could not be reached",
        "Get socfb-Reed98.zip",
        datasets.DATASETS["reed"].urls[0],
        str(cache),
    ):
        assert part in str(caught.value)


def test_downloading_can_be_forbidden(server):
    with pytest.raises(InputError, match="ADAPTIVE_DW_DATA"):
        load_network("netscience", download=False)
    assert server.requests == []


def test_a_wrong_local_file_is_named_and_left_alone(tmp_path, monkeypatch):
    path = tmp_path / "netscience.gml"
    path.write_text("1 2\n")
    monkeypatch.setenv("ADAPTIVE_DW_DATA", str(tmp_path))
    with pytest.raises(InputError, match=r"netscience\.gml is not the netscience network"):
        load_network("netscience")
    assert path.exists()
