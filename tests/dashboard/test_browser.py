"""Each flow in a real Chromium. ``visit`` fails a test on a console error or a request to another host."""

import csv
import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from model import AdaptiveDWModel
from tests.dashboard.browsing import enter, part, picture, place_of, press, redrawn, saved, show, time_shown
from tests.dashboard.guarded import MARK
from tests.dashboard.harness import serving, wait_for

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)>"


def test_the_first_screen_is_simple_fits_and_plays_to_the_models_own_end(tab):
    page = tab("?seed=3", reduced_motion="no-preference")
    wait_for(lambda: time_shown(page) > 0, "the run to start by itself")
    assert page.locator(".dw canvas:visible").count() == 2
    assert page.locator(".dw :is(button, input, select, summary):visible").count() <= 24
    overflowing = """() => [...document.querySelectorAll("html, .dw, .dw-settings, .dw-caption")]
        .filter((box) => box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1)
        .map((box) => box.className)"""
    assert page.evaluate(overflowing) == []
    show(page, "More charts")
    before = {name: picture(page, name) for name in ("network", "opinions", "weights", "clusters", "entropy")}
    page.get_by_label("Speed").select_option("1000000")
    model = AdaptiveDWModel("er:120:0.08", rng=3)
    model.run_model()
    expect(part(page, "caption")).to_contain_text(f"after {model.interactions:,} interactions.")
    expect(part(page, "major")).to_have_text(f"{model.measures()['major_clusters']} major")
    assert all(redrawn(page, image, name) for name, image in before.items())
    press(page, "camps")
    expect(part(page, "meaning")).to_contain_text("Camp: a cluster that holds")
    enter(page, "confidence_bound", "1")  # after the end, a change starts a new run by itself
    expect(part(page, "caption")).to_contain_text("Consensus: all 120 agents agree")


def test_the_keyboard_steps_plays_and_names_agents(tab):
    page = tab("?network=florentine&seed=1&tol=0")
    model = AdaptiveDWModel("florentine", rng=1)
    step = model.interact()
    page.keyboard.press("s")
    first, second = (model.network.labels[agent] for agent in (step.first, step.second))
    expect(part(page, "caption")).to_contain_text(f"{first} meets {second}. Chance z / Σz = 0.1 / 2 = 5%.")
    part(page, "network").press("n")
    expect(part(page, "tooltip")).to_contain_text(
        f"{model.network.labels[0]} Opinion {model.opinions[0]:.3f} In a cluster"
    )
    page.get_by_role("slider", name="Confidence bound").press("ArrowRight")
    expect(page).to_have_url(re.compile("changes=1:c:0.21$"))
    page.keyboard.press("Space")
    wait_for(lambda: time_shown(page) > 10, "play")
    page.keyboard.press("Space")
    expect(part(page, "play")).to_have_text("Play")
    page.keyboard.press("R")
    expect(part(page, "time")).to_have_text("0")
    press(page, "Play")
    press(page, "New seed")
    expect(page).not_to_have_url(re.compile("seed=1(&|$)"))
    address = page.url
    page.keyboard.press("Space")
    expect(part(page, "play")).to_have_text("Play")
    assert page.url == address


def test_hover_zoom_pan_and_the_switches(tab):
    page = tab("?network=cycle:12:4&c=0.4&seed=2&changes=0:opinion:0:0.25")
    box, home = part(page, "network").bounding_box(), picture(page)
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*place_of(page, 0))
    expect(part(page, "tooltip")).to_contain_text("0 Opinion 0.250")
    page.mouse.move(*middle)
    wait_for(lambda: picture(page) == home, "the highlight to go")
    page.mouse.wheel(0, -300)
    zoomed = redrawn(page, home)
    page.mouse.down()
    page.mouse.move(middle[0] + 40, middle[1])
    page.mouse.up()
    redrawn(page, zoomed)
    show(page, "Fit")
    for switch in ("Only ties closer than c", "Clusters, and what joins them"):
        wait_for(lambda: picture(page) == home, "the first picture")
        show(page, switch)
        assert redrawn(page, home)
        show(page, switch)


