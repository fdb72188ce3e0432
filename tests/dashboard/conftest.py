"""One server and one browser for all of the page's tests."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.dashboard.guarded import MARK
from tests.dashboard.harness import NO_BROWSER, PATIENCE, launch_browser, serving

# A font that arrives late resizes the canvases, which are drawn again in the frame after.
LAID_OUT = """async () => {
    await document.fonts.ready;
    for (const _ of "123") await new Promise(requestAnimationFrame);
}"""


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    variables = {"ADAPTIVE_DW_DATA": str(tmp_path_factory.mktemp("data")), "SOLARA_KERNEL_CULL_TIMEOUT": "5s"}
    with serving("server.py", "--no-browser", **variables) as running:
        yield running
        assert MARK not in running.output
        assert "Traceback" not in running.output


# Playwright keeps an event loop running in this thread, so it must not outlive the tests that use it.
@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=1000 * PATIENCE / 3)
    with sync_playwright() as playwright:
        yield launch_browser(playwright) or pytest.skip(NO_BROWSER)


@pytest.fixture
def visit(browser):
    """Opens tabs, paused. A console error fails the test, as does a request elsewhere, which is blocked."""
    contexts, problems = [], []

    def open_tab(server, query="?", *, size=(1366, 768), **options):
        options = {"reduced_motion": "reduce", **options}
        context = browser.new_context(viewport=dict(zip(("width", "height"), size, strict=True)), **options)
        contexts.append(context)
        context.set_default_timeout(1000 * PATIENCE / 3)

        def refuse(route):
            problems.append(f"request to {route.request.url}")
            route.abort()

        own = (f"{server.url}/", f"blob:{server.url}/", server.url.replace("http", "ws", 1) + "/")
        context.route(lambda url: not url.startswith(own), refuse)
        page = context.new_page()
        page.on("websocket", lambda socket: socket.url.startswith(own) or problems.append(socket.url))
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        is_whole = query == "" or "seed" in query.lower() or "lesson" in query
        page.goto(f"{server.url}/{query if is_whole else query + '&seed=1'}")
        page.wait_for_selector(".dw[data-ready]")
        page.evaluate(LAID_OUT)
        return page

    yield open_tab
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def tab(visit, server):
    return lambda *arguments, **options: visit(server, *arguments, **options)
