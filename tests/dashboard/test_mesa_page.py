"""Mesa's stock page draws the model, in a real browser."""

import io

import pytest
from PIL import Image

from tests.dashboard.guarded import MARK
from tests.dashboard.harness import PATIENCE, serving

pytestmark = pytest.mark.browser

DRAWING = "img[src^='data:image'], img[src^='blob:']"


def is_elsewhere(url, server):
    """Solara would also fetch the scripts that its assets lack."""
    lacking = "/_solara/cdn/" in url and ("katex" in url or "mermaid" in url)
    return lacking or not url.startswith((server.url, "blob:"))


def test_mesas_own_page_draws_the_network_and_steps(browser):
    command = ("-m", "solara", "run", "docs/examples/mesa_page.py", "--production", "--no-open")
    options = ("--no-check-version", "--host", "127.0.0.1")
    with serving(*command, *options, SOLARA_TELEMETRY_MIXPANEL_ENABLE="false") as server:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(1000 * PATIENCE)
        page.route(lambda url: is_elsewhere(url, server), lambda route: route.abort())
        page.goto(server.url)
        before = page.locator(DRAWING).first.screenshot()
        page.get_by_role("button", name="Step").click()
        page.get_by_text("Step: 1").or_(page.get_by_text("Time: 1")).wait_for()
        page.close()
        assert "Traceback" not in server.output and MARK not in server.output
    colours = Image.open(io.BytesIO(before)).convert("RGB").getcolors(10**6)
    assert any(red > blue + 80 for _, (red, _, blue) in colours)
    assert any(blue > red + 80 for _, (red, _, blue) in colours)
