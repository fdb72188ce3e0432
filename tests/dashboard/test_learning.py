"""The guided start, lessons, puzzles and editing by hand, in a real Chromium, on a laptop and on a phone."""

import re

import pytest
from playwright.sync_api import expect

from dashboard.lessons import GUIDE, LESSONS
from tests.dashboard.browsing import PHONE, enter, part, place_of, press, time_shown
from tests.dashboard.harness import wait_for

pytestmark = pytest.mark.browser


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def ends_with(page, text):
    expect(page).to_have_url(re.compile(f"{text}$"))


def test_a_first_visit_is_guided_and_a_second_is_not(tab, server):
    page = tab("")
    learn = part(page, "learn")
    expect(learn).to_contain_text(GUIDE[0].title)
    assert page.locator(".dw :is(button, input, select, summary):visible").count() <= 5
    press(page, "Next")
    press(page, "Let them talk")
    expect(part(page, "caption")).to_contain_text("Both give ground")
    press(page, "Next")
    expect(learn).to_contain_text(GUIDE[2].title)
    press(page, "Let them talk")
    expect(part(page, "caption")).to_contain_text("Nobody moves")
    x, y = place_of(page, "Your neighbour")
    drag(page, (x, y), (x - 0.35 * part(page, "network").bounding_box()["width"], y))
    expect(part(page, "caption")).to_contain_text("close enough to listen")
    for step in GUIDE[3:]:
        press(page, "Next")
        expect(learn).to_contain_text(step.title)
    expect(learn).to_contain_text("Thompsky, Wu, Porter and Luo")
    press(page, "Explore")
    expect(part(page, "settings")).to_contain_text("Confidence bound")
    expect(page).to_have_url(re.compile(r"network=er:120:0.08&.*&seed=\d+$"))
    page.goto(server.url)
    expect(part(page, "settings")).to_contain_text("Confidence bound")


def test_each_lesson_asks_and_then_explains(tab):
    page = tab()
    press(page, "Learn")
    page.get_by_role("button", name=LESSONS[0].title).click()
    for lesson in LESSONS:
        expect(part(page, "learn")).to_contain_text(lesson.question)
        expect(part(page, "learn")).not_to_contain_text(lesson.explanation)
        ends_with(page, f"lesson={lesson.key}")
        page.locator(".dw-choices > button").nth(2).click()
        if not lesson.steps:
            page.evaluate("document.querySelector('.dw-answer button')?.click()")
        expect(page.locator(".dw-answer")).to_contain_text(lesson.explanation)
        press(page, "Back to the list" if lesson is LESSONS[-1] else "Next")
    expect(page).not_to_have_url(re.compile("lesson|repeats"))


def test_a_run_that_is_the_exception_is_called_one_and_a_change_is_kept(tab):
    page = tab("?lesson=dense&seed=16")
    press(page, "The baseline")
    press(page, "To the end")
    expect(page.locator(".dw-answer")).to_contain_text("Right this time, though this run is an exception.")
    page = tab("?lesson=weights&seed=1")
    press(page, "Settings")
    page.get_by_text("How ties learn").click()
    enter(page, "reinforcement", "0")
    enter(page, "decay", "1")
    press(page, "Learn")
    press(page, "Near 0 or near 1")
    press(page, "To the end")
    expect(page.locator(".dw-answer")).to_contain_text(
        "Right as a rule, but your changes gave another result."
    )


def test_the_bridge_is_built_with_a_mouse(tab):
    page = tab("?lesson=bridge")
    for one, other in [(10, 22), (1, 20), (11, 16)]:
        drag(page, place_of(page, one), place_of(page, other))
        ends_with(page, f"0:tie:{one}:{other}")
    press(page, "To the end")
    expect(page.locator(".dw-answer")).to_contain_text("Solved! 24 of 24 agree.")


