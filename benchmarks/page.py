"""Frames a second beside Mesa's stock page. Run: ``python -m benchmarks.page``.

Everything runs on loopback, for a fixed number of seconds: about a minute and a half in all.
"""

import argparse
import sys
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.dashboard.harness import NO_BROWSER, Server, launch_browser, serving

LARGE = "er:1000:0.01"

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


if __name__ == "__main__":
    main()