def test_a_long_run_can_be_stopped_and_its_tab_is_forgotten_when_closed(tab, server):
    page = tab("?network=complete:300&tol=0&max_interactions=1e10")
    other = tab("?network=karate")
    expect(part(page, "sample")).to_have_text("showing a sample of 5,000 of the 44,850 ties")
    press(page, "To the end")
    wait_for(lambda: time_shown(page) > 100_000, "the run to get going")
    press(other, "Step")
    expect(part(other, "time")).to_have_text("1")
    press(page, "Stop")
    press(page, "Step")
    expect(part(page, "caption")).to_contain_text("Pick a tie")
    press(page, "To the end")
    page.close()
    wait_for(lambda: server.open_tabs == 1, "the tab to be forgotten")
    press(other, "Step")
    expect(part(other, "time")).to_have_text("2")


def test_going_away_and_back_or_reloading_resumes_the_run(tab, server):
    page = tab("?network=karate")
    press(page, "Step")
    expect(part(page, "time")).to_have_text("1")
    page.goto(f"{server.url}/static/assets/favicon.svg")
    page.go_back(wait_until="commit")
    page.wait_for_function("document.querySelector('[data-ready] [data-part=said]')?.textContent === ''")
    press(page, "To the end")
    verdict = page.locator(".dw-verdict").inner_text()
    page.reload()
    expect(page.locator(".dw-verdict")).to_have_text(verdict)


def test_the_address_reproduces_a_comparison_changed_in_mid_run(tab):
    page = tab("?seed=8")
    page.get_by_label("Network", exact=True).select_option("complete")
    page.get_by_text("More settings").click()
    enter(page, "N", "40")
    expect(part(page, "size")).to_have_text("40 agents, 780 ties")
    press(page, "Compare")
    expect(part(page, "title")).to_have_text(["Adaptive ties", "Baseline: fixed ties"])
    press(page, "Step")
    expect(part(page, "time")).to_have_text(["1", "1"])
    enter(page, "confidence_bound", "0,15")
    expect(page).to_have_url(re.compile("changes=1:c:0.15$"))
    verdicts = []
    for each in (page, tab(page.url.rpartition("/")[2])):
        press(each, "To the end")
        expect(each.locator(".dw-verdict")).to_have_count(2)
        expect(part(each, "race")).to_contain_text("settled first")
        verdicts.append(each.locator(".dw-verdict").all_inner_texts())
        expect(each.get_by_role("slider", name="Confidence bound")).to_have_value("0.15")
    assert verdicts[0] == verdicts[1]


def test_a_late_reply_undoes_no_later_choice(tab):
    page = tab("?network=karate")
    # Each round's clicks are made before any reply can arrive.
    page.evaluate("""() => ["compare", "watch"].forEach(
        (view) => document.querySelector(`button[value=${view}]`).click())""")
    press(page, "Step")
    expect(part(page, "time")).to_have_text(["1"])
    shown_at_each_reply = """() => new Promise((resolve) => {
        const slider = document.querySelector("[name=confidence_bound][type=range]");
        const [shown, pushState] = [[], history.pushState.bind(history)];
        history.pushState = (...address) => {
            pushState(...address);
            queueMicrotask(() => shown.push(slider.value) === 3 && resolve(shown));
        };
        setTimeout(resolve, 60000, shown);
        for (const _ of "123") {
            slider.stepUp();
            for (const type of ["input", "change"]) slider.dispatchEvent(new Event(type));
        }
    })"""
    assert page.evaluate(shown_at_each_reply) == ["0.23"] * 3


