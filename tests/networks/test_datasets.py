"""The paper's real networks: from a folder, and from a server on loopback."""

import shutil
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import networkx as nx
import pytest

from model import InputError
from model.networks import dataset_is_local, datasets, load_network
from tests.networks.helpers import zipped
from tests.networks.test_formats import matlab

# A stand-in of NetScience's size: a ring of 379 nodes, with chords up to 914 edges.
EDGES = [(node, (node + reach) % 379) for reach in (1, 2, 3) for node in range(379)][:914]
ARCHIVE = zipped({"readme.html": "<html>", "ca-netscience.mtx": "".join(f"{i} {j}\n" for i, j in EDGES)})


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, and no published address that a test could reach by mistake."""
    monkeypatch.delenv("ADAPTIVE_DW_DATA", raising=False)
    monkeypatch.delenv(datasets.CONSENT_VARIABLE, raising=False)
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
        site.port = http.server_port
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


@pytest.mark.parametrize("place", ["ca-netscience", "Downloads/netscience (1)/data"])
@pytest.mark.parametrize("top", ["chosen", "cache"])
def test_a_data_set_unpacked_into_a_subfolder_is_found(top, place, tmp_path, monkeypatch):
    monkeypatch.setenv("ADAPTIVE_DW_DATA", str(tmp_path / "chosen"))
    for folder, edges in ((place, EDGES), ("__MACOSX", []), (".half-downloaded", [])):
        (tmp_path / top / folder).mkdir(parents=True)
        (tmp_path / top / folder / "ca-netscience.mtx").write_text("".join(f"{i} {j}\n" for i, j in edges))
    assert dataset_is_local("netscience")
    assert load_network("netscience", download=False).edge_count == 914


@pytest.fixture
def second_host(server, monkeypatch):
    """The first host never answers. The second has stand-ins for two schools in one archive."""
    from model.networks import downloads

    graphs = {"Caltech36": nx.gnm_random_graph(762, 16_651, 1), "Reed98": nx.gnm_random_graph(962, 18_812, 1)}
    server.files["/facebook100.zip"] = zipped(
        {
            f"facebook100/{name}.mat": matlab({"A": nx.to_scipy_sparse_array(graph, dtype=float)})
            for name, graph in graphs.items()
        }
    )
    monkeypatch.setattr(downloads, "TIMEOUTS", (4, 1))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for name in ("caltech", "reed"):
            ports = silent.getsockname()[1], server.port
            old = datasets.DATASETS[name]
            urls = (
                f"http://127.0.0.1:{port}/{url.rpartition('/')[2]}"
                for port, url in zip(ports, old.urls, strict=True)
            )
            monkeypatch.setitem(datasets.DATASETS, name, datasets.Dataset(tuple(urls), old.files))
        yield server


def test_the_large_archive_is_fetched_only_with_consent_and_serves_every_school(second_host, monkeypatch):
    with pytest.raises(InputError, match=r"stopped answering.*207 MB.*ADAPTIVE_DW_LARGE_DOWNLOADS"):
        load_network("caltech")
    assert second_host.requests == []
    monkeypatch.setenv("ADAPTIVE_DW_LARGE_DOWNLOADS", "yes")
    assert load_network("caltech").edge_count == 16_651
    assert load_network("reed", download=False).edge_count == 18_812
    assert second_host.requests == ["/facebook100.zip"]


def test_only_the_main_thread_at_a_terminal_is_asked(monkeypatch):
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    answers = iter(["y", ""])
    monkeypatch.setattr("builtins.input", lambda question: next(answers))
    with ThreadPoolExecutor(1) as pool:
        assert not pool.submit(datasets._may_fetch_all_schools, "there").result()
    assert [datasets._may_fetch_all_schools("there") for _ in range(2)] == [True, False]
