"""A class on loopback. Each of these takes under a minute and stops by itself; with no name, all are run.

    python -m benchmarks.room tab         one Chromium playing the default run: bytes and CPU time for a frame
    python -m benchmarks.room full        60 students, with the board open in Chromium
    python -m benchmarks.room hotspot     30 students, through a relay that allows 10 Mbit/s in all
    python -m benchmarks.room heavy       30 students, and three more on the largest network at full speed

The students are light clients, which speak the page's protocol and draw nothing. Bytes are counted after
compression, in both directions, with an allowance for the headers and acknowledgements of TCP.
"""

import argparse
import asyncio
import itertools
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, ExitStack
from dataclasses import dataclass, field
from typing import Any

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import COUNT_FRAMES, OUR_STATE, open_page
from tests.dashboard.harness import NO_BROWSER, Server, launch_browser, serving
from tests.dashboard.light_client import LightClient, board_key, light_client
from tests.dashboard.relay import relaying

ROOMS = {"full": 60, "hotspot": 30, "heavy": 30}
HOTSPOT = 10e6
HEAVY = "?network=er:10000:0.0039&view=compare&tol=0&max_interactions=1e10"
SCREEN_RATE = 60
DEFAULT_SPEED = 500
CONTROLS = (
    {"type": "set", "values": {"compromise": 0.25}},
    {"type": "step"},
    {"type": "set", "values": {"compromise": 0.3}},
    {"type": "restart", "reseed": True},
)


@dataclass
class Tally:
    frames: int = 0
    waits: list[float] = field(default_factory=list)


def cpu_seconds(server: Server) -> float:
    return sum(psutil.Process(server.process.pid).cpu_times()[:2])


def one_tab(browser: Browser, server: Server, seconds: float) -> None:
    with relaying(server) as relay, open_page(browser, f"{relay.url}/?seed=1", ".dw[data-ready]") as page:
        print(f"One tab's first visit: {relay.bytes / 1e6:.2f} MB")
        sent, cpu = relay.bytes, cpu_seconds(server)
        rate = page.evaluate(COUNT_FRAMES, [*OUR_STATE, seconds])
        traffic, cpu = (relay.bytes - sent) / seconds, (cpu_seconds(server) - cpu) / seconds
        if not page.get_by_role("button", name="Pause").is_visible():
            sys.exit("The run ended before the measurement did. Use fewer --seconds.")
    print(f"Playing the default run: {rate:.1f} frames a second, {traffic / 1000:.1f} kB/s on the wire")
    print(f"  a frame: {traffic / rate:.0f} bytes, {1000 * cpu / rate:.2f} ms of the server's CPU time")


async def ask(client: LightClient, request: dict[str, Any]) -> dict[str, Any]:
    reply = await client.ask(**request)
    if "error" in reply:
        raise RuntimeError(reply["error"])
    return reply


async def student(client: LightClient, seconds: float, delay: float) -> Tally:
    """Play as a browser does, resting when told to, and use a control once a second."""
    tally, controls = Tally(), itertools.cycle(CONTROLS)
    start = previous = due = time.perf_counter()
    while (now := time.perf_counter()) < start + seconds:
        reply = await ask(client, {"type": "play", "count": max(1, round(DEFAULT_SPEED * (now - previous)))})
        tally.frames, previous = tally.frames + 1, now
        if now > start + delay + len(tally.waits):
            await ask(client, next(controls))
            # From when the frame was asked for: at worst, a click has to wait behind a whole frame.
            tally.waits.append(time.perf_counter() - now)
        due = max(due, now - 1 / SCREEN_RATE) + max(1 / SCREEN_RATE, reply["rest"] / 1000)
        await asyncio.sleep(due - time.perf_counter())
    return tally


async def rush(client: LightClient, seconds: float) -> None:
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        await ask(client, {"type": "play"})


async def play(server: Server, way: Any, students: int, heavy: int, seconds: float) -> None:
    async with AsyncExitStack() as stack:
        links = [HEAVY] * heavy + [f"?seed={seed}" for seed in range(students)]
        clients = [await stack.enter_async_context(light_client(way, link)) for link in links]
        sent, cpu, start = getattr(way, "bytes", 0), cpu_seconds(server), time.perf_counter()
        tallies, _ = await asyncio.gather(
            asyncio.gather(*(student(c, seconds, i / students) for i, c in enumerate(clients[heavy:]))),
            asyncio.gather(*(rush(client, seconds) for client in clients[:heavy])),
        )
        cpu, seconds = cpu_seconds(server) - cpu, time.perf_counter() - start
        memory = psutil.Process(server.process.pid).memory_info().rss
    rates = [tally.frames / seconds for tally in tallies]
    waits = sorted(1000 * wait for tally in tallies for wait in tally.waits)
    print(f"  frames a second: slowest {min(rates):.1f}, median {statistics.median(rates):.1f}")
    print(
        f"  controls answer in: median {statistics.median(waits):.0f} ms, "
        f"95% within {waits[int(0.95 * len(waits))]:.0f} ms, slowest {waits[-1]:.0f} ms"
    )
    print(f"  server: {memory / 1e6:.0f} MB, {100 * cpu / seconds:.0f}% of a core")
    if not heavy:
        print(f"  CPU time for a frame, controls included: {1000 * cpu / seconds / sum(rates):.2f} ms")
    if way is not server:
        traffic = (way.bytes - sent) / seconds
        print(
            f"  on the wire: {8 * traffic / 1e6:.1f} Mbit/s, {traffic / students / 1000:.1f} kB/s a student"
        )


def room(browser: Browser, server: Server, name: str, students: int, seconds: float) -> None:
    with ExitStack() as stack:
        address = f"{server.url}/board#{board_key(server)}"
        board = stack.enter_context(open_page(browser, address, ".dw[data-ready]"))
        # With an activity under way, the server also follows who is on the class's run.
        board.get_by_role("button", name="A run").click()
        board.get_by_role("combobox").select_option("er:120:0.08")
        board.get_by_label("Confidence bound c").fill("0.2")
        board.get_by_role("button", name="Send to everyone").click()
        way = stack.enter_context(relaying(server, HOTSPOT)) if name == "hotspot" else server
        print(f"Room {name!r}: {students} students for {seconds} s, with the board open in Chromium")
        playing = play(server, way, students, 3 * (name == "heavy"), seconds)
        stack.enter_context(ThreadPoolExecutor(1)).submit(asyncio.run, playing).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("which", nargs="?", choices=["tab", *ROOMS])
    parser.add_argument("--students", type=int, choices=range(1, 91), metavar="1..90")
    parser.add_argument("--seconds", type=int, default=12, choices=range(2, 31), metavar="2..30")
    options = parser.parse_args()
    with sync_playwright() as playwright:
        browser = launch_browser(playwright) or sys.exit(f"This benchmark {NO_BROWSER}")
        for name in [options.which] if options.which else ["tab", *ROOMS]:
            with serving("server.py", "--no-browser") as server:
                if name == "tab":
                    one_tab(browser, server, options.seconds)
                else:
                    room(browser, server, name, options.students or ROOMS[name], options.seconds)


if __name__ == "__main__":
    main()