def test_bad_links_and_values_get_a_message_and_the_run_stays(tab):
    page = tab(f"Network={MARKUP}&C=0,3&seed=1.")
    expect(page.get_by_role("alert")).to_contain_text(f"'{MARKUP}' is not the name")
    expect(page.get_by_role("slider", name="Confidence bound")).to_have_value("0.3")
    page.get_by_text("More settings").click()
    press(page, "Dismiss")
    press(page, "Step")
    enter(page, "N", "100000")
    expect(page.get_by_role("alert")).to_contain_text("smaller network")
    expect(page.locator("input[name=N]")).to_have_value("120")
    expect(part(page, "time")).to_have_text("1")


def test_variations_are_added_and_removed(tab):
    page = tab("?network=karate&c=0&tol=0")
    page.get_by_label("Add a variation").select_option("Engagement")
    expect(page).to_have_url(re.compile("weight_rule=engagement"))
    expect(page.get_by_role("slider", name="Engagement")).to_be_visible()
    press(page, "Step")
    expect(part(page, "caption")).to_contain_text("z + η(1 − z) = 0.1 + 0.1 × (1 − 0.1) = 0.19.")
    press(page, "Remove Engagement")
    expect(page.get_by_role("slider", name="Engagement")).to_be_hidden()
    plain = picture(page)
    page.get_by_label("Add a variation").select_option("Media")
    expect(page).to_have_url(re.compile("^[^ ]*v=2.*media=0.05"))
    assert redrawn(page, plain)
    enter(page, "media", "1")
    press(page, "Step")
    expect(part(page, "caption")).to_contain_text("Everyone sometimes hears a broadcaster.")
    press(page, "Compare")
    page.get_by_label("Compare with").select_option("Media")
    expect(part(page, "title")).to_have_text(["With media", "Without media"])


def test_the_experiment_takes_another_axis_fills_and_opens_a_dot(tab):
    page = tab("?network=complete:30&c=1&repeats=2")
    press(page, "Experiment")
    page.get_by_label("Vary").select_option("decay")
    expect(part(page, "progress")).to_have_text("0 of 44 runs")
    empty = picture(page, "bifurcation")
    press(page, "Run")
    expect(part(page, "progress")).to_have_text("44 of 44 runs")
    assert redrawn(page, empty, "bifurcation")
    press(page, "Share and save")
    rows = list(csv.DictReader(io.StringIO(saved(page, "Results CSV").decode())))
    press(page, "Close")
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "Enter"):
        part(page, "bifurcation").press(key)
    expect(page).to_have_url(re.compile(f"delta=0.1&seed={rows[2]['seed']}"))
    press(page, "To the end")
    expect(part(page, "caption")).to_contain_text(f"after {int(rows[2]['interactions']):,} interactions")
    press(page, "Back to the experiment")
    expect(part(page, "progress")).to_have_text("44 of 44 runs")
    box = part(page, "bifurcation").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 0.53, box["y"] + box["height"] * 0.47)  # all agree near 0.5
    expect(page).not_to_have_url(re.compile("experiment"))


def test_an_experiment_whose_runs_are_over_at_once_still_ends(tab):
    page = tab("?network=complete:1&view=experiment&repeats=1")
    press(page, "Run")
    expect(part(page, "progress")).to_contain_text("20 of 20 runs")


def test_a_tablet_in_dark_mode(tab):
    page = tab("?network=lesmis", size=(820, 1180), color_scheme="dark", has_touch=True, is_mobile=True)
    page.get_by_role("button", name="Step", exact=True).tap()
    expect(part(page, "caption")).to_contain_text("meets")
    assert page.locator(".dw").evaluate("box => box.scrollWidth <= box.clientWidth")

    def brightness():
        return np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("L")).mean()

    wait_for(lambda: brightness() < 60, "the dark theme")
    show(page, "Light or dark")
    wait_for(lambda: brightness() > 200, "the light theme")


def test_solara_run_serves_the_page_and_contacts_nobody(visit):
    command = ("-m", "solara", "run", "server.py", "--host", "127.0.0.1", "--no-open", "--no-check-version")
    with serving(*command) as server:
        page = visit(server, "?network=karate")
        press(page, "Step")
        expect(part(page, "time")).to_have_text("1")
        page.close()
        assert MARK not in server.output
