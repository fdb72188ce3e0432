"""A class in real browsers: the board on a projector, and each student in a context of their own."""

import csv
import io
import re
from contextlib import ExitStack
from pathlib import Path

import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.dashboard.browsing import violations
from tests.dashboard.harness import PATIENCE, serving, wait_for
from tests.dashboard.light_client import board_key
from tests.dashboard.relay import relaying

pytestmark = pytest.mark.browser

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
PROJECTOR = {"viewport": {"width": 1024, "height": 768}}
MARKUP = "<img src=x onerror=alert(1)> & <b>tea</b>?"


def part(page, name):
    return page.locator(f"[data-part={name}]").first


def press(page, name):
    page.get_by_role("button", name=name, exact=True).and_(page.locator("button")).click()


@pytest.fixture
def device(browser):
    errors = []
    with ExitStack() as stack:

        def open_page(url, kind=PHONE):
            context = stack.enter_context(browser.new_context(reduced_motion="reduce", **kind))
            context.set_default_timeout(1000 * PATIENCE / 3)
            page = context.new_page()
            page.on("pageerror", lambda error: errors.append(error))
            page.goto(url)
            page.wait_for_selector(".dw[data-ready]")
            return page

        yield open_page
    assert errors == []


@pytest.fixture
def board(device, server):
    page = device(f"{server.url}/board#{board_key(server)}", PROJECTOR)
    yield page
    if part(page, "stop").is_enabled():  # the server is shared with other tests
        press(page, "Free play")
        expect(part(page, "stop")).to_be_disabled()


def test_a_lesson_a_diagram_and_the_class_as_a_network(device, server, board):
    with relaying(server) as hotspot:
        ann, ben = device(server.url), device(hotspot.url)
        expect(part(board, "joined")).to_have_text("2 joined")
        assert board.url == f"{server.url}/board"

        board.get_by_role("combobox").select_option("lesson=dense")
        press(board, "Send to everyone")
        press(ann, "Adaptive ties")
        press(ben, "The baseline")
        expect(part(board, "votes")).to_have_text("2 predictions")
        ben.reload()
        press(ben, "Adaptive ties")
        late = device(server.url)
        press(late, "Adaptive ties")
        expect(part(board, "votes")).to_have_text("3 predictions")
        expect(part(board, "joined")).to_have_text("3 joined")
        expect(part(board, "choices").locator("b")).to_have_count(0)
        expect(part(board, "picture")).to_be_hidden()
        press(board, "Reveal the predictions")
        expect(part(board, "choices").locator("b")).to_have_text(["2", "1", "0"])
        for student in (ann, ben, late):
            expect(part(student, "classroom")).to_contain_text("1 run of yours on the board")
        expect(part(board, "summary")).to_contain_text("3 runs")
        assert violations(board) == []
        expect(ann.get_by_text("Your teacher will reveal the answer")).to_be_visible()
        press(board, "Show the answer")
        expect(ann.get_by_text("Your teacher will reveal the answer")).to_be_hidden()

        # Ben's phone sleeps while the class moves on.
        hotspot.lead_to(None)
        expect(part(board, "joined")).to_have_text("2 joined")
        press(board, "A run")
        board.get_by_role("combobox").select_option("karate")
        board.get_by_label("Each their own c").check()
        press(board, "Send to everyone")
        hotspot.lead_to(server)
        for student in (ann, ben, late):
            expect(part(student, "classroom")).to_contain_text("Your c is")
            expect(part(student, "time")).to_have_text(re.compile("^0"))
            press(student, "To the end")
            expect(student.get_by_role("button", name="Take another c")).to_be_visible()
        expect(part(board, "summary")).to_contain_text("3 runs")

        press(board, "The class is the network")
        board.get_by_label("Question").fill(MARKUP)
        press(board, "Ask everyone")
        for student, answer in ((ann, "0.1"), (ben, "0.2"), (late, "0.9")):
            expect(student.get_by_role("heading", name=MARKUP)).to_be_visible()
            student.get_by_label("Your answer").fill(answer)
            press(student, "Send my answer")
        expect(part(board, "title")).to_have_text(MARKUP)
        expect(part(board, "answers")).to_have_text("3 answers")
        assert violations(board) == violations(ann) == []
        press(board, "Play")
        expect(ben.get_by_text("Your agent began at 0.20")).to_be_visible()
        ben.reload()
        expect(
            ben.get_by_text("Your agent began at 0.20, and ends at 0.15, in a group of 2.")
        ).to_be_visible()
        expect(late.get_by_text("began at 0.90, and ends at 0.90, alone")).to_be_visible()
        expect(part(board, "summary")).to_contain_text("one group of 2; 1 alone")
        board.get_by_label("Listen within").fill("1")
        press(board, "Play the same people again")
        expect(late.get_by_text("3 people, c = 1,")).to_be_visible()

    with board.expect_download() as download:
        press(board, "Download CSV")
    rows = list(csv.DictReader(io.StringIO(Path(download.value.path()).read_text("utf-8-sig"))))
    assert [row["kind"] for row in rows] == ["prediction"] * 3 + ["run"] * 12 + ["class"] * 2
    assert len({row["confidence_bound"] for row in rows if row["network"] == "karate"}) == 3
    assert rows[-1]["groups"] == "[3]"


def test_the_code_on_the_board_scans_as_the_students_address(board, server):
    [code] = zxingcpp.read_barcodes(Image.open(io.BytesIO(board.screenshot())))
    assert code.text == server.url
    expect(part(board, "unreachable")).to_contain_text("--host 0.0.0.0")
    stranger = board.context.new_page()
    stranger.goto(board.url)
    expect(stranger.get_by_text("This board is the teacher's")).to_be_visible()
    expect(stranger.get_by_role("button")).to_have_count(0)


def test_a_page_outlives_a_lost_connection_and_a_restart(device, server, tmp_path):
    def time_shown():
        return int(part(page, "time").inner_text().split()[0].replace(",", ""))

    variation = tmp_path / "mine.py"
    variation.write_text(
        "from adaptive_dw import Parameter, Variation\n\n\n"
        "class Mood(Variation):\n    cheer = Parameter(0.5, low=0, high=1, label='Good cheer')\n"
    )
    with ExitStack() as stack:
        first = stack.enter_context(serving("server.py", "--no-browser", "--variation", f"{variation}:Mood"))
        network = stack.enter_context(relaying(first))
        page = device(f"{network.url}/?network=karate&seed=3&tol=0", PROJECTOR)
        expect(page.get_by_role("slider", name="Good cheer")).to_be_visible()
        expect(part(page, "classroom")).to_be_hidden()
        page.goto(f"{network.url}/?v=1&network=karate&seed=3&tol=0")
        press(page, "Play")
        page.evaluate("window.untouched = true")

        network.lead_to(None)
        expect(page.locator("#dw-notice")).to_contain_text("Trying again")
        before = time_shown()
        network.lead_to(first)
        wait_for(lambda: time_shown() > before + 50, "play to go on")
        assert page.evaluate("window.untouched")

        first.process.kill()
        expect(page.locator("#dw-notice")).to_contain_text("Trying again")
        press(page, "Pause")  # nothing covers the page
        shown, address = part(page, "time").inner_text(), page.url
        with page.expect_event("load"):
            network.lead_to(server)
        expect(part(page, "time")).to_have_text(shown)
        expect(page.locator("#dw-notice")).to_be_empty()
        assert page.url == address
