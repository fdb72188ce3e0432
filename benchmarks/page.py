"""Frames a second beside Mesa's stock page, and a room of 30. Run: ``python -m benchmarks.page``.

Everything runs on loopback, for a fixed number of seconds: about two minutes in all.
"""

import argparse
import asyncio
import itertools
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.dashboard.harness import NO_BROWSER, Server, launch_browser, serving
from tests.dashboard.light_client import LightClient, light_client

LARGE = "er:1000:0.01"
HEAVY = "?network=er:10000:0.0039&view=compare&tol=0&max_interactions=1e10"
ROOM = 30
SCREEN_RATE = 60
DEFAULT_SPEED = 500

# A frame counts when the screen is refreshed and shows a newer state of the model than it did before.
COUNT_FRAMES = """([selector, property, seconds]) => new Promise((resolve) => {
  const end = performance.now() + 1000 * seconds;
  let [frames, last] = [-1, null];
  (function look() {
    const shown = document.querySelector(selector)?.[property];
    if (shown && shown !== last) [frames, last] = [frames + 1, shown];
    if (performance.now() < end) requestAnimationFrame(look);
    else resolve(frames / seconds);
  })();
})"""
OUR_STATE = ["[data-part=time]", "textContent"]


def open_page(browser: Browser, address: str, selector: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(address)
    page.wait_for_selector(selector, timeout=60_000)
    return page


def our_rate(browser: Browser, server: Server, seconds: float) -> float:
    with open_page(browser, f"{server.url}/?network={LARGE}&tol=0&seed=1", ".dw[data-ready]") as page:
        page.wait_for_timeout(1000)
        return page.evaluate(COUNT_FRAMES, [*OUR_STATE, seconds])


def stock_rate(browser: Browser, seconds: float, layout: str) -> float:
    command = ("-m", "solara", "run", "benchmarks/stock_page.py", "--host", "127.0.0.1")
    quiet = ("--production", "--no-open", "--no-check-version")
    with (
        serving(*command, *quiet, STOCK_NETWORK=LARGE, STOCK_LAYOUT=layout) as server,
        open_page(browser, server.url, "img.widget-image") as page,
    ):
        page.get_by_role("button", name="▶").click()
        page.wait_for_timeout(1000)
        return page.evaluate(COUNT_FRAMES, ["img.widget-image", "src", seconds])


async def student(client: LightClient, seconds: float, delay: float) -> tuple[float, list[float]]:
    """Play as a browser does, using a control once a second. Returns the frame rate and the waits."""
    controls = itertools.cycle(
        [
            {"type": "set", "values": {"compromise": 0.25}},
            {"type": "step"},
            {"type": "set", "values": {"compromise": 0.3}},
            {"type": "restart", "reseed": True},
        ]
    )
    start = previous = time.perf_counter()
    frames, waits = 0, []
    while (now := time.perf_counter()) < start + seconds:
        await client.ask(type="play", count=max(1, round(DEFAULT_SPEED * (now - previous))))
        frames, previous = frames + 1, now
        if now > start + delay + len(waits):
            await client.ask(**next(controls))
            # From when the frame was asked for: at worst, a click has to wait behind a whole frame.
            waits.append(time.perf_counter() - now)
        await asyncio.sleep(max(0, now + 1 / SCREEN_RATE - time.perf_counter()))
    return frames / seconds, waits


async def rush(client: LightClient, seconds: float) -> None:
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        await client.ask(type="play")


async def light_room(server: Server, seconds: float, heavy: int) -> tuple[list[float], list[float], int]:
    async with AsyncExitStack() as stack:
        links = [HEAVY] * heavy + [""] * (ROOM - 1 - heavy)
        clients = [await stack.enter_async_context(light_client(server, link)) for link in links]
        results, _ = await asyncio.gather(
            asyncio.gather(*(student(c, seconds, i / ROOM) for i, c in enumerate(clients[heavy:]))),
            asyncio.gather(*(rush(client, seconds) for client in clients[:heavy])),
        )
        memory = psutil.Process(server.process.pid).memory_info().rss
    return [rate for rate, _ in results], [wait for _, waits in results for wait in waits], memory


def room(browser: Browser, server: Server, seconds: float, heavy: int) -> str:
    with open_page(browser, f"{server.url}/?tol=0", ".dw[data-ready]") as page, ThreadPoolExecutor(1) as pool:
        tabs = server.open_tabs
        others = pool.submit(asyncio.run, light_room(server, seconds, heavy))
        while server.open_tabs < tabs + ROOM - 1 and not others.done():
            page.wait_for_timeout(100)
        browser_rate = page.evaluate(COUNT_FRAMES, [*OUR_STATE, seconds - 1])
        rates, waits, memory = others.result(timeout=60)
    return (
        f"  frames a second: slowest {min(rates):.1f}, median {statistics.median(rates):.1f}, "
        f"the browser {browser_rate:.1f}\n"
        f"  controls answer in: median {1000 * statistics.median(waits):.0f} ms, "
        f"95% within {1000 * statistics.quantiles(waits, n=20)[-1]:.0f} ms, "
        f"slowest {1000 * max(waits):.0f} ms\n"
        f"  server memory: {memory / 1e6:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=12, choices=range(3, 16), metavar="3..15")
    seconds = parser.parse_args().seconds
    with sync_playwright() as playwright:
        browser = launch_browser(playwright) or sys.exit(f"This benchmark {NO_BROWSER}")
        stock = {layout: stock_rate(browser, seconds, layout) for layout in ("default", "fixed")}
        with serving("server.py", "--no-browser") as server:
            ours = our_rate(browser, server, seconds)
            print(f"Frames a second on {LARGE} (1,000 nodes, about 5,000 edges), in headless Chromium")
            print(f"  this page: {ours:.1f}")
            for layout, rate in stock.items():
                ratio = f"{ours / rate:.0f} times fewer" if rate else f"no frame in {seconds} s"
                print(f"  SolaraViz with Matplotlib, {layout} layout: {rate:.2f} ({ratio})")
            print(
                f"A room of {ROOM} on the default network: one Chromium and {ROOM - 1} light protocol clients"
            )
            print(room(browser, server, seconds, heavy=0))
            print("The same room, with three of the clients running the largest network at full speed")
            print(room(browser, server, seconds, heavy=3))


if __name__ == "__main__":
    main()
