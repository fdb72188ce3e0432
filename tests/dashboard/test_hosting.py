"""One hosted server: behind a real nginx with https, under a sub-path and ~/.local, with limits."""

import os
import re
import shutil
import socket
import ssl
import subprocess
import sys
import sysconfig
from contextlib import AsyncExitStack
from types import SimpleNamespace

import psutil
import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus

from tests.dashboard.guarded import MARK
from tests.dashboard.harness import PATIENCE, ROOT, free_port, serving, wait_for
from tests.dashboard.in_process import run
from tests.dashboard.light_client import Refused, board_key, connected, light_client

LIMITS = ("--max-tabs", "4", "--max-tabs-each", "3", "--max-memory", "1")
NGINX = """
daemon off; master_process off; pid nginx.pid; events {}
http { access_log off; client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .;
       scgi_temp_path .; %s }
"""
COURSE_SITE = "server { listen 127.0.0.1:%d; root .; default_type text/html; }"


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not nginx or not shutil.which("openssl") or sys.platform == "win32":
        pytest.skip("needs nginx and openssl")
    folder, port, course_port = tmp_path_factory.mktemp("hosted"), free_port(), free_port()
    # As with pipx, Solara finds itself under the user's base folder, which holds none of its scripts.
    packages = folder / ".local" / "packages"
    packages.parent.mkdir()
    packages.symlink_to(sysconfig.get_path("purelib"))
    home = {"PYTHONUSERBASE": str(packages.parent), "PYTHONPATH": f"{ROOT}{os.pathsep}{packages}"}
    certificate = "req -x509 -nodes -newkey rsa:2048 -keyout site.key -out site.pem -subj /CN=test -addext"
    command = ["openssl", *certificate.split(), "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)

    with serving("server.py", "--no-browser", "--root-path", "/opinions", *LIMITS, **home) as server:
        manual = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text("utf-8"), re.S)[1]
        for old, new in (
            ("listen 443", f"listen 127.0.0.1:{port}"),
            ("/etc/ssl/example.edu", str(folder / "site")),
            ("http://127.0.0.1:8765", server.url),
        ):
            assert old in manual
            manual = manual.replace(old, new)
        (folder / "nginx.conf").write_text(NGINX % (manual + COURSE_SITE % course_port))
        with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as proxy:
            try:
                wait_for(lambda: proxy.poll() is not None or is_listening(port), "nginx")
                yield SimpleNamespace(
                    url=f"https://127.0.0.1:{port}/opinions",
                    course=f"http://127.0.0.1:{course_port}",
                    folder=folder,
                    server=server,
                    trust=ssl.create_default_context(cafile=folder / "site.pem"),
                )
            finally:
                proxy.terminate()
        assert (folder / ".local/share/solara/cdn").is_dir(), "Solara was not misled, so nothing was tested"
        assert MARK not in server.output
        assert "Traceback" not in server.output


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def context(browser):
    with browser.new_context(ignore_https_errors=True, reduced_motion="reduce") as context:
        context.set_default_timeout(1000 * PATIENCE / 3)
        yield context


def step(page):
    page.get_by_role("button", name="Step", exact=True).click()
    expect(page.locator("[data-part=time]").first).to_contain_text("1 ")


def client_at(address):
    """What the proxy would say of a visitor. The connection itself stays on loopback."""
    return {"additional_headers": {"X-Forwarded-For": address}}


def test_the_page_and_the_board_work_through_nginx(hosted, context):
    problems = []
    context.on("response", lambda response: response.status >= 400 and problems.append(response.url))
    context.on(
        "request",
        lambda request: (
            hosted.url in request.url
            or request.url.startswith(("blob:", "data:"))
            or problems.append(request.url)
        ),
    )
    page = context.new_page()
    page.goto(f"{hosted.url}/network=karate&seed=1")
    step(page)
    assert page.url.startswith(f"{hosted.url}/?")
    assert "karate" in page.url
    assert page.locator("html").get_attribute("lang") == "en"
    assert (
        page.locator("meta[name=viewport]").get_attribute("content") == "width=device-width, initial-scale=1"
    )
    assert context.cookies() == []

    # The cookies of a university's sign-on come with each request of the board, and with its socket.
    context.add_cookies([{"name": f"sign-on-{i}", "value": "x" * 4000, "url": hosted.url} for i in range(10)])
    assert len(context.cookies(f"{hosted.url}/board/live")) == 10
    board = context.new_page()
    board.goto(f"{hosted.url}/board/#{board_key(hosted.server)}")
    expect(board.locator("[data-part=address]")).to_have_text(hosted.url)
    expect(board.locator("[data-part=joined]")).to_have_text("1 joined")
    assert problems == []


