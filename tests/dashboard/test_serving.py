"""The server's parts in this process: its limits, its files, and what other systems need."""

import asyncio
import os
import subprocess
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
from starlette.requests import Request

from dashboard.plans.limits import Limits
from dashboard.runs import budget
from dashboard.serving import assets, gate, tabs
from model import InputError
from tests.dashboard.asking import opened
from tests.dashboard.harness import ROOT
from tests.dashboard.in_process import run, running
from tests.dashboard.light_client import Refused, light_board, light_client


def test_an_allowance_refills_evenly_and_remembers_only_so_many(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(gate, "time", clock)
    allowance = gate.Allowance(6, 60)
    assert [allowance.take("a") for _ in range(7)] == [True] * 6 + [False]
    assert allowance.take("b", 6)
    clock.monotonic = lambda: 25
    assert [allowance.take("a") for _ in range(3)] == [True, True, False]
    assert all(allowance.take(str(i)) for i in range(20_000))
    assert len(allowance._left) == 10_000


def test_requests_uploads_and_visits_are_limited_while_others_carry_on(monkeypatch):
    monkeypatch.setattr(gate, "time", SimpleNamespace(monotonic=lambda: 0))
    upload = {"type": "upload_network", "filename": "ties.csv", "file": b"1,2\n2,3\n"}

    async def test():
        async with running(requests_a_second=3, upload_mb_an_hour=2, visits_a_minute=1) as server:
            elsewhere = {"additional_headers": {"X-Forwarded-For": "192.0.2.1"}}
            async with light_client(server) as eager, light_client(server, **elsewhere) as other:
                errors = [(await eager.ask(**upload)).get("error") for _ in range(3)]
                errors += [(await eager.ask(type="step")).get("error") for _ in range(3)]
                assert [bool(error) for error in errors] == [False, False, True, False, False, True]
                assert "2 MB of uploads" in errors[2]
                assert "too much at once" in errors[5]
                with pytest.raises(Refused, match="Please wait a little"):
                    await light_client(server).__aenter__()
                assert "error" not in await other.ask(**upload)

    run(test)


def test_an_idle_tab_is_put_to_sleep_unless_a_teacher_is_there():
    async def test():
        async with running(idle_minutes=0.005) as server, AsyncExitStack() as stack:
            async with light_board(server):
                student = await stack.enter_async_context(light_client(server))
                await asyncio.sleep(0.7)
                assert "error" not in await student.ask(type="step")
            with pytest.raises(Refused, match="gone to sleep"):
                await student.reply()

    run(test)


def test_a_tab_that_comes_back_keeps_its_run_and_one_that_closed_does_not():
    async def test():
        async with running() as server:
            async with light_client(server, tab="same") as first:
                await first.ask(type="play", count=7)
                async with light_client(server, tab="same") as second:  # the first has not noticed yet
                    assert (first.greeting["resumed"], second.greeting["resumed"]) == (False, True)
                    assert (await second.ask(type="step"))["runs"][0]["interactions"] == 8
            async with asyncio.timeout(30):
                while server.site.tabs.open:
                    await asyncio.sleep(0.01)

    run(test)


def test_a_fuller_room_or_a_larger_frame_means_a_longer_rest(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(tabs, "time", clock)

    def rate(playing, frame_bytes):
        room = tabs.Tabs(lambda: None, Limits(), 0)
        for tab, _ in [room.enter(str(i), "", object()) for i in range(playing)]:
            tab.played_at, tab.frame_bytes = 1, frame_bytes
        clock.monotonic = lambda: 1
        return 1000 / room._rest(tab)

    assert rate(1, 3000) >= 60
    assert 10 < rate(60, 400) < rate(30, 400) < 60
    assert 30 * 1500 * rate(30, 1500) * 8 < 10e6


def test_whatever_may_take_long_is_kept_off_the_thread_that_serves_everyone():
    frame, restart = {"type": "play", "count": 8}, {"type": "restart"}
    small, large, experiment = (
        tabs.Tab("", "", opened(link)) for link in ("seed=1", "network=complete:200", "view=experiment")
    )
    assert all(map(small.is_routine, [frame, restart, {"type": "set", "values": {"decay": 0.9}}]))
    others = [{"type": "set", "values": {name: 1}} for name in ("network", "noise", "view")]
    assert not any(map(small.is_routine, [*others, {"type": "play"}, {"type": "seek"}, {"type": "set"}]))
    assert not (large.is_routine(frame) or large.is_routine(restart) or experiment.is_routine(restart))


@pytest.mark.parametrize(
    "path",
    [
        r"jupyter/nbextensions/\\server.invalid\share\x.js",
        "jupyter/nbextensions///server.invalid/share/x.js",
        r"jupyter/nbextensions/anywidget/..\..\x.js",
        "static/C:/Windows/win.ini",
        "static/assets/../../server.py",
        "files/session.py",
        "files/static/../cli.py",
        "_solara/cdn/requirejs@2.3.6",
        "static/\0",
    ],
)
def test_an_address_is_never_taken_for_a_path(path, monkeypatch):
    """With strings alone: the file system is out of reach while the address is looked up."""
    assets.table()
    request = Request({"type": "http", "headers": [], "path_params": {"path": path}})
    with monkeypatch.context() as patch:
        for owner, name in ((os, "stat"), (os, "lstat"), (os.path, "realpath"), (Path, "open")):
            patch.setattr(owner, name, None)
        status = assets.serve_file(request).status_code
    assert status == 404


def test_a_missing_script_stops_the_start_with_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(assets, "shared_folder", lambda distribution, folder: tmp_path)
    with pytest.raises(InputError, match=r"needs \S+require.js from the package solara-assets.*Install"):
        assets.table.__wrapped__()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_the_limit_on_open_files_is_raised_from_that_of_macos():
    script = """
import resource
from dashboard.serving.hosting import allow_open_files
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 1000))
allow_open_files()
files = [open("server.py") for _ in range(900)]
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


@pytest.mark.parametrize("tick", [1e-6, 1 / 64])
def test_slices_stay_short_on_a_coarse_clock(tick, monkeypatch):
    now, slices = [0.0], []

    def thread_time():
        now[0] += 1e-6
        return now[0] // tick * tick

    def advance(count):
        slices.append(count * 1e-6)
        now[0] += slices[-1]
        return count

    monkeypatch.setattr(budget, "time", SimpleNamespace(thread_time=thread_time, perf_counter=lambda: now[0]))
    chosen = budget._clock.__wrapped__()
    monkeypatch.setattr(budget, "_clock", lambda: chosen)
    pacer = budget.Pacer()
    for _ in range(30):
        pacer.advance(
            SimpleNamespace(advance=advance, loop_key="compiled", changes=(), selection="edge"), 10**9
        )
    assert 0.002 < max(slices) <= 0.005
    pacer.advance(
        SimpleNamespace(advance=advance, loop_key="still in Python", changes=(), selection="edge"), 10**9
    )
    assert slices[-1] == slices[0]
