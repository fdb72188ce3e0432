"""Each flow in a real Chromium. ``visit`` fails a test on a console error or a request to another host."""

import csv
import io
import re

import networkx as nx
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from dashboard.lessons import LESSONS
from model import AdaptiveDWModel
from tests.dashboard.guarded import MARK
from tests.dashboard.harness import serving, wait_for

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)>"


def part(page, name):
    return page.locator(f"[data-part={name}]:visible")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, name, value):
    box = page.locator(f"input[name={name}]:not([type=range])")
    box.fill(value)
    box.press("Enter")


def picture(page, name="network"):
    return part(page, name).first.evaluate("canvas => canvas.toDataURL()")


def redrawn(page, before, name="network"):
    return wait_for(lambda: (now := picture(page, name)) != before and now, f"the {name} to be redrawn")


def time_shown(page):
    return int(re.sub(r"\D", "", part(page, "time").first.inner_text()) or 0)


def saved(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()


def test_with_no_clicks_it_fits_the_screen_and_plays_to_the_models_own_end(tab):
    page = tab("?seed=3", reduced_motion="no-preference")
    wait_for(lambda: time_shown(page) > 0, "the run to start by itself")
    before = {name: picture(page, name) for name in ("network", "opinions", "weights", "clusters", "entropy")}
    overflowing = """() => [...document.querySelectorAll("html, .dw, .dw-settings, .dw-caption")]
        .filter((box) => box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1)
        .map((box) => box.className)"""
    assert page.evaluate(overflowing) == []
    page.get_by_label("Speed").fill("19")
    model = AdaptiveDWModel("er:120:0.08", rng=3)
    model.run_model()
    expect(part(page, "caption")).to_contain_text(f"after {model.interactions:,} interactions.")
    expect(part(page, "major")).to_have_text(f"{model.measures()['major_clusters']} major")
    assert all(redrawn(page, image, name) for name, image in before.items())
    enter(page, "confidence_bound", "1")  # after the end, a change starts a new run by itself
    expect(part(page, "caption")).to_contain_text("Consensus: 1 major cluster")


def test_the_keyboard_steps_plays_and_names_agents(tab):
    page = tab("?network=florentine&seed=1&tol=0")
    model = AdaptiveDWModel("florentine", rng=1)
    step = model.interact()
    page.keyboard.press("s")
    first, second = (model.network.labels[agent] for agent in (step.first, step.second))
    expect(part(page, "caption")).to_contain_text(f"{first} meets {second}. Chance z / Σz = 0.1 / 2 = 5%.")
    part(page, "network").press("n")
    expect(part(page, "tooltip")).to_contain_text(
        f"{model.network.labels[0]} Opinion {model.opinions[0]:.3f} Cluster"
    )
    page.get_by_role("slider", name="Confidence bound").press("ArrowRight")
    expect(page).to_have_url(re.compile("changes=1:c:0.21$"))
    page.keyboard.press("Space")
    wait_for(lambda: time_shown(page) > 10, "play")
    page.keyboard.press("Space")
    expect(part(page, "play")).to_have_text("Play")
    page.keyboard.press("R")
    expect(part(page, "time")).to_have_text("0 interactions")


def test_hover_zoom_pan_and_the_two_switches(tab):
    page = tab("?network=cycle:12:4&c=0.4&seed=2")
    expect(part(page, "time")).to_have_text("0 interactions")
    box, home = part(page, "network").bounding_box(), picture(page)
    middle = box["x"] + box["width"] / 2
    page.mouse.move(middle, box["y"] + 36)  # a ring starts at the top
    opinion = AdaptiveDWModel("cycle:12:4", rng=2).opinions[0]
    expect(part(page, "tooltip")).to_contain_text(f"0 Opinion {opinion:.3f}")
    page.mouse.move(middle, box["y"] + box["height"] / 2)
    wait_for(lambda: picture(page) == home, "the highlight to go")
    page.mouse.wheel(0, -300)
    zoomed = redrawn(page, home)
    page.mouse.down()
    page.mouse.move(middle + 40, box["y"] + box["height"] / 2)
    page.mouse.up()
    redrawn(page, zoomed)
    press(page, "Show the whole network")
    for switch in ("Effective graph", "Ties pull"):
        wait_for(lambda: picture(page) == home, "the first picture")
        page.get_by_label(switch).check()
        assert redrawn(page, home)
        page.get_by_label(switch).uncheck()


def test_a_long_run_can_be_stopped_and_its_tab_is_forgotten_when_closed(tab, server):
    page = tab("?network=complete:300&tol=0&max_interactions=1e10")
    other = tab("?network=karate")
    expect(part(page, "sample")).to_have_text("showing a sample of 5,000 of the 44,850 ties")
    press(page, "Run to the end")
    wait_for(lambda: time_shown(page) > 100_000, "the run to get going")
    press(other, "Step")
    expect(part(other, "time")).to_have_text("1 interaction")
    press(page, "Stop")
    press(page, "Step")
    expect(part(page, "caption")).to_contain_text("Pick a tie")
    press(page, "Run to the end")
    page.close()
    wait_for(lambda: server.open_tabs == 1, "the tab to be forgotten")
    press(other, "Step")
    expect(part(other, "time")).to_have_text("2 interactions")


def test_play_goes_on_after_the_connection_drops(tab):
    page = tab("?tol=0")
    press(page, "Play")
    wait_for(lambda: time_shown(page) > 0, "play")
    # Solara allows a reconnection 500 ms, which a busy machine can miss whatever the page does.
    page.evaluate("""() => {
        const schedule = window.setTimeout;
        window.setTimeout = (action, ms, ...rest) => schedule(action, ms === 500 ? 2500 : ms, ...rest);
        solara.debug.kernel().reconnect();
    }""")
    page.wait_for_function("solara.debug.reconnectCount > 0")
    reconnected = time_shown(page)
    wait_for(lambda: time_shown(page) > reconnected + 200, "play to go on")
    expect(page.get_by_text("Please refresh the page").first).to_be_hidden()


def test_the_page_works_after_going_away_and_back(tab, server):
    page = tab("?network=karate")
    press(page, "Step")
    expect(part(page, "time")).to_have_text("1 interaction")
    page.goto(f"{server.url}/static/assets/favicon.svg")
    page.go_back(wait_until="commit")
    expect(part(page, "time")).to_have_text("0 interactions")
    press(page, "Step")
    expect(part(page, "caption")).to_contain_text("meets")


def test_the_address_reproduces_a_comparison_changed_in_mid_run(tab):
    page = tab("?seed=8")
    page.get_by_label("Network", exact=True).select_option("complete")
    enter(page, "N", "40")
    expect(part(page, "size")).to_have_text("40 agents, 780 ties")
    press(page, "Compare")
    expect(part(page, "title")).to_have_text(["Adaptive ties", "Baseline: fixed ties"])
    press(page, "Step")
    enter(page, "confidence_bound", "0,15")
    expect(page).to_have_url(re.compile("changes=1:c:0.15$"))
    verdicts = []
    for each in (page, tab(page.url.rpartition("/")[2])):
        press(each, "Run to the end")
        expect(each.locator(".dw-verdict")).to_have_count(2)
        verdicts.append(each.locator(".dw-verdict").all_inner_texts())
        expect(each.get_by_role("slider", name="Confidence bound")).to_have_value("0.15")
    assert verdicts[0] == verdicts[1]


def test_a_late_reply_undoes_no_later_choice(tab):
    page = tab("?network=karate")
    # Each round's clicks are made before any reply can arrive.
    page.evaluate("""() => ["compare", "watch"].forEach(
        (view) => document.querySelector(`button[value=${view}]`).click())""")
    press(page, "Step")
    expect(part(page, "time")).to_have_text(["1 interaction"])
    shown_at_each_reply = """() => new Promise((resolve) => {
        const slider = document.querySelector("[name=confidence_bound][type=range]");
        const [shown, replaceState] = [[], history.replaceState.bind(history)];
        history.replaceState = (...address) => {
            replaceState(...address);
            queueMicrotask(() => shown.push(slider.value) === 3 && resolve(shown));
        };
        for (const _ of "123") {
            slider.stepUp();
            for (const type of ["input", "change"]) slider.dispatchEvent(new Event(type));
        }
    })"""
    assert page.evaluate(shown_at_each_reply) == ["0.23"] * 3


def test_bad_links_and_values_get_a_message_and_the_run_stays(tab):
    page = tab(f"?network={MARKUP}")
    expect(page.get_by_role("alert")).to_contain_text(
        f"This link cannot be opened. '{MARKUP}' is not the name"
    )
    press(page, "Dismiss")
    press(page, "Step")
    enter(page, "N", "100000")
    expect(page.get_by_role("alert")).to_contain_text("smaller network")
    expect(page.locator("input[name=N]")).to_have_value("120")
    expect(part(page, "time")).to_have_text("1 interaction")


def test_the_extensions_are_controls(tab):
    page = tab("?network=karate&c=0&tol=0")
    page.get_by_text("More settings").click()
    page.get_by_label("Ties adapt").select_option("engagement")
    expect(page.get_by_role("slider", name="Engagement")).to_be_visible()
    press(page, "Step")
    expect(part(page, "caption")).to_contain_text("z + η(1 − z) = 0.1 + 0.1 × (1 − 0.1) = 0.19.")
    page.get_by_label("Initial weights").select_option("pareto")
    page.get_by_label("Who meets").select_option("node")
    expect(part(page, "weightsTitle")).to_have_text("Activities")
    expect(page).to_have_url(re.compile("weight_distribution=pareto&selection=node&weight_rule=engagement"))
    expect(part(page, "moreNote")).to_have_text("4 changed")


def test_upload_by_browsing_and_dropping_then_save_everything(tab):
    page = tab()
    press(page, "Upload")
    edges = f"Source,Target\n{MARKUP},Bo\nBo,=1+1\nBo,Bo\nDi,Ed\n"
    file = {"name": f"{MARKUP}.csv", "mimeType": "text/csv", "buffer": edges.encode("utf-16")}
    page.set_input_files("[data-part=networkFile]", file)
    expect(part(page, "result")).to_contain_text(
        re.compile(f"Read {re.escape(MARKUP)}.csv .* 5 agents and 3 ties.*loop")
    )
    page.get_by_label("Keep only the largest component").check()
    expect(part(page, "size")).to_have_text("3 agents, 2 ties")
    opinions = f"{MARKUP},0.1\nBo,0.2\n=1+1,0.9\n".encode()
    page.set_input_files(
        "[data-part=opinionFile]", {"name": "o.csv", "mimeType": "text/csv", "buffer": opinions}
    )
    expect(part(page, "result")).to_contain_text("now come from o.csv")
    press(page, "Close")

    drop = """(text) => {
        const data = new DataTransfer();
        data.items.add(new File([text], "d.gml"));
        return data;
    }"""
    page.dispatch_event(
        ".dw-stage", "drop", {"dataTransfer": page.evaluate_handle(drop, "graph [ node [ id 1")}
    )
    expect(page.locator(".dw-result.dw-error:visible")).to_contain_text("d.gml")
    press(page, "Close")
    part(page, "network").press("n")
    expect(part(page, "tooltip")).to_contain_text(f"{MARKUP} Opinion 0.100 Cluster")
    assert page.locator(".dw img").count() == 0

    press(page, "Run to the end")
    expect(part(page, "caption")).to_contain_text("Fragmentation: 2 major clusters")
    press(page, "Share and save")
    expect(part(page, "link")).to_have_value(page.url)
    assert b"initial_opinions='o.csv'" in saved(page, "Save as a script")
    assert list(csv.DictReader(io.StringIO(saved(page, "History CSV").decode())))[-1]["status"] == "converged"
    assert b"'=1+1" in saved(page, "Network CSV")
    assert nx.read_graphml(io.BytesIO(saved(page, "GraphML"))).nodes["=1+1"]["opinion"] == 0.9
    image = Image.open(io.BytesIO(saved(page, "Picture")))
    assert image.width > 2000
    assert len(image.getcolors(10**6)) > 100
    press(page, "Close")
    page.dispatch_event(".dw-stage", "drop", {"dataTransfer": page.evaluate_handle(drop, "1 2\n2 3\n3 4\n")})
    expect(part(page, "size")).to_have_text("4 agents, 3 ties")


def test_the_experiment_draws_as_results_arrive(tab):
    page = tab("?network=complete:30&repeats=2")
    press(page, "Experiment")
    expect(part(page, "progress")).to_contain_text("0 of 40 runs")
    empty = picture(page, "interactions")
    press(page, "Run")
    expect(part(page, "progress")).to_contain_text("40 of 40 runs")
    assert redrawn(page, empty, "interactions")
    press(page, "Share and save")
    assert len(saved(page, "Results CSV").splitlines()) == 41


def test_an_experiment_whose_runs_are_over_at_once_still_ends(tab):
    page = tab("?network=complete:1&view=experiment&repeats=1")
    press(page, "Run")
    expect(part(page, "progress")).to_contain_text("20 of 20 runs")


def test_each_lesson_sets_up_asks_and_explains(tab):
    page = tab()
    press(page, "Lessons")
    page.get_by_role("button", name=LESSONS[0].title).click()
    for index, lesson in enumerate(LESSONS):
        expect(part(page, "lessons")).to_contain_text(lesson.question)
        expect(part(page, "lessons")).not_to_contain_text(lesson.explanation)
        expect(page).to_have_url(re.compile(re.escape(f"network={lesson.settings['network']}&")))
        press(page, lesson.choices[2])
        if index == 3:  # this one is watched to its end
            page.get_by_label("Speed").fill("19")
        elif index > 0:
            page.evaluate("document.querySelector('.dw-answer button')?.click()")
        verdict = "Right." if lesson.answer == 2 else "Not quite."
        expect(page.locator(".dw-answer")).to_have_text(f"{verdict} {lesson.explanation}")
        press(page, "All lessons" if lesson is LESSONS[-1] else "Next lesson")


def test_a_tablet_in_dark_mode(tab):
    page = tab("?network=lesmis", size=(820, 1180), color_scheme="dark", has_touch=True, is_mobile=True)
    page.get_by_role("button", name="Step").tap()
    expect(part(page, "caption")).to_contain_text("meets")
    assert page.locator(".dw").evaluate("box => box.scrollWidth <= box.clientWidth")

    def brightness():
        return np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("L")).mean()

    wait_for(lambda: brightness() < 60, "the dark theme")
    page.get_by_label("Switch between light and dark").tap()
    wait_for(lambda: brightness() > 200, "the light theme")


def test_solara_run_serves_the_page_and_contacts_nobody(visit):
    command = ("-m", "solara", "run", "server.py", "--host", "127.0.0.1", "--no-open", "--no-check-version")
    with serving(*command) as server:
        page = visit(server, "?network=karate")
        press(page, "Step")
        expect(part(page, "time")).to_have_text("1 interaction")
        page.close()
        assert MARK not in server.output