def test_a_course_site_can_frame_the_page_but_not_the_board_and_gets_no_socket(hosted, context):
    frames = [
        f"{hosted.url}/?network=karate&seed=1&compact=1",
        f"{hosted.url}/board#{board_key(hosted.server)}",
    ]
    (hosted.folder / "index.html").write_text(
        "".join(f'<iframe src="{f}" width=700 height=520></iframe>' for f in frames)
    )
    page, refusals = context.new_page(), []
    page.on("console", lambda message: "frame-ancestors" in message.text and refusals.append(message))
    page.goto(hosted.course)
    framed, board = (page.locator("iframe").nth(i).content_frame for i in range(2))
    step(framed)
    expect(framed.locator(".dw-header")).to_have_css("display", "none")
    assert refusals
    assert board.locator(".dw").count() == 0

    opens = """(url) => new Promise((resolve) => Object.assign(new WebSocket(url), {
        onopen: () => resolve(true), onerror: () => resolve(false) }))"""
    for path in ("/live", "/board/live", "/jupyter/api/kernels/a/channels?session_id=b"):
        address = hosted.url.replace("https", "wss") + path
        assert not page.evaluate(opens, address)
        assert page.frames[1].evaluate(opens, address)


@pytest.mark.parametrize("origin", ["https://127.0.0.1", "https://127.0.0.1.example.org", "null", "http://["])
def test_no_near_miss_of_an_origin_is_let_in(hosted, origin):
    async def attempt():
        async with connected(f"{hosted.url}/live", {}, origin=origin, ssl=hosted.trust):
            pass

    with pytest.raises(InvalidStatus, match="403"):
        run(attempt)


def test_a_full_server_refuses_politely_and_the_others_carry_on(hosted):
    async def room():
        async with AsyncExitStack() as stack:

            def enter(address):
                return stack.enter_async_context(light_client(hosted.server, **client_at(address)))

            tabs = [await enter("192.0.2.1") for _ in range(3)]
            with pytest.raises(Refused, match="Too many tabs are open from your address"):
                await enter("192.0.2.1")
            tabs.append(await enter("192.0.2.2"))
            with pytest.raises(Refused, match="The server is full"):
                await enter("192.0.2.3")
            await tabs.pop().socket.close(4000)  # a tab that may come back gives way to one that is here
            tabs.append(await enter("192.0.2.3"))
            return [(await tab.ask(type="step"))["runs"][0]["interactions"] for tab in tabs]

    assert run(room) == [1] * 4


def test_a_visitor_who_was_refused_is_told_and_later_let_in(hosted, context):
    others = context.new_page()
    others.goto(f"{hosted.url}/readyz")
    fill = """(url) => {
        window.held = [1, 2, 3].map(() => new WebSocket(url));
        held.forEach((socket, tab) => (socket.onopen = () => socket.send(JSON.stringify({ tab }))));
        return Promise.all(held.map((socket) => new Promise((resolve) => (socket.onmessage = resolve))));
    }"""
    others.evaluate(fill, hosted.url.replace("https", "wss") + "/live")
    page = context.new_page()
    page.goto(f"{hosted.url}/?seed=1")
    expect(page.locator("#dw-notice")).to_contain_text("Too many tabs")
    others.evaluate("held.forEach((socket) => socket.close(1000))")
    page.evaluate("dispatchEvent(new Event('online'))")  # sooner than its own next try
    step(page)


def test_when_memory_is_short_only_small_networks_are_built(hosted):
    async def visit():
        async with light_client(hosted.server) as client:
            before = psutil.Process(hosted.server.process.pid).memory_info().rss
            large = await client.ask(type="set", values={"network": "complete:600"})
            grown = psutil.Process(hosted.server.process.pid).memory_info().rss - before
            return large, grown, await client.ask(type="set", values={"network": "complete:100"})

    large, grown, small = run(visit)
    assert "too busy for a network as large" in large["error"]
    assert grown < 3e6
    assert "error" not in small


def test_the_page_says_why_when_a_script_does_not_come(hosted, context):
    page = context.new_page()
    page.route("**/require.js", lambda route: route.fulfill(status=404))
    page.goto(hosted.url)
    expect(page.locator("#dw-loading")).to_contain_text("could not load /opinions/_solara/cdn/requirejs")
