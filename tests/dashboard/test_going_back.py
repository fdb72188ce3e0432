"""Undo, Back, Forward and reloading, in a real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.dashboard.browsing import PHONE, enter, part, place_of, press

pytestmark = pytest.mark.browser

# What Safari does when a page writes to its history too often.
STRICT_HISTORY = """() => {
    const times = [];
    for (const name of ["pushState", "replaceState"]) {
        const write = history[name].bind(history);
        history[name] = (...given) => {
            times.push(performance.now());
            if (times.at(-101) > performance.now() - 30000) console.error("Too often");
            write(...given);
        };
    }
}"""


def is_at(page, ending):
    expect(page).to_have_url(re.compile(f"{ending}$"))


def test_undo_back_and_forward_walk_one_path_also_after_a_reload(tab):
    page = tab("?network=karate&seed=4")
    expect(part(page, "undo")).to_have_count(0)
    press(page, "Step")
    expect(part(page, "time")).to_have_text("1")
    enter(page, "confidence_bound", "0.4")
    is_at(page, "seed=4&changes=1:c:0.4")
    expect(page.locator(".dw-marks > span")).to_have_attribute("title", re.compile("At 1: .* to 0.4"))
    press(page, "Compare")
    is_at(page, "seed=4&view=compare&changes=1:c:0.4")
    press(page, "New seed")
    expect(page).not_to_have_url(re.compile("seed=4&"))
    page.go_back()
    expect(part(page, "message")).to_contain_text("Undid taking a new seed.")
    press(page, "Undo")
    is_at(page, "seed=4&changes=1:c:0.4")
    page.go_forward()
    expect(part(page, "message")).to_contain_text("Redid switching to Compare.")
    page.reload()
    press(page, "Undo")
    expect(part(page, "message")).to_contain_text("Undid switching to Compare.")
    press(page, "Undo")
    is_at(page, "seed=4")
    expect(part(page, "undo")).to_have_count(0)
    expect(page.locator("input[name=confidence_bound]").first).to_have_value("0.2")


def test_an_experiment_is_found_again_after_a_change_and_a_reload(tab):
    page = tab("?view=experiment&network=karate&repeats=1&seed=8")
    press(page, "Run")
    expect(part(page, "progress")).to_have_text("20 of 20 runs")
    experiment = page.url
    page.evaluate("""() => {
        const write = CanvasRenderingContext2D.prototype.fillText;
        window.written = [];
        CanvasRenderingContext2D.prototype.fillText = function (...given) {
            written.push(given[0]);
            write.apply(this, given);
        };
    }""")
    press(page, "Share and save")
    with page.expect_download():
        press(page, "Picture")
    assert "Major clusters" in page.evaluate("written")
    press(page, "Close")
    for key in ("ArrowRight", "Enter"):
        part(page, "bifurcation").press(key)
    expect(part(page, "back")).to_be_visible()
    page.go_back()
    expect(part(page, "progress")).to_have_text("20 of 20 runs")
    page.go_forward()
    expect(part(page, "back")).to_be_visible()
    enter(page, "confidence_bound", "0.33")
    expect(page).to_have_url(re.compile("c=0.33"))
    page.reload()
    press(page, "Back to the experiment")
    expect(page).to_have_url(experiment)


def test_a_held_key_is_one_step_and_the_address_keeps_up_without_writing_too_often(tab):
    page = tab("?network=complete:2&c=0&seed=1")
    page.evaluate(STRICT_HISTORY)
    entries = page.evaluate("history.length")
    page.get_by_role("slider", name="Confidence bound").focus()
    for key, presses in (("ArrowRight", 90), ("ArrowLeft", 40)):
        for _ in range(presses):
            page.keyboard.down(key)
        page.keyboard.up(key)
    expect(page).to_have_url(re.compile(r"c=0\.5&"))
    assert page.evaluate("history.length") == entries + 2
    press(page, "Undo")
    expect(page).to_have_url(re.compile(r"c=0\.9&"))


def test_a_reload_keeps_a_prediction(tab):
    page = tab("?lesson=meeting&seed=1")
    press(page, "They move further apart")
    expect(page.locator(".dw-answer")).to_contain_text("Not quite.")
    page.reload()
    expect(page.locator(".dw-answer")).to_contain_text("Not quite.")


def test_on_a_phone_a_tap_only_reads_and_no_words_are_hidden(tab):
    page = tab("?lesson=bridge&changes=0:tie:0:12", **PHONE)
    link = page.url
    for agent in (1, 13):
        page.touchscreen.tap(*place_of(page, agent))
        expect(part(page, "tooltip")).to_contain_text(re.compile(f"^{agent}\\s+Opinion"))
    assert page.url == link
    part(page, "undo").tap()
    expect(part(page, "message")).to_contain_text("Undid adding the tie between agent 0 and 12.")
    run = page.locator(".dw-main").bounding_box()
    assert part(page, "message").bounding_box()["y"] > run["y"] + run["height"]

    page = tab("?network=karate&c=0.3&seed=39&view=compare", **PHONE)
    press(page, "To the end")
    expect(page.locator(".dw-verdict").first).to_contain_text("no tie joins them")
    assert part(page, "caption").first.evaluate("box => box.scrollHeight <= box.clientHeight + 1")