def test_every_edit_has_keys_and_is_undone_and_time_is_scrubbed(tab):
    page = tab("?network=cycle:8:2&c=1&seed=1&changes=0:opinion:0:0.5")
    network = part(page, "network")

    def use(tool, *keys):
        part(page, "tools").get_by_role("button", name=tool).press("Enter")
        for key in keys:
            network.press(key)

    part(page, "edit").press("Enter")
    use("Opinion", "n", "ArrowRight", "ArrowRight")
    ends_with(page, "changes=0:opinion:0:0.6")
    use("Tie", "n", "Enter", "n", "Enter")
    ends_with(page, "0:cut:0:1")
    use("Zealot", "p", "Enter")
    expect(page).to_have_url(re.compile("0:zealot:0:1$"))
    expect(part(page, "tooltip")).to_contain_text("0, a zealot")
    page.keyboard.press("Control+z")
    ends_with(page, "0:cut:0:1")
    press(page, "To the end")
    verdict, end = page.locator(".dw-verdict").inner_text(), time_shown(page)
    timeline = page.get_by_role("slider", name="Time")
    timeline.fill("100")
    wait_for(lambda: 0 < time_shown(page) < end, "the past")
    timeline.press("Home")
    expect(part(page, "time")).to_have_text("0")
    timeline.press("End")
    expect(page.locator(".dw-verdict")).to_have_text(verdict)

    page.get_by_label("Starting opinions", exact=True).select_option("sketch")
    box = part(page, "bars").bounding_box()
    bottom = box["y"] + box["height"] - 2
    drag(page, (box["x"] + 2, bottom), (box["x"] + box["width"] - 2, bottom))
    page.get_by_role("slider", name="Opinions from 0 to 0.05").press("ArrowRight")
    page.keyboard.press("ArrowUp")
    press(page, "Start from these")
    expect(page).to_have_url(re.compile("opinions=sketch:01" + "0" * 18))
    press(page, "Undo")
    expect(page).not_to_have_url(re.compile("sketch"))


def test_on_a_phone_the_run_stays_beside_its_controls_and_fingers_scroll_zoom_and_edit(tab):
    page = tab("?network=cycle:8:2&seed=1&changes=0:opinion:0:0.2", **PHONE)
    device = page.context.new_cdp_session(page)

    def swipe(*fingers):
        for share in (0, 0.2, 0.4, 0.6, 0.8, 1):
            points = [
                {"x": x + share * dx, "y": y + share * dy, "id": i}
                for i, (x, y, dx, dy) in enumerate(fingers)
            ]
            device.send(
                "Input.dispatchTouchEvent",
                {"type": "touchMove" if share else "touchStart", "touchPoints": points},
            )
            page.wait_for_timeout(30)
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def is_beside_the_run(control):
        run, box = page.locator(".dw-main").bounding_box(), control.bounding_box()
        return run["y"] >= 0 and run["y"] + run["height"] <= box["y"] <= 844 - box["height"]

    assert is_beside_the_run(page.get_by_role("slider", name="Confidence bound"))
    assert page.locator(".dw").evaluate("box => box.scrollWidth <= box.clientWidth")
    page.get_by_role("button", name="Opinion", exact=True).first.tap()
    expect(part(page, "meaning")).to_contain_text("0.7 is most of it")
    part(page, "edit").tap()
    swipe((*place_of(page, 0), 100, 0))
    ends_with(page, "changes=0:opinion:0:0.7")
    swipe((25, 280, 0, -220))
    page.wait_for_function("document.querySelector('.dw').scrollTop > 100")
    wait_for(lambda: is_beside_the_run(page.get_by_text("More settings")), "the page to scroll under the run")
    part(page, "edit").click()
    swipe((170, 220, -110, 0), (220, 220, 110, 0))
    page.wait_for_function("visualViewport.scale > 1.2")

    page = tab("?lesson=meeting&seed=1", **PHONE)
    page.get_by_role("button", name="They move further apart").tap()
    expect(page.locator(".dw-answer")).to_contain_text("Not quite.")
    assert is_beside_the_run(page.locator(".dw-answer"))
