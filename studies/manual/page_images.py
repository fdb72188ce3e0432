"""Take the page's screenshots and its animation again: ``python -m studies.manual.page_images``."""

import asyncio
import io
import random
import sys
from concurrent.futures import ThreadPoolExecutor

from PIL import Image
from playwright.sync_api import Browser, Page, expect, sync_playwright

from studies import MANUAL
from tests.dashboard.browsing import part, press
from tests.dashboard.harness import NO_BROWSER, PATIENCE, Server, launch_browser, serving
from tests.dashboard.light_client import board_key, light_client

PICTURES = MANUAL / "images"
LAPTOP, PHONE = (1366, 768), (390, 844)
FRAMES, FRAME_MS, LAST_FRAME_MS = 36, 110, 2000
DRAW = "async (count) => { while (count--) await new Promise(requestAnimationFrame); }"


def visit(browser: Browser, address: str, size: tuple[int, int] = LAPTOP, **options: object) -> Page:
    """A paused page whose layout comes to rest at once."""
    options = {"reduced_motion": "reduce", "has_touch": size == PHONE, **options}
    page = browser.new_page(viewport={"width": size[0], "height": size[1]}, **options)
    page.set_default_timeout(2000 * PATIENCE)
    page.goto(address)
    page.wait_for_selector(".dw[data-ready]")
    return page


def shot(page: Page, selector: str = ".dw", frames: int = 12) -> Image.Image:
    page.mouse.move(0, 0)
    page.evaluate(DRAW, frames)
    return Image.open(io.BytesIO(page.locator(selector).screenshot())).convert("RGB")


def save(image: Image.Image, name: str) -> None:
    image.quantize(256, kmeans=2).save(PICTURES / name, optimize=True)


def to_the_end(page: Page, ending: str = ".dw-verdict") -> Page:
    press(page, "To the end")
    page.wait_for_selector(ending)
    return page


def scrub(page: Page, notch: int) -> Page:
    before = part(page, "time").inner_text()
    page.get_by_role("slider", name="Time").fill(str(notch))
    expect(part(page, "time")).not_to_have_text(before)
    return page


def animate(browser: Browser, url: str) -> None:
    page = visit(browser, f"{url}/?network=er:80:0.14&seed=1", (1100, 560), reduced_motion="no-preference")
    to_the_end(page)
    frames = [shot(scrub(page, 0), ".dw-stage", 60)]
    for frame in range(1, FRAMES + 1):
        frames.append(shot(scrub(page, 20 + 180 * frame // FRAMES), ".dw-stage", 3))
    sample = Image.new("RGB", (frames[0].width, 2 * frames[0].height))
    sample.paste(frames[FRAMES // 3])
    sample.paste(frames[-1], (0, frames[0].height))
    palette = sample.quantize(64, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [5 * FRAME_MS, *[FRAME_MS] * (FRAMES - 1), LAST_FRAME_MS]
    first.save(
        PICTURES / "page.gif", save_all=True, append_images=rest, duration=durations, loop=0, optimize=True
    )
    page.close()


def screenshots(browser: Browser, url: str) -> None:
    with visit(browser, f"{url}/?c=0.17&network=er:120:0.12&seed=5") as page:
        save(shot(to_the_end(page)), "page.png")
    with visit(
        browser, f"{url}/?lesson=zealots&view=compare&against=Zealots&seed=1", color_scheme="dark"
    ) as page:
        save(shot(to_the_end(page, ".dw-race:not(:empty)")), "page-compare.png")
    with visit(browser, f"{url}/?lesson=bound&seed=1") as page:
        press(page, "0.35")
        page.wait_for_selector(".dw-answer b")
        save(shot(page), "page-lesson.png")
    phones = Image.new("RGB", (3 * PHONE[0] + 32, PHONE[1]), "white")
    for index, query in enumerate(["lesson=start-3&seed=1", "seed=1", "lesson=bridge&changes=0:tie:10:22"]):
        with visit(browser, f"{url}/?{query}", PHONE) as page:
            phones.paste(shot(to_the_end(page) if index == 1 else page), (index * (PHONE[0] + 16), 0))
    save(phones, "page-phone.png")


async def answer(server: Server, students: int) -> None:
    """A made-up class answers the teacher's question."""
    opinions = random.Random(1)
    for _ in range(students):
        async with light_client(server) as student:
            await student.sees(lambda activity: activity["kind"] == "survey")
            await student.tell(opinion=round(opinions.betavariate(1.3, 1.3), 2))
            await student.sees(lambda activity: activity["answer"] is not None)


def board(browser: Browser, server: Server) -> None:
    with visit(browser, f"{server.url}/board#{board_key(server)}") as page, ThreadPoolExecutor(1) as thread:
        press(page, "The class is the network")
        press(page, "Ask everyone")
        thread.submit(asyncio.run, answer(server, 28)).result()
        press(page, "Play")
        page.get_by_text("Settled after").wait_for()
        save(shot(page, "main"), "board.png")


if __name__ == "__main__":
    with serving("server.py", "--no-browser") as server, sync_playwright() as playwright:
        chromium = launch_browser(playwright) or sys.exit(f"This {NO_BROWSER}")
        screenshots(chromium, server.url)
        animate(chromium, server.url)
        board(chromium, server)
