"""How long a newcomer waits, with nothing compiled and with everything, and how long compiling takes."""

import asyncio
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.page import open_page
from benchmarks.released import SECOND, unpack, within
from benchmarks.room import student
from benchmarks.yardsticks import ROOT, print_row
from tests.dashboard.harness import NO_BROWSER, Server, launch_browser, serving, wait_for
from tests.dashboard.light_client import light_client

README = "m = AdaptiveDWModel('karate', confidence_bound=0.3, zealots=0.1, rng=1); m.run_model()"
OWN_VARIATION = "m = AdaptiveDWModel(variations='docs/examples/fatigue.py:Fatigue', rng=1); m.interact()"
LONG_RUN = "m = AdaptiveDWModel('cycle:1000:10', rng=1); m.run_model()"
SCRIPTS = {"The README's example": README, "`interact()` with a new variation": OWN_VARIATION}
KINDS = {
    "The paper's model": "",
    "A user's weight rule": "weight_rule='docs/examples/my_rules.py:forgiving'",
    "A built-in variation": "rewiring=0.1",
    "A user's variation": "variations=['docs/examples/fatigue.py:Fatigue']",
}
LINKS = {"The first zealot on the page": "zealots=0.1", "The first feed": "selection=similar&bias=1"}
AS_FOR_A_USER = {"ADAPTIVE_DW_COMPILE": "auto"}
ROOM, ROOM_SECONDS = 30, 5


def seconds_of(action: Callable[[], Any]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def script(code: str, cache: str, tree: Path = ROOT) -> float:
    """The whole life of a new process."""
    command, place = [sys.executable, "-c", f"from adaptive_dw import AdaptiveDWModel; {code}"], within(tree)
    place["env"] |= AS_FOR_A_USER | {"NUMBA_CACHE_DIR": cache}
    return seconds_of(lambda: subprocess.run(command, check=True, capture_output=True, **place))


def wait_for_movement(page: Page) -> None:
    first = page.text_content("[data-part=time]")
    page.wait_for_function(
        "first => document.querySelector('[data-part=time]').textContent != first", arg=first
    )
    page.close()


def page_waits(browser: Browser, cache: str) -> list[float]:
    """From the server's start to a moving picture, and then from opening each link to its moving picture."""
    start = time.perf_counter()
    with serving("server.py", "--no-browser", NUMBA_CACHE_DIR=cache, **AS_FOR_A_USER) as server:

        def visit(query: str) -> None:
            wait_for_movement(open_page(browser, f"{server.url}/?v=2&seed=1&{query}", ".dw[data-ready]"))

        visit("")
        waits = [time.perf_counter() - start]
        waits += [seconds_of(lambda query=query: visit(query)) for query in LINKS.values()]
        wait_for(lambda: not psutil.Process(server.process.pid).children(), "the compiler")
    return waits


async def room(server: Server) -> list[Any]:
    async def one(number: int) -> Any:
        async with light_client(server) as client:
            return await student(client, ROOM_SECONDS, number / ROOM)

    return await asyncio.gather(*map(one, range(ROOM)))


def first_starts() -> None:
    print_row(["Wait", "First, s", "Later, s", "Ratio"], header=True)
    for name, code in SCRIPTS.items():
        with tempfile.TemporaryDirectory() as cache:
            first, _, later = script(code, cache), script(f"{code}; m.compile()", cache), script(code, cache)
        print_row([name, f"{first:.1f}", f"{later:.1f}", f"{first / later:.2f}"])
    with tempfile.TemporaryDirectory() as cache, sync_playwright() as playwright:
        browser = launch_browser(playwright) or sys.exit(NO_BROWSER)
        firsts = page_waits(browser, cache)
        for arguments in ("zealots=0.1", "selection='similar', bias=1"):
            script(f"AdaptiveDWModel({arguments}).compile()", cache)
        for name, first, later in zip(
            ["The server", *LINKS], firsts, page_waits(browser, cache), strict=True
        ):
            print_row([name, f"{first:.1f}", f"{later:.1f}", f"{first / later:.2f}"])
    with (
        tempfile.TemporaryDirectory() as cache,
        serving("server.py", "--no-browser", NUMBA_CACHE_DIR=cache, **AS_FOR_A_USER) as server,
    ):
        slowest = min(tally.frames for tally in asyncio.run(room(server))) / ROOM_SECONDS
        print(f"\n{ROOM} students who arrive while it compiles get at least {slowest:.1f} frames a second.\n")


def compiling() -> None:
    """Each row of the same version finds what the rows above it have compiled, but for the last."""
    print_row(["Compiling", f"{SECOND}, s", "Now, s", "Ratio"], header=True)
    with tempfile.TemporaryDirectory() as folder:
        versions = [(f"{folder}/then", unpack(SECOND, Path(folder))), (folder, ROOT)]
        for name, arguments in KINDS.items():
            code = f"AdaptiveDWModel('complete:100', rng=0, {arguments}).compile()"
            then, now = (script(code, *version) - script(code, *version) for version in versions)
            print_row([name, f"{then:.1f}", f"{now:.1f}", f"{now / then:.2f}"])
        then, now = (script(LONG_RUN, f"{cache}/empty", tree) for cache, tree in versions)
        print_row(
            ["A long script, from its start to its end", f"{then:.1f}", f"{now:.1f}", f"{now / then:.2f}"]
        )


if __name__ == "__main__":
    first_starts()
    compiling()
