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
SMALL_PHONE = PHONE | {"viewport": {"width": 320, "height": 568}}
PROJECTOR = {"viewport": {"width": 1024, "height": 768}}
LONG_MARKUP = "<img src=x onerror=alert(1)> & <b>tea</b>?" + " And how much of it?" * 7
# The film then ends in a few seconds, and not in twenty.
HURRY = "() => { const now = performance.now.bind(performance); performance.now = () => 5 * now(); }"


def part(page, name):
    return page.locator(f"[data-part={name}]").first


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).and_(page.locator("button"))


def press(page, name):
    button(page, name).click()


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
    page = device(f"{server.url}/board/#{board_key(server)}", PROJECTOR)
    yield page
    if part(page, "stop").is_enabled():  # the server is shared with other tests
        press(page, "Free play")
        expect(part(page, "stop")).to_be_disabled()


def is_in_view(locator):
    """Whether all of it is on the screen without scrolling, with nothing over it."""
    return locator.evaluate("""(element) => {
        const { left, right, top, bottom } = element.getBoundingClientRect();
        const shows = (y) => element.contains(document.elementFromPoint((left + right) / 2, y));
        return shows(top + 2) && shows(bottom - 2);
    }""")


def reload(page):
    page.reload()
    page.wait_for_selector(".dw[data-ready]")


def test_a_class_goes_on_through_stalls_reloads_and_double_clicks(device, server, board):
    with relaying(server) as hotspot:
        students = [device(server.url), device(hotspot.url), device(server.url, SMALL_PHONE)]
        expect(part(board, "joined")).to_have_text("3 joined")
        assert board.url == f"{server.url}/board"
        predict(board, hotspot, *students)
        draw_a_diagram(board, hotspot, server, *students)
        be_the_network(board, *students)

    with board.expect_download() as download:
        press(board, "Download CSV")
    rows = list(csv.DictReader(io.StringIO(Path(download.value.path()).read_text("utf-8-sig"))))
    assert [row["kind"] for row in rows] == ["prediction"] * 3 + ["run"] * 9 + ["class"] * 2
    assert len({row["confidence_bound"] for row in rows if row["network"] == "karate"}) == 3
    assert rows[-1]["groups"] == "[3]"


def predict(board, hotspot, ann, ben, cy):
    board.get_by_role("combobox").select_option("lesson=dense")
    button(board, "Send to everyone").dblclick()
    for student in (ann, ben, cy):
        expect(part(student, "classroom")).to_contain_text("The class is predicting")
        assert is_in_view(button(student, "It is a toss-up"))
    hotspot.stall()
    press(ben, "The baseline")
    expect(part(ben, "classroom")).to_contain_text("Sending your prediction")
    press(ann, "Adaptive ties")
    press(cy, "Next")
    expect(part(cy, "classroom")).to_contain_text("not the class")
    press(cy, "Back to it")
    expect(part(cy, "classroom")).to_contain_text("The class is predicting")
    scripts = []
    cy.route("**/student.js", lambda route: scripts.append(route), times=1)
    reload(cy)
    press(cy, "Adaptive ties")  # before the class's own code has come
    scripts[0].continue_()
    expect(part(ben, "classroom")).to_contain_text("Your prediction is counted")
    reload(ben)
    expect(button(ben, "The baseline")).to_have_attribute("aria-pressed", "true")
    expect(button(ben, "Adaptive ties")).to_be_disabled()
    expect(part(board, "votes")).to_have_text("3 predictions")
    expect(part(board, "choices").locator("b")).to_have_count(0)
    expect(part(board, "picture")).to_be_hidden()

    button(board, "Reveal the predictions").dblclick(delay=200)
    expect(part(board, "choices").locator("b")).to_have_text(["2", "1", "0"])
    for student in (ann, ben, cy):
        expect(part(student, "classroom")).to_contain_text("1 run of yours on the board")
    expect(part(board, "summary")).to_contain_text("3 runs")
    assert violations(board) == []
    address = board.url
    board.goto("about:blank")
    reload(ann)
    expect(part(ann, "classroom")).to_contain_text("Your prediction is counted")
    expect(ann.get_by_text("Your teacher will reveal the answer")).to_be_visible()
    board.goto(address)
    press(board, "Show the answer")
    expect(ann.get_by_text("Adaptive ties win in over 8 runs of 10")).to_be_visible()


