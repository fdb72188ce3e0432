"""The server as a process: its flags, its tabs, and that it keeps to itself."""

import asyncio
import signal
import socket
import subprocess
import sys
import urllib.error
from contextlib import AsyncExitStack
from types import SimpleNamespace

import psutil
import pytest

from dashboard import cli
from tests.dashboard import guarded
from tests.dashboard.harness import PATIENCE, ROOT, serving, wait_for
from tests.dashboard.light_client import light_client

ENDLESS = "?network=er:2000:0.02&view=compare&tol=0&max_interactions=1e10"


def test_it_listens_on_loopback_and_says_where(server):
    wait_for(lambda: f"The page is at {server.url}" in server.output, "the address")
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert "Students" not in server.output


def test_a_busy_port_gets_one_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [sys.executable, "server.py", "--no-browser", "--port", str(port)]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert result.returncode == 2
    assert result.stderr.startswith(f"error: Port {port} is in use")
    assert result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--port", "70000"], "0 to 65535"),
        (["--port", "0", "--weight-rule", "nowhere.py:rule"], "nowhere.py"),
    ],
)
def test_bad_flags_get_a_message(arguments, words, capsys):
    assert cli.main(["--no-browser", *arguments]) == 2
    assert words in capsys.readouterr().err


def test_students_are_given_the_addresses_of_the_network_cards(monkeypatch):
    def card(*addresses):
        return [
            SimpleNamespace(address=a, family=socket.AF_INET6 if ":" in a else socket.AF_INET)
            for a in addresses
        ]

    cards = {"lo": card("127.0.0.1", "::1"), "wifi": card("192.0.2.7", "fe80::1%wifi", "2001:db8::7")}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: cards)
    assert cli.addresses("0.0.0.0", 80) == ("http://127.0.0.1:80", ["http://192.0.2.7:80"])
    assert cli.addresses("::", 80) == ("http://[::1]:80", ["http://[2001:db8::7]:80"])
    assert cli.addresses("192.0.2.7", 80) == ("http://192.0.2.7:80", ["http://192.0.2.7:80"])


def test_the_guard_refuses_other_hosts(capsys):
    """The hook is called directly, so that no socket is involved."""
    guarded.refuse_other_hosts("socket.connect", (None, ("127.0.0.1", 80)))
    with pytest.raises(OSError, match="not allowed"):
        guarded.refuse_other_hosts("socket.getaddrinfo", ("elsewhere.invalid", 443))
    assert capsys.readouterr().out.count(guarded.MARK) == 1


def test_thirty_tabs_play_while_one_runs_without_end(server):
    async def student(client):
        for _ in range(5):
            reply = await client.ask(type="step")
        return reply["runs"][0]["interactions"]

    async def room():
        async with AsyncExitStack() as stack:
            heavy = await stack.enter_async_context(light_client(server, ENDLESS))
            tabs = [await stack.enter_async_context(light_client(server, f"?seed={i}")) for i in range(29)]
            students = asyncio.gather(*map(student, tabs))
            frames = [await heavy.ask(type="play")]
            while not students.done():
                frames.append(await heavy.ask(type="play"))
            return await students, frames[-1]["runs"][0]

    steps, heavy_run = asyncio.run(room())
    assert steps == [5] * 29
    assert heavy_run["interactions"] > 0
    assert heavy_run["verdict"] is None


@pytest.mark.skipif(sys.platform != "linux", reason="other systems choose when to take freed memory back")
def test_closed_tabs_give_their_memory_back(server):
    def memory():
        return psutil.Process(server.process.pid).memory_info().rss

    async def room():
        async with AsyncExitStack() as stack:
            for _ in range(20):
                await stack.enter_async_context(light_client(server, "?network=complete:600&view=compare"))
            return memory()

    wait_for(lambda: server.open_tabs == 0, "earlier tabs to be forgotten")
    before = memory()
    full = asyncio.run(room())
    assert full > before + 100e6
    wait_for(lambda: memory() < (before + full) / 2, "the memory to be given back")


def test_a_server_with_its_own_rule_fetches_nothing(tmp_path):
    rules = tmp_path / "rules.py"
    rules.write_text("def halve(weight, gap, p):\n    return weight / 2\n")
    command = ("server.py", "--no-browser", "--weight-rule", f"{rules}:halve")

    async def one_step(server):
        async with light_client(server) as client:
            return (await client.ask(type="step"))["runs"][0]["explanation"]["parts"][3]

    with serving(*command) as server:
        for path in ("library/dist/missing.js", "library/dist"):
            with pytest.raises(urllib.error.HTTPError, match="404"):
                server.get(f"/_solara/cdn/{path}")
        assert asyncio.run(one_step(server)) == ["Your weight rule", "0.1 → 0.05."]
        if sys.platform != "win32":
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(PATIENCE) == 0
        assert guarded.MARK not in server.output
        assert "Traceback" not in server.output
