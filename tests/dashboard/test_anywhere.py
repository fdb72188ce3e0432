"""Accessibility by axe-core, and the page in Firefox."""

import json
import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect
from websockets.sync.client import connect

from model import AdaptiveDWModel
from tests.dashboard.browsing import PHONE, part, press, show, violations
from tests.dashboard.harness import PATIENCE, wait_for

pytestmark = pytest.mark.browser


def test_axe_finds_no_violation(tab):
    page = tab("")
    assert violations(page) == []
    page.evaluate("document.querySelector('.dw-main').append(document.createElement('button'))")
    assert violations(page)[0][0] == "button-name"  # so the check can fail

    page = tab("?network=karate&view=compare&weight_distribution=pareto&c=2", color_scheme="dark")
    press(page, "Edit")
    press(page, "Step")
    show(page, "More charts")
    page.locator("summary").evaluate_all("all => all.forEach((each) => each.click())")
    assert violations(page) == []

    page = tab("?lesson=bound&repeats=1", **PHONE)
    press(page, "0.35")
    expect(page.locator(".dw-answer b")).to_be_visible()
    assert violations(page) == []
    press(page, "Settings")
    page.get_by_label("Network", exact=True).select_option(label="Upload your own…")
    file = {"name": "t.csv", "mimeType": "text/csv", "buffer": b"source,target,note\na,b,x\nb,c,y\n"}
    page.set_input_files("[data-part=networkFile]", file)
    expect(part(page, "networkReading")).to_contain_text("Kept 'note'")
    assert violations(page) == []
    press(page, "Close")
    page.get_by_label("Starting opinions", exact=True).select_option("sketch")
    assert violations(page) == []
    press(page, "Close")
    press(page, "Share and save")
    expect(part(page, "code")).to_be_visible()
    assert violations(page) == []


class Firefox:
    """As much of WebDriver BiDi as the test needs. Playwright drives only its own build of Firefox."""

    def __init__(self, socket):
        self._socket, self._sent, self.errors = socket, 0, []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.tab = self.send("browsingContext.create", type="tab")["context"]
        self.send("browsingContext.setViewport", context=self.tab, viewport={"width": 1366, "height": 768})

    def send(self, method, **params):
        self._sent += 1
        self._socket.send(json.dumps({"id": self._sent, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(PATIENCE))).get("id") != self._sent:
            if message["params"].get("level") == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def value(self, expression):
        result = self.send(
            "script.evaluate", expression=expression, target={"context": self.tab}, awaitPromise=True
        )
        assert result["type"] == "success", result
        return result["result"].get("value")

    def text(self, part):
        return self.value(f"document.querySelector('[data-ready] [data-part={part}]')?.textContent ?? ''")

    def drag(self, part, start=(0.5, 0.5), end=None):
        """Press the mouse at ``start`` and let go at ``end``, both in shares of the element's size."""
        found = f"document.querySelector('[data-part={part}]').getBoundingClientRect()"
        box = json.loads(self.value(f"JSON.stringify({found})"))
        there, back = (
            {
                "type": "pointerMove",
                "x": int(box["x"] + x * box["width"]),
                "y": int(box["y"] + y * box["height"]),
            }
            for x, y in (start, end or start)
        )
        actions = [there, {"type": "pointerDown", "button": 0}, back, {"type": "pointerUp", "button": 0}]
        self.send(
            "input.performActions",
            context=self.tab,
            actions=[{"type": "pointer", "id": "mouse", "actions": actions}],
        )

    def key(self, key):
        actions = [{"type": kind, "value": key} for kind in ("keyDown", "keyUp")]
        self.send(
            "input.performActions",
            context=self.tab,
            actions=[{"type": "key", "id": "keys", "actions": actions}],
        )


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox") or pytest.skip("needs Firefox on PATH")
    # With names unresolvable, its own update checks go nowhere.
    (tmp_path / "user.js").write_text(
        'user_pref("network.dns.disabled", true);\nuser_pref("network.proxy.type", 0);\n'
    )
    log = tmp_path / "firefox.log"
    command = [program, "--headless", "--no-remote", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with log.open("wb") as stream:
        process = subprocess.Popen(command, stdout=stream, stderr=stream)
    try:
        address = wait_for(
            lambda: re.search(r"ws://127\.0\.0\.1:\d+", log.read_text(errors="replace")), "Firefox"
        )
        with connect(f"{address[0]}/session", proxy=None, max_size=None) as socket:
            yield Firefox(socket)
    finally:
        process.terminate()
        process.wait(PATIENCE)


def test_firefox_plays_pauses_scrubs_and_edits(firefox, server):
    def visit(query):
        firefox.send("browsingContext.navigate", context=firefox.tab, url=server.url + query, wait="complete")

    visit("/?network=karate&seed=2")
    wait_for(lambda: firefox.text("time") not in ("", "0"), "the run to play")
    firefox.drag("rush")
    model = AdaptiveDWModel("karate", rng=2)
    model.run_model()
    wait_for(
        lambda: f"after {model.interactions:,} interactions" in firefox.text("said"), "the model's own end"
    )
    painted = """(() => {
        const canvas = document.querySelector("[data-part=network]");
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return new Set(new Uint32Array(data.buffer)).size;
    })()"""
    assert firefox.value(painted) > 100
    firefox.drag("timeline", (0.98, 0.5), (0.4, 0.5))
    wait_for(lambda: 0 < int(firefox.text("time").replace(",", "")) < model.interactions / 2, "the past")
    firefox.drag("play")
    firefox.drag("reseed")
    seed = wait_for(
        lambda: (now := firefox.value("location.search")).endswith("seed=2") is False and now, "a seed"
    )
    firefox.key(" ")
    wait_for(lambda: firefox.text("playLabel") == "Play", "Space to pause")
    assert firefox.value("location.search") == seed
    firefox.value("history.back()")
    wait_for(lambda: "Undid taking a new seed" in firefox.text("message"), "Back to undo the seed")

    visit("/?network=complete:2&seed=1&changes=0:opinion:0:0.5,0:opinion:1:1")
    wait_for(lambda: firefox.text("said"), "the pair")
    firefox.drag("edit")
    wait_for(lambda: firefox.text("hint"), "the tools")
    firefox.drag("network", (0.5, 0.336), (0.9, 0.336))
    wait_for(lambda: re.search(r"0:opinion:0:0\.9\d?$", firefox.value("location.search")), "the edit")
    assert firefox.errors == []