def draw_a_diagram(board, hotspot, server, ann, ben, cy):
    """Ben's phone sleeps until the server has forgotten its tab, and the class moves on meanwhile."""
    hotspot.lead_to(None)
    expect(part(board, "joined")).to_have_text("2 joined")
    press(board, "A run")
    board.get_by_role("combobox").select_option("karate")
    board.get_by_label("Each their own c").check()
    board.get_by_label("With the baseline").uncheck()
    press(board, "Send to everyone")
    wait_for(lambda: server.open_tabs == 2, "the sleeping tab to be forgotten")
    with ben.expect_event("load"):
        hotspot.lead_to(server)
    for student in (ann, ben, cy):
        expect(part(student, "classroom")).to_contain_text("Your c is")
        expect(part(student, "time")).to_have_text(re.compile("^0"))
        if student is ann:
            press(student, "Compare")
        press(student, "To the end")
        expect(button(student, "Take another c")).to_be_visible()
    expect(part(board, "summary")).to_contain_text("3 runs")


def be_the_network(board, ann, ben, cy):
    press(board, "The class is the network")
    board.get_by_label("Question").fill(LONG_MARKUP)
    press(board, "Ask everyone")
    for student, answer in ((ann, "0.1"), (ben, "0.2"), (cy, "0.9")):
        expect(student.get_by_role("heading", name=LONG_MARKUP)).to_be_visible()
        expect(part(board, "summary")).to_contain_text("Wait for at least 3")
        assert is_in_view(button(student, "Send my answer"))
        student.get_by_label("Your answer").fill(answer)
        press(student, "Send my answer")
    expect(part(board, "title")).to_have_text(LONG_MARKUP)
    expect(part(board, "answers")).to_have_text("3 answers")
    expect(board.get_by_text("Wait for at least")).to_have_count(0)
    assert violations(board) == violations(ann) == []

    board.get_by_label("Question").fill("Half a ques")
    board.get_by_label("Question").press("Enter")
    expect(button(board, "Ask everyone")).to_be_focused()
    board.keyboard.press("Enter")
    expect(part(board, "answers")).to_have_text("0 answers")
    press(board, "Earlier")
    press(board, "Take everyone back")
    expect(part(board, "answers")).to_have_text("3 answers")

    button(board, "Play").dblclick()
    expect(ben.get_by_text("Your agent began at 0.20")).to_be_visible()
    board.get_by_label("Listen within").fill("1")
    reload(board)
    for page in (board, ann, ben, cy):
        page.evaluate(HURRY)
    expect(ben.get_by_text("Your agent began at 0.20, and ends at 0.15, in a group of 2.")).to_be_visible()
    expect(cy.get_by_text("began at 0.90, and ends at 0.90, alone")).to_be_visible()
    expect(part(board, "summary")).to_contain_text("one group of 2; 1 alone")
    press(board, "Play the same people again")
    expect(cy.get_by_text("3 people, c = 1,")).to_be_visible()


def test_the_code_on_the_board_scans_as_the_students_address(board, server):
    [code] = zxingcpp.read_barcodes(Image.open(io.BytesIO(board.screenshot())))
    assert code.text == server.url
    expect(part(board, "unreachable")).to_contain_text("--host 0.0.0.0")
    pieces = part(board, "address").locator("span")
    expect(pieces).to_have_text(["127.0.0.1", ":" + server.url.rpartition(":")[2]])
    assert len({piece.bounding_box()["height"] for piece in pieces.all()}) == 1  # neither is broken in two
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
